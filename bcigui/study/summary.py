"""Means of a split's scores: for each subject, and over the subjects."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import TypeVar

import numpy as np
from scipy.special import stdtrit

from bcigui.evaluation.scores import Scores
from bcigui.study.running import Row

_MEASURES = ("accuracy", "error", "rejection", "kappa", "median_delay", "false_switches_per_minute")
_Item = TypeVar("_Item")
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Mean:
    """Balanced accuracy, as a mean of `count` test files or subjects."""

    value: float
    interval: tuple[float, float]
    chance: float
    count: int
    measures: dict[str, float | None]
    """The means of other scores. None where one of them is not defined."""

    @property
    def above_chance(self) -> bool:
        return self.interval[0] > self.chance


@dataclass(frozen=True)
class SplitSummary:
    """The balanced accuracies of one split, as the report and the terminal show them."""

    name: str
    decoders: list[str]
    test_files: dict[str, int]
    """How many each subject has, scored or not."""
    cells: dict[tuple[str, str], Mean]
    """By subject and decoder."""
    means: dict[str, Mean]
    """By decoder, and all of the same test files."""
    left_out: list[str]
    """The test files that the means lack, because a decoder has no score for them."""


def summarise(rows: Sequence[Row]) -> list[SplitSummary]:
    return [_split(name, own) for name, own in _grouped(rows, lambda row: row.split).items()]


def _split(name: str, rows: list[Row]) -> SplitSummary:
    scored = [row for row in rows if row.scores and row.scores.balanced_accuracy is not None]
    # A decoder that failed on a hard subject must not gain by it.
    working = {row.decoder for row in scored}
    counts = _grouped(scored, lambda row: (row.subject, row.test))
    files = list(dict.fromkeys((row.subject, row.test) for row in rows))
    common = {file for file, own in counts.items() if len(own) == len(working)}
    shared = _cells(row for row in scored if (row.subject, row.test) in common)
    by_decoder = _grouped(shared.items(), lambda item: item[0][1])
    return SplitSummary(
        name=name,
        decoders=list(dict.fromkeys(row.decoder for row in rows)),
        test_files={who: len(own) for who, own in _grouped(files, lambda file: file[0]).items()},
        cells=_cells(scored),
        means={key: _over_subjects([mean for _, mean in own]) for key, own in by_decoder.items()},
        left_out=[test for who, test in files if (who, test) not in common],
    )


def _cells(rows: Iterable[Row]) -> dict[tuple[str, str], Mean]:
    return {
        key: _over_files([_of_file(row.scores) for row in own if row.scores])
        for key, own in _grouped(rows, lambda row: (row.subject, row.decoder)).items()
    }


def _of_file(scores: Scores) -> Mean:
    assert scores.balanced_accuracy is not None
    measures = {name: getattr(scores, name) for name in _MEASURES}
    interval = scores.balanced_accuracy_interval
    return Mean(scores.balanced_accuracy, interval, scores.chance, 1, measures)


def _over_files(files: Sequence[Mean]) -> Mean:
    """The files' margins add as those of independent scores. The longer side was not clipped."""
    margins = [max(each.value - each.interval[0], each.interval[1] - each.value) for each in files]
    return _mean(files, float(np.linalg.norm(margins)) / len(files))


def _over_subjects(subjects: Sequence[Mean]) -> Mean:
    """Student's t. Of one subject there is no spread, and so no telling."""
    count = len(subjects)
    if count == 1:
        return _mean(subjects, 1.0)
    spread = stdev(each.value for each in subjects)
    return _mean(subjects, float(stdtrit(count - 1, 0.975)) * spread / count**0.5)


def _mean(parts: Sequence[Mean], margin: float) -> Mean:
    value, chance = fmean(each.value for each in parts), fmean(each.chance for each in parts)
    measures = {}
    for name in _MEASURES:
        known = [found for each in parts if (found := each.measures[name]) is not None]
        measures[name] = fmean(known) if len(known) == len(parts) else None
    interval = (max(0.0, value - margin), min(1.0, value + margin))
    return Mean(value, interval, chance, len(parts), measures)


def _grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)
