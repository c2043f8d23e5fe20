"""Thresholds to start from, and ones that even out a decoder which leans to one task."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, quantiles, variance

from bcigui.control.bar_trial import HIGHEST_THRESHOLD, LOWEST_THRESHOLD, THRESHOLD, BarRule
from bcigui.recordings.outcomes import TrialOutcome

FEWEST_TRIALS = 3
_WORTH_A_CHANGE = 0.025
_MANY_TIMEOUTS = 1 / 3
_OF_THE_USUAL_LEAD, _UNVALIDATED = 0.4, 0.15


@dataclass(frozen=True)
class EndedTrial:
    """An outcome, with what the decoder believed on average, and the bar's largest lead."""

    outcome: TrialOutcome
    belief: Mapping[str, float]
    peak: float


@dataclass(frozen=True)
class Suggestion:
    """How the thresholds should lie. Once it is taken, it asks for nothing more."""

    shifts: Mapping[str, float]
    """From their mean. That of a task which the decoder leans to is positive."""
    ceiling: float | None
    """For their mean, if many trials timed out."""

    @property
    def favoured(self) -> str | None:
        """The task that the decoder leans to, whatever the cue."""
        task = max(self.shifts, key=self.shifts.__getitem__)
        return task if self.shifts[task] >= _WORTH_A_CHANGE / 2 else None

    def in_place_of(self, thresholds: Mapping[str, float]) -> dict[str, float] | None:
        """None if these are near enough, or of other tasks."""
        if thresholds.keys() != self.shifts.keys():
            return None
        middle = min(fmean(thresholds.values()), self.ceiling or 1.0)
        middle = max(middle, LOWEST_THRESHOLD - min(self.shifts.values()))
        new = {t: round(min(middle + by, HIGHEST_THRESHOLD), 2) for t, by in self.shifts.items()}
        return new if any(abs(new[t] - thresholds[t]) >= _WORTH_A_CHANGE for t in new) else None


def first_threshold(accuracy: float | None, tasks: int) -> float:
    """Beliefs are calibrated, so a weak decoder never leads by much, and needs a low threshold."""
    if accuracy is None:
        return _UNVALIDATED
    usual_lead = (tasks * accuracy - 1) / (tasks - 1)
    return round(min(max(_OF_THE_USUAL_LEAD * usual_lead, LOWEST_THRESHOLD), THRESHOLD), 2)


def suggest_thresholds(trials: Sequence[EndedTrial], rule: BarRule) -> Suggestion | None:
    """Each threshold moves by as much as the lean alone would gather in a usual trial.

    None until each task has had a few trials.
    """
    tasks = list(rule.thresholds)
    by_cue = [[e for e in trials if e.outcome.task == task and e.belief] for task in tasks]
    if len(tasks) < 2 or min(map(len, by_cue)) < FEWEST_TRIALS:
        return None
    used = [each for group in by_cue for each in group]
    gathered = -math.expm1(-fmean(each.outcome.seconds for each in used) / rule.gather_seconds)
    shifts = {task: gathered * _lean(task, tasks, by_cue) for task in tasks}
    ceiling = None
    if fmean(each.outcome.outcome == "timeout" for each in used) > _MANY_TIMEOUTS:
        # The lead that three trials in four did reach.
        ceiling = max(LOWEST_THRESHOLD, quantiles([each.peak for each in used], n=4)[0])
    mean = fmean(shifts.values())
    return Suggestion({task: shift - mean for task, shift in shifts.items()}, ceiling)


def _lean(task: str, tasks: Sequence[str], by_cue: Sequence[Sequence[EndedTrial]]) -> float:
    """Its belief less the others', with each cue weighing alike, less the part that may be luck."""
    leads = [
        [e.belief[task] - fmean(e.belief[other] for other in tasks if other != task) for e in group]
        for group in by_cue
    ]
    lean = fmean(map(fmean, leads))
    noise = sum(variance(group) / len(group) for group in leads) / len(leads) ** 2
    return lean * max(0.0, 1 - noise / lean**2) if lean**2 else 0.0
