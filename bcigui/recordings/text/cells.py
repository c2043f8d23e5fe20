"""Cutting a line into cells, and reading a cell as a number or a time of day."""

import csv
import math
import re
from collections.abc import Iterable

COMMENT = re.compile(r'[\s"]*(%|//|#(?![A-Z/0-9]+[!?]|N/A))')  # #DIV/0! is a spreadsheet's cell
_MISSING = {"", "na", "n/a", "#n/a", "null", "none", "-"}
_CLOCK = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T_,]+)?(?:(\d\d?):)?(\d\d?):(\d\d)(?:[.,:](\d+))?"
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
    if not cell:
        return False
    return any(value is not None for value in (number(cell), number(cell, ","), time_of_day(cell)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these cells use, or None if their commas could as well group thousands."""
    sure, either, whole = {".": 0, ",": 0}, {".": 0, ",": 0}, 0
    for cell in cells:
        if match := _DECIMAL.fullmatch(cell):
            if cell.count(match[1]) == 1:
                (either if _EITHER.fullmatch(cell) else sure)[match[1]] += 1
        else:
            whole += cell.lstrip("-").isdigit() and len(cell.lstrip("-")) == 3
    if any(sure.values()):
        return "," if sure[","] > sure["."] else "."
    if either[","] <= either["."]:
        return "."
    # Grouped whole numbers would have some of three digits among them.
    return None if whole else ","
