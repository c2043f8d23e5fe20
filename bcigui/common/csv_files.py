"""Writing tables that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bcigui.common.file_kinds import FileKind, first_bytes
from bcigui.common.files import replacing

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def write_csv(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """`columns` maps each heading to its cells. None and NaN become empty cells."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
    with replacing(path) as file:
        file.write(text.getvalue().encode("utf-8", errors="replace"))


def table_like(headings: Sequence[str]) -> FileKind:
    """Tables that begin with the same three headings. Later ones depend on the data."""

    def is_like(path: Path) -> bool:
        lines = first_bytes(path, 4096).decode("utf-8-sig", "replace").splitlines()
        return next(csv.reader(lines[:1]), [])[:3] == list(map(_cell, headings[:3]))

    return is_like


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    if value is None or math.isnan(value):
        return ""
    return f"{value:.10g}"
