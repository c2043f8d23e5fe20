"""Runs what a study still lacks, and keeps each score as soon as it is there."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

from bcigui.common.json_files import read_json, write_json
from bcigui.common.progress import Progress, silent
from bcigui.evaluation.scores import Scores
from bcigui.study.fitting import Assignment, Outcome
from bcigui.study.keys import Keys, software_for
from bcigui.study.plan import Fit, Input
from bcigui.study.workers import working_on


@dataclass(frozen=True)
class Row:
    """One decoder on one test file. It has either scores or a failure."""

    split: str
    subject: str
    decoder: str
    train: tuple[str, ...]
    test: str
    scores: Scores | None
    failure: str = ""
    resumed: bool = False


def run_fits(
    fits: Sequence[Fit],
    store: Path,
    processes: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[Row]:
    """Scores are kept in the folder `store`. Failures are not, so they are tried again."""
    keys, software_of = Keys(), cache(software_for)
    rows: dict[tuple[int, str], Row | None] = {}
    jobs: dict[int, Assignment] = {}
    for number, fit in enumerate(fits):
        progress(0.0, f"Looking at the files of {fit.subject}")
        for test in fit.tests:
            kept = _recall(store / f"{keys.of(fit, test)}.json")
            rows[number, test.name] = replace(_row(fit, test, kept), resumed=True) if kept else None
        if lacking := tuple(test for test in fit.tests if rows[number, test.name] is None):
            rest = replace(fit, tests=lacking)
            jobs[number] = Assignment(
                number, rest, keys.contents(rest), software_of(fit.decoder.decoder)
            )
    if jobs:
        progress(0.0, f"Fitted 0 of {len(jobs)} models")
        with working_on(list(jobs.values()), processes, scheduler) as results:
            for done, (number, outcomes) in enumerate(results, start=1):
                fit = jobs[number].fit
                for test, outcome in zip(fit.tests, outcomes, strict=True):
                    rows[number, test.name] = _row(fit, test, outcome)
                    if isinstance(outcome, Scores):
                        write_json(
                            store / f"{keys.of(fit, test)}.json", {"scores": asdict(outcome)}
                        )
                progress(done / len(jobs), f"Fitted {done} of {len(jobs)} models")
    return [row for row in rows.values() if row]


def _row(fit: Fit, test: Input, outcome: Outcome) -> Row:
    names = (fit.split, fit.subject, fit.decoder.title, tuple(each.name for each in fit.train))
    if isinstance(outcome, Scores):
        return Row(*names, test.name, outcome)
    return Row(*names, test.name, None, outcome)


def _recall(path: Path) -> Scores | None:
    """Scores that an earlier run kept, if they can be read."""
    try:
        scores = Scores(**read_json(path)["scores"])
        return replace(
            scores,
            accuracy_interval=_pair(*scores.accuracy_interval),
            balanced_accuracy_interval=_pair(*scores.balanced_accuracy_interval),
            warnings=tuple(scores.warnings),
            trial_outcomes=(),
        )
    except (KeyError, TypeError):  # absent or damaged
        return None


def _pair(low: float, high: float) -> tuple[float, float]:
    return low, high
