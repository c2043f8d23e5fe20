"""Writing tables that a spreadsheet opens as data, never as formulas."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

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


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else value
    if value is None or math.isnan(value):
        return ""
    return f"{value:.10g}"
