"""A study's table: one row for each decoder on each test file."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from bcigui.common.csv_files import write_csv
from bcigui.common.file_kinds import starting_with
from bcigui.evaluation.scores import Scores
from bcigui.study.running import Row

is_study_table = starting_with(b"split,subject,decoder,train,test,")
_NO_COLUMNS = ("confusion", "trial_outcomes", "hit_rate")


def write_table(rows: Sequence[Row], path: Path) -> None:
    """It holds no time and no machine's name, so equal studies give equal files."""
    cells = [_cells(row) for row in rows]
    write_csv(path, {column: [each[column] for each in cells] for column in cells[0]})


def _cells(row: Row) -> dict[str, Any]:
    cells: dict[str, Any] = {
        "split": row.split,
        "subject": row.subject,
        "decoder": row.decoder,
        "train": "; ".join(row.train),
        "test": row.test,
    }
    for name in (field.name for field in fields(Scores) if field.name not in _NO_COLUMNS):
        value = getattr(row.scores, name, None)
        if name.endswith("_interval"):
            stem = name.removesuffix("_interval")
            cells[f"{stem}_low"], cells[f"{stem}_high"] = value or (None, None)
        elif name in ("tasks", "warnings"):
            cells[name] = ("; " if name == "tasks" else " ").join(value or ())
        else:
            cells[name] = value
    return cells | {"failure": row.failure}
