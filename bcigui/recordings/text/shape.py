"""How a table is written, going by its first lines: separator, decimal mark, titles, header."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from statistics import median
from unicodedata import normalize

from bcigui.common.errors import BciguiError
from bcigui.common.text import as_western
from bcigui.recordings.text.cells import (
    COMMENT,
    is_blank,
    is_value,
    number,
    split_cells,
    sure_mark,
    time_of_day,
    unsure_cell,
)

_SEPARATORS = ("\t", ";", "|", ",", " ")
_PROBE_LINES = 400
_PROBE_CELLS = 3000
_PREVIEW_ROWS = 20
_MOST_UNFILLED_COLUMNS = 3
_UNIT = re.compile(r"[(\[]?([munµμ]?[vs]|sec|(micro|milli)?(volt|second)s?|g|hz|%|-)[)\]]?", re.I)


@dataclass(frozen=True)
class Shape:
    """All that is needed to cut a table's lines into cells and read them as numbers."""

    separator: str
    decimals: tuple[str, ...]
    """The decimal mark of each column."""
    titles: tuple[str, ...]
    header: tuple[str, ...]
    """One name a column, or none at all."""
    first_line: int
    """Of the values, from 0."""
    usual_cells: int
    least_cells: int
    """Rows may leave out last cells that are mostly empty."""
    width: int
    clocks: frozenset[int]
    """The columns that hold times of day."""
    preview: tuple[tuple[str, ...], ...]
    warnings: tuple[str, ...]


