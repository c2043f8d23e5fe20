"""Runs gathered by date, with their measures pooled."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

from bcigui.progress.accuracy import pooled_accuracy
from bcigui.progress.estimate import Estimate
from bcigui.progress.runs import Run
from bcigui.recordings.dates import from_text
from bcigui.scoring.distinctness import Distinctness, Pair
from bcigui.scoring.hit_rate import hit_rate

_NORMAL_95 = 1.96
_DATE_IN_NAME = re.compile(r"(?<!\d)\d{4}-\d\d-\d\d(?!\d)")


@dataclass(frozen=True, eq=False)
class Entry:
    """A run in its subject's record."""

    run: Run
    training: bool
    """A model learned from it, and it tested none."""
    models: tuple[int, ...]
    """The numbers of those that it tested."""
    model_changed: bool
    """Whether one of those is not the one that was tested before."""


@dataclass(frozen=True, eq=False)
class Session:
    """One day's runs, or the undated runs of one folder. A single run is shown as one too."""

    entries: Sequence[Entry]

    @property
    def runs(self) -> list[Run]:
        return [entry.run for entry in self.entries]

    @property
    def date(self) -> date | None:
        return date_of(self.runs[0])

    @property
    def training_runs(self) -> int:
        return sum(entry.training for entry in self.entries)

    @property
    def tested_runs(self) -> int:
        return sum(bool(entry.models) for entry in self.entries)

    @property
    def models(self) -> list[int]:
        return list(dict.fromkeys(number for entry in self.entries for number in entry.models))

    @property
    def model_changed(self) -> bool:
        return any(entry.model_changed for entry in self.entries)

    @property
    def simulated(self) -> bool:
        return any(run.simulated for run in self.runs)

    @cached_property
    def hit_rate(self) -> Estimate | None:
        """Chance is each run's own, since runs may differ in their tasks and thresholds."""
        if not (whole := hit_rate(each for run in self.runs for each in run.outcomes)):
            return None
        parts = filter(None, (hit_rate(run.outcomes) for run in self.runs))
        chance = sum(each.chance * each.trials for each in parts) / whole.trials
        return Estimate(whole.rate, whole.interval, chance, whole.trials)

    @cached_property
    def accuracy(self) -> Estimate | None:
        return pooled_accuracy([each for run in self.runs for each in run.tallies])

    @property
    def rejection(self) -> float | None:
        """The share of decisions that named no task, and so are not in the accuracy."""
        tallies = [each for run in self.runs for each in run.tallies]
        made = sum(each.decisions for each in tallies)
        return 1 - sum(each.accepted for each in tallies) / made if made else None

    @cached_property
    def distinctness(self) -> Estimate | None:
        parts = [run.distinctness for run in self.runs if run.distinctness]
        return _mean_of(parts) if parts else None

    @cached_property
    def pairs(self) -> dict[Pair, Estimate]:
        """The distinctness of each two tasks, over the runs that have both."""
        found: dict[Pair, list[Distinctness]] = {}
        for whole in (run.distinctness for run in self.runs if run.distinctness):
            for pair, part in whole.pairs.items():
                found.setdefault(pair, []).append(part)
        return {pair: _mean_of(found[pair]) for pair in sorted(found)}


def _mean_of(parts: Sequence[Distinctness]) -> Estimate:
    """Runs weigh by their trials. To pool the trials would take drift for a task."""
    trials = sum(each.trials for each in parts)
    value = sum(each.value * each.trials for each in parts) / trials
    margin = _NORMAL_95 * math.sqrt(sum(each.variance * each.trials**2 for each in parts)) / trials
    return Estimate(value, (value - margin, value + margin), 0.0, trials)


def date_of(run: Run) -> date | None:
    """The header's, or else one in the name of the file or its folder. A file's age is no guide."""
    names = (_DATE_IN_NAME.search(name) for name in (run.path.name, run.path.parent.name))
    moment = run.started or next(filter(None, (from_text(each[0]) for each in names if each)), None)
    return moment.date() if moment else None


def session_key(run: Run) -> tuple[date | Path, bool]:
    """Simulated runs are never pooled with a person's."""
    return date_of(run) or run.path.parent, run.simulated


def in_order(runs: Sequence[Run]) -> list[Run]:
    """Oldest first, and then the undated by folder. Runs that tie stay as they were given."""
    folders = list(dict.fromkeys(run.path.parent for run in runs))

    def place(run: Run) -> tuple[date, int, bool, datetime]:
        day = date_of(run)
        folder = 0 if day else folders.index(run.path.parent)
        return day or date.max, folder, run.simulated, run.started or datetime.max

    return sorted(runs, key=place)
