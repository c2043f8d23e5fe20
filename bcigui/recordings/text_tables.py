"""Tables of numbers in text files, with any usual separator, title or header."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import read_text

_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"\s*(%|#(?![A-Z/0-9]+[!?]|N/A))")  # but #DIV/0! is a spreadsheet's cell
_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}


@dataclass(frozen=True, eq=False)
class NumberTable:
    values: Floats
    warnings: tuple[str, ...] = ()


def read_numbers(path: Path) -> NumberTable:
    """Read the numbers below any title and header. Empty cells become NaN."""
    lines = [
        (number, line)
        for number, line in enumerate(read_text(path, only_numbers=True).split("\n"), start=1)
        if line.strip(' \t,;|"\xa0') and not _COMMENT.match(line)
    ]
    separator = _find_separator([line for _, line in lines])
    rows = [(number, _cells(line, separator)) for number, line in lines]
    rows = rows[_first_data_row([cells for _, cells in rows]) :]
    if not rows:
        raise BciguiError(f"{path} is not a table of numbers alone. Choose a table of data set V.")

    width = _usual_width([cells for _, cells in rows])
    warnings = []
    if len(rows) > 1 and len(rows[-1][1]) < width:
        warnings.append(f"The file is cut short: its last line, {rows.pop()[0]}, was left out.")
    values = np.empty((len(rows), width))
    for row, (number, cells) in enumerate(rows):
        if len(cells) < width or any(cells[width:]):
            raise BciguiError(
                f"Line {number} of {path} has {len(cells)} values where the others have {width}. "
                "Mend or remove that line."
            )
        try:
            values[row] = _numbers(cells[:width])
        except ValueError as error:
            raise BciguiError(
                f"Line {number} of {path} has a value that is not a number "
                f"({str(error).partition(': ')[2][:40]}). Mend or remove that line."
            ) from None
    return NumberTable(values, tuple(warnings))


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        quoted = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in quoted]


def _numbers(cells: list[str]) -> list[float]:
    try:
        return [float(cell) for cell in cells]
    except ValueError:
        # A comma that is left inside a cell can only be a decimal comma.
        spelled = (cell.replace(",", ".").replace("−", "-") for cell in cells)
        return [np.nan if cell.lower() in _MISSING else float(cell) for cell in spelled]


def _is_numeric(cells: list[str]) -> bool:
    try:
        _numbers(cells)
    except ValueError:
        return False
    return True


def _find_separator(lines: list[str]) -> str:
    probes = lines[len(lines) // 2 :][:5]

    def rows_split(separator: str) -> int:
        split = (_cells(line, separator) for line in probes)
        return sum(len(cells) > 1 and _is_numeric(cells) for cells in split)

    return max(_SEPARATORS, key=rows_split)


def _first_data_row(rows: list[list[str]]) -> int:
    for index, cells in enumerate(rows):
        numeric = sum(bool(cell) and _is_numeric([cell]) for cell in cells)
        # pandas heads unnamed columns with their numbers.
        counts_columns = len(cells) > 3 and cells == [str(n) for n in range(len(cells))]
        # One damaged cell must not turn a first row of data into a header.
        if numeric > sum(map(bool, cells)) / 2 and not counts_columns:
            return index
    return len(rows)


def _usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells, less the empty ones that end every row."""
    width = Counter(map(len, rows)).most_common(1)[0][0]
    while width > 1 and not any(cells[width - 1] for cells in rows if len(cells) >= width):
        width -= 1
    return width