def find_shape(lines: list[str], path: Path) -> Shape:
    """`lines` are the file's first. Refuses a file that has no rows of numbers among them."""
    filled = [(place, line) for place, line in enumerate(lines) if not is_blank(line)]
    plain = [(place, line) for place, line in filled if not COMMENT.match(line)][:_PROBE_LINES]
    separator = _separator([line for _, line in plain[-5:]])
    if _is_one_column([line.strip() for _, line in plain[len(plain) // 4 :]]):
        separator = ";"
    rows = [(place, split_cells(as_western(line), separator)) for place, line in plain]
    if not rows or not any(is_value(cell) for _, cells in rows[-5:] for cell in cells):
        raise BciguiError(f"{path} is not a table of numbers. Check that it is the file you meant.")
    rows = rows[_first_row([cells for _, cells in rows]) :]
    body = [cells for _, cells in rows]
    usual = Counter(map(len, body)).most_common(1)[0][0]
    least = usual
    while least > 1 and 2 * sum(any(cells[least - 1 :]) for cells in body) <= len(body):
        least -= 1

    above = [normalize("NFC", as_western(line)) for place, line in filled if place < rows[0][0]]
    header, warnings = _header(above, separator, body, least, usual)
    width = max(usual, len(header))
    probes = body[:: max(1, len(body) * usual // _PROBE_CELLS)]
    clocks = Counter(
        column
        for cells in probes
        for column, cell in enumerate(cells[:width])
        if ":" in cell and time_of_day(cell) is not None
    )
    return Shape(
        separator,
        _decimal_marks(probes, width, path),
        tuple(above),
        (*header, *[""] * (width - len(header))) if header else (),
        rows[0][0],
        usual,
        least,
        width,
        frozenset(column for column, count in clocks.items() if 2 * count > len(probes)),
        tuple((*cells, *[""] * width)[:width] for cells in body[:_PREVIEW_ROWS]),
        warnings,
    )


def _decimal_marks(rows: list[list[str]], width: int, path: Path) -> tuple[str, ...]:
    """A column may have its own: spreadsheets leave the points of what they took for text."""
    columns = [*zip_longest(*rows, fillvalue="")][: min(width, _PROBE_CELLS)]
    sure = [sure_mark(cells) for cells in columns]
    usual = "," if "," in sure else "."
    unsure = [cell for cells, mark in zip(columns, sure, strict=True) if not mark for cell in cells]
    if usual == "." and (example := unsure_cell(unsure)):
        # Numbers with thousands separators would have some without among them.
        if "." in sure or any(cell.lstrip("-").isdigit() and len(cell) > 2 for cell in unsure):
            if not any("," in cell and "." in cell for cells in columns for cell in cells):
                raise BciguiError(
                    f"In {path}, the comma of {example} could mark decimals or thousands. "
                    "Save the table with decimal points and no thousands separators."
                )
        else:
            usual = ","
    return (*(mark or usual for mark in sure), *[usual] * (width - len(sure)))


def _separator(probes: list[str]) -> str:
    def fit(separator: str) -> tuple[float, bool]:
        rows = [split_cells(line[:2000], separator) for line in probes]
        cells = [cell for row in rows if len(row) > 1 for cell in row if cell]
        # The wrong separator leaves the right one inside cells, or cuts numbers at their commas.
        torn = sum(not is_value(cell) and bool(re.search(r"\d.*[\t;|, ]", cell)) for cell in cells)
        values = sum(map(is_value, cells))
        return (values / (values + torn) if values else 0), values > len(probes)

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    for separator in _SEPARATORS[:3]:
        if fits[separator][0] >= 0.5:
            return separator
    return " " if fits[" "] > fits[","] else ","


def _is_one_column(lines: list[str]) -> bool:
    """With decimal commas: a second column of whole numbers would have no leading zeros."""
    fits = all(re.fullmatch(r"-?\d+(,\d+)?([eE][-+]?\d+)?", line) for line in lines)
    return fits and any(re.search(r",0\d", line) for line in lines)


def _first_row(rows: list[list[str]]) -> int:
    """The place of the first row of values, below any titles and header."""

    def values(cells: list[str]) -> int:
        return sum(map(is_value, cells[:200]))

    # One damaged cell must not turn a first row of data into a header.
    enough = median(values(cells) for cells in rows[-5:]) / 2
    first = next((row for row, cells in enumerate(rows) if values(cells) > enough), 0)
    if first + 1 < len(rows) and _counts_columns(rows[first], rows[first + 1]):
        return first + 1
    # Rows with a time and little else are rows all the same.
    while first and len(rows[first - 1]) == len(rows[first]) > 1:
        cells = rows[first - 1]
        if not is_value(cells[0]) or sum(map(bool, cells)) > values(cells) + 1:
            break
        first -= 1
    return first


def _counts_columns(cells: list[str], below: list[str]) -> bool:
    """pandas heads unnamed columns with their numbers, and people number their channels."""
    digits = [cell for cell in cells if cell.isdigit()]
    if len(digits) < max(2, len(cells) - 2) or sum(map(is_value, cells)) > len(digits):
        return False
    counts = any(digits == [str(n + start) for n in range(len(digits))] for start in (0, 1))
    return counts and (len(digits) > 8 or not all(c.lstrip("-").isdigit() for c in below))


def _header(
    above: list[str], separator: str, body: list[list[str]], least: int, usual: int
) -> tuple[list[str], tuple[str, ...]]:
    """The names of the columns, or else a warning if a line of names does not fit them."""
    names: list[str] = []
    misfit = 0
    for line in above:
        comment = bool(COMMENT.match(line))
        cells = split_cells(line.lstrip("#%/ ") if comment else line, separator)
        if separator == " " and len(cells) > usual:
            cells = re.split(r"\s{2,}|\t|\s(?![(\[])", line.lstrip("#%/ ").strip())
        while len(cells) > least and not cells[-1]:
            cells.pop()
        if len(cells) == least - 1 > 0 and not comment and _has_row_numbers(body):
            cells = ["", *cells]  # as R writes them
        filled = [cell for cell in cells if cell]
        most = usual + (0 if comment or separator == " " else _MOST_UNFILLED_COLUMNS)
        if names and filled and all(map(_UNIT.fullmatch, filled)):
            names = [_with_unit(*pair) for pair in zip_longest(names, cells[: len(names)])]
        elif not least <= len(cells) <= most or 2 * len(filled) < least or "=" in line:
            misfit = len(filled) if not comment and len(filled) > max(2, least / 3) else 0
        elif len(set(filled)) >= len(set(names) - {""}):
            names = cells
    if names or not misfit or separator == " ":
        return ["" if name.isdigit() else name for name in names], ()
    return [], (f"The header has {misfit} names for {least} columns, so it was not used.",)


def _with_unit(name: str, unit: str | None) -> str:
    unit = (unit or "").strip("()[]-")
    return f"{name} ({unit})" if unit and not name.endswith((")", "]")) else name


def _has_row_numbers(body: list[list[str]]) -> bool:
    first = number(body[0][0])
    return first in (0, 1) and all(number(c[0]) == first + row for row, c in enumerate(body))
