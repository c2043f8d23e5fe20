"""A text table in memory. numpy parses it in blocks, and Python only the lines that need care."""

import re
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from unicodedata import normalize

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import as_western, line_blocks
from bcigui.recordings.limits import MOST_CHANNELS
from bcigui.recordings.text.cells import COMMENT, is_blank, number, split_cells, time_of_day
from bcigui.recordings.text.shape import Shape, find_shape

MOST_COLUMNS = 2 * MOST_CHANNELS
_CAREFUL_LINES = 8
_SWAPPED_MARKS = str.maketrans(",.", ".,")


@dataclass
class Words:
    """The cells of a column that are no numbers."""

    first_line: int
    rows: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Table:
    """A file's cells as (rows, columns) numbers, before any column has a meaning.

    `titles` are the lines above the values, and `clocks` the columns that hold times of day.
    """

    path: Path
    values: Floats
    """NaN where a cell is empty or a word. Times of day are seconds since midnight."""
    header: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    words: dict[int, Words] = field(default_factory=dict)
    clocks: frozenset[int] = frozenset()
    preview: tuple[tuple[str, ...], ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The header, with an empty text for each column that has no name."""
        return self.header or ("",) * self.width

    def matching(self, pattern: str) -> tuple[int, ...]:
        """The columns whose whole names match, in any case."""
        return tuple(c for c, name in enumerate(self.labels) if re.fullmatch(pattern, name, re.I))

    def require_numbers(self, columns: Iterable[int]) -> None:
        """Refuses the table if one of these columns holds a word, and names the first such line."""
        found = [self.words[column] for column in columns if column in self.words]
        if words := min(found, key=lambda words: words.first_line, default=None):
            raise BciguiError(
                f"Line {words.first_line} of {self.path} has a value that is not a number "
                f"({words.texts[0][:40]!r}). Mend or remove that line."
            )

    def turned(self) -> "Table":
        """Of a table with one channel a row, whose names may stand in the first column."""
        names = self.words.get(0)
        named = names is not None and len(names.rows) == len(self.values)
        self.require_numbers(range(named, self.width))
        turned = table_of(self.path, self.values[:, int(named) :].T)
        return replace(
            turned,
            header=tuple(names.texts) if names and named else (),
            titles=self.titles,
            warnings=(*self.warnings, "Each row was taken as a channel, as the rows are so long."),
        )


def table_of(path: Path, values: Floats) -> Table:
    """A table of numbers that did not come as text."""
    preview = tuple(tuple(f"{value:.8g}" for value in row) for row in values[:20, :MOST_COLUMNS])
    return Table(path, values, preview=preview)


def read_table(path: Path) -> Table:
    """Loads the whole file, with any usual encoding, separator and decimal mark."""
    blocks = line_blocks(path)
    start = [*chain.from_iterable(islice(blocks, 2))]
    shape = find_shape(start, path)
    body = _Body(path, shape)
    line = shape.first_line + 1
    for lines in chain([start[shape.first_line :]], blocks):
        body.add(lines, line)
        line += len(lines)
    return body.table()


class _Body:
    """Gathers the rows of a table, block after block."""

    def __init__(self, path: Path, shape: Shape) -> None:
        self._path = path
        self._shape = shape
        self._store = bytearray()  # grows in place, where joining blocks would need twice the room
        self._rows = 0
        self._words: dict[int, Words] = {}
        mark = "," if "," in shape.decimals else "."
        self._swap = _SWAPPED_MARKS if mark == "," else {}
        self._loose = {*shape.clocks, *(c for c, own in enumerate(shape.decimals) if own != mark)}
        """The columns that numpy hands over as text, because many cells are no plain numbers."""
        self._short: tuple[int, int] | None = None
        """The number and cells of a line that is too short, which only the last may be."""
        self._guessed: str | None = None

    def add(self, lines: list[str], first: int) -> None:
        """`first` is the number of the first of these lines in the file, for messages."""
        numbered = [pair for pair in enumerate(lines, first) if not is_blank(pair[1])]
        if numbered:
            numbers, filled = zip(*numbered, strict=True)
            self._add(filled, numbers)

    def table(self) -> Table:
        shape, warnings = self._shape, list(self._shape.warnings)
        if self._short and not self._rows:
            raise self._misfit(*self._short)
        if self._short:
            warnings.append(
                f"The file is cut short: its last line, {self._short[0]}, was left out."
            )
        if self._guessed:
            warnings.append(
                f"The file does not name its code page, so {self._guessed[:40]!r} was read as "
                "Western European. If that is wrong, save the file as UTF-8."
            )
        values = np.frombuffer(self._store).reshape(self._rows, shape.width)
        width = shape.width
        # A separator at the end of each line makes no column.
        while width > 1 and not any(shape.header[width - 1 : width]):
            if width - 1 in self._words or not np.isnan(values[:, width - 1]).all():
                break
            width -= 1
        return Table(
            self._path,
            values[:, :width],
            shape.header[:width] if any(shape.header) else (),
            shape.titles,
            self._words,
            shape.clocks,
            tuple(row[:width] for row in shape.preview),
            tuple(warnings),
        )

    def _add(self, lines: Sequence[str], numbers: Sequence[int]) -> None:
        """Halves a block that numpy refuses, until the odd lines are among only a few."""
        if self._add_quickly(lines, numbers):
            return
        if len(lines) <= _CAREFUL_LINES:
            self._add_carefully(lines, numbers)
        else:
            half = len(lines) // 2
            self._add(lines[:half], numbers[:half])
            self._add(lines[half:], numbers[half:])

    def _add_quickly(self, lines: Sequence[str], numbers: Sequence[int]) -> bool:
        """With numpy. False, and nothing is added, if any line needs care."""
        shape, count = self._shape, self._shape.usual_cells
        if self._short or count > MOST_COLUMNS:
            return False
        # A comment could pass for a row if its first cell may be a word.
        if 0 in self._loose and any(map(COMMENT.match, lines)):
            return False
        swap = self._swap
        kinds = [(f"f{c}", object if c in self._loose else float) for c in range(count)]
        try:
            parsed = np.loadtxt(
                (line.translate(swap) for line in lines) if swap else lines,
                dtype=kinds if self._loose else float,
                delimiter=None if shape.separator == " " else shape.separator.translate(swap),
                comments=None,
                quotechar='"',
                ndmin=1 if self._loose else 2,
            )
        except ValueError:
            return False
        if parsed.shape != ((len(lines),) if self._loose else (len(lines), count)):
            return False
        block = np.full((len(lines), shape.width), np.nan)
        if not self._loose:
            block[:, :count] = parsed
        for column in range(count if self._loose else 0):
            cells = parsed[f"f{column}"]
            if column in self._loose:
                texts = [(cell.translate(swap) if swap else cell).strip() for cell in cells]
                block[:, column] = self._column(texts, column, numbers)
            else:
                block[:, column] = cells
        self._keep(block)
        return True

    def _add_carefully(self, lines: Sequence[str], numbers: Sequence[int]) -> None:
        shape, rows, kept = self._shape, [], []
        for line, place in zip(lines, numbers, strict=True):
            if COMMENT.match(line) or not line.strip():
                continue
            cells = split_cells(line, shape.separator)
            if self._short:
                raise self._misfit(*self._short)
            if any(cells[shape.width :]):
                raise self._misfit(place, len(cells))
            if len(cells) < shape.least_cells:
                self._short = place, len(cells)
            else:
                rows.append((cells + [""] * shape.width)[: shape.width])
                kept.append(place)
        if not rows:
            return
        block = np.empty((len(rows), shape.width))
        for column, texts in enumerate(zip(*rows, strict=True)):
            block[:, column] = self._column(texts, column, kept)
        empty = 2 * np.isnan(block[:, : shape.usual_cells]).sum(axis=0) > max(2, len(rows))
        self._loose.update(np.flatnonzero(empty).tolist())
        self._keep(block)

    def _column(self, cells: Sequence[str], column: int, numbers: Sequence[int]) -> list[float]:
        """The cells as numbers. A word becomes NaN, and is kept among the column's words."""
        clock, decimal = column in self._shape.clocks, self._shape.decimals[column]
        known = {
            cell: time_of_day(cell) if clock and cell else number(cell, decimal)
            for cell in set(cells)
        }
        values = []
        for row, cell in enumerate(cells):
            value = known[cell]
            if value is None:
                if column not in self._words:
                    self._words[column] = Words(numbers[row])
                if (text := as_western(cell)) != cell:
                    self._guessed = text
                self._words[column].rows.append(self._rows + row)
                self._words[column].texts.append(sys.intern(normalize("NFC", text)))
            values.append(np.nan if value is None else value)
        return values

    def _keep(self, block: Floats) -> None:
        self._store += block.tobytes()
        self._rows += len(block)

    def _misfit(self, line: int, cells: int) -> BciguiError:
        return BciguiError(
            f"Line {line} of {self._path} has {cells} value{'s' * (cells != 1)} where the others "
            f"have {self._shape.usual_cells}. Mend or remove that line."
        )


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """A name for each column, and none twice."""
    names = [name or f"Column {place}" for place, name in enumerate(names, 1)]
    counts = Counter(names)
    return tuple(
        name if counts[name] == 1 else f"{name} (column {place})"
        for place, name in enumerate(names, 1)
    )
