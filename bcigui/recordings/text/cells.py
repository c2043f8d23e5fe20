"""Cutting a line into cells, and reading a cell as a number or a time of day."""

import csv
import math
import re
from collections import Counter
from collections.abc import Iterable

COMMENT = re.compile(r'[\s"]*(%|//|#(?![A-Z/0-9]+[!?]|N/A))')  # #DIV/0! is a spreadsheet's cell
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-"}
_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d\d?,? \d{4}"
_CLOCK = re.compile(
    rf"(?:(?:{_DATE})[ T_,]+)?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))?"
    r"\s*(?:([AP])M|Z|UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}([,' \xa0\u202f]\d{3})+(\.\d*)?"),
    # Among decimal commas, 1.234 alone could be either, so it is no number.
    ",": re.compile(r"[-+]?[1-9]\d{0,2}((\.\d{3})+,\d*|([' \xa0\u202f]\d{3})+(,\d*)?)"),
}
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[-+−]?[\d.,' \xa0\u202f]*([.,])\d+([eE][-+]?\d+)?")


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\xa0')


def split_cells(line: str, separator: str) -> list[str]:
    """A blank as the separator stands for any run of white space."""
    if separator == " ":
        if '"' not in line:
            return line.split()
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        quoted = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in quoted]


def number(cell: str, decimal: str = ".") -> float | None:
    """NaN for an empty cell, and None for a word."""
    if decimal == "." or "." not in cell:
        try:
            # Python would take the marker 1_2 for twelve.
            return None if "_" in cell else float(cell.replace(decimal, "."))
        except ValueError:
            pass
    if cell.lower() in _MISSING:
        return math.nan
    cell = cell.replace("−", "-").removeprefix("'")
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\d{decimal}]", "", cell)
    elif decimal == "," and "." in cell and _EITHER.fullmatch(cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def time_of_day(cell: str) -> float | None:
    """Seconds since midnight. The date is passed over, so the order of day and month is moot."""
    match = _CLOCK.fullmatch(cell)
    if not match:
        return None
    hours, minutes, seconds, fraction, half = match.groups()
    if hours is None and not fraction:  # 12:30 is hours and minutes; 12:30.5 is not
        hours, minutes, seconds = minutes, seconds, "0"
    hour = int(hours) % 12 + 12 * (half in "Pp") if half and hours else int(hours or 0)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a time, in any spelling."""
    if cell in ("", "-"):
        return False
    return any(value is not None for value in (number(cell), number(cell, ","), time_of_day(cell)))


def sure_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some of these cells can be read in only one way."""
    matches = (_DECIMAL.fullmatch(cell) for cell in cells if not _EITHER.fullmatch(cell))
    marks = Counter(match[1] for match in matches if match and match[0].count(match[1]) == 1)
    return marks.most_common(1)[0][0] if marks else None


def unsure_cell(cells: Iterable[str]) -> str | None:
    """A cell such as 1,234."""
    return next((cell for cell in cells if "," in cell and _EITHER.fullmatch(cell)), None)
