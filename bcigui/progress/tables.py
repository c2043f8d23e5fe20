"""Records as data for other programs: JSON, and one CSV table of all subjects."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bcigui.common.csv_files import table_like, write_csv
from bcigui.common.file_kinds import require_replaceable
from bcigui.progress.estimate import Estimate
from bcigui.progress.record import Record, warnings_of
from bcigui.progress.sessions import Session

is_progress_table = table_like(("subject", "date", "runs"))


def as_json(records: Sequence[Record]) -> dict[str, Any]:
    """docs/progress.md lists the keys."""
    sessions = [
        {"subject": record.subject, **_fields(each), "pairs": _pairs(each), "files": _files(each)}
        for record in records
        for each in record.sessions
    ]
    return {
        "sessions": sorted(sessions, key=lambda each: each["date"] or "undated"),
        "models": [
            {"subject": record.subject, "number": number, "description": mark.text}
            for record in records
            for number, mark in enumerate(record.models, start=1)
        ],
        "skipped": [
            {"file": str(path), "reason": why} for r in records for path, why in r.skipped.items()
        ],
        "warnings": warnings_of(records),
    }


def write_table(records: Sequence[Record], path: Path) -> None:
    """One row for each session of each subject."""
    require_replaceable(path, is_progress_table)
    rows = [_flat({"subject": r.subject, **_fields(each)}) for r in records for each in r.sessions]
    names = rows[0] if rows else ("subject", "date", "runs")
    write_csv(path, {name: [row[name] for row in rows] for name in names})


def _fields(session: Session) -> dict[str, Any]:
    return {
        "date": session.date.isoformat() if session.date else None,
        "runs": len(session.runs),
        "training": session.training_runs > 0,
        "training_runs": session.training_runs,
        "tested_runs": session.tested_runs,
        "models": session.models,
        "model_changed": session.model_changed,
        "simulated": session.simulated,
        **_estimate(session.hit_rate, "hit_rate", "feedback_trials", "hit_rate_chance"),
        **_estimate(session.accuracy, "balanced_accuracy", "trials", "chance"),
        "rejection": session.rejection,
        **_estimate(session.distinctness, "distinctness", "distinctness_trials"),
    }


def _estimate(found: Estimate | None, name: str, trials: str, chance: str = "") -> dict[str, Any]:
    return {
        name: found.value if found else None,
        f"{name}_interval": found.interval if found else None,
        **({chance: found.chance if found else None} if chance else {}),
        trials: found.trials if found else 0,
    }


def _pairs(session: Session) -> list[dict[str, Any]]:
    pairs = session.pairs.items()
    return [{"tasks": pair, **_estimate(found, "distinctness", "trials")} for pair, found in pairs]


def _files(session: Session) -> list[dict[str, Any]]:
    counts = ("runs", "training_runs", "tested_runs")
    return [
        {
            "file": str(entry.run.path),
            "started": entry.run.started.isoformat() if entry.run.started else None,
            "live": entry.run.live,
            **{key: value for key, value in _fields(Session([entry])).items() if key not in counts},
        }
        for entry in session.entries
    ]


def _flat(fields: dict[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in fields.items():
        if name.endswith("_interval"):
            stem = name.removesuffix("_interval")
            cells[f"{stem}_low"], cells[f"{stem}_high"] = value or (None, None)
        else:
            cells[name] = " ".join(map(str, value)) if name == "models" else value
    return cells
