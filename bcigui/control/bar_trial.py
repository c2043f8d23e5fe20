"""One feedback trial: the same code judges it live, in a replay and from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from bcigui.common.errors import BciguiError
from bcigui.control.gatherer import Gatherer
from bcigui.recordings.outcomes import Outcome, TrialOutcome
from bcigui.recordings.trials import is_rest

BAR = "bar"
THRESHOLD, LOWEST_THRESHOLD, HIGHEST_THRESHOLD = 0.3, 0.02, 0.9
GATHER_SECONDS = 3.0
TRIAL_SECONDS = 7.0
MOST_HELP = 0.6


@dataclass(frozen=True)
class BarRule:
    """What decides a trial. Tasks have the protocol's names."""

    tasks: tuple[str, ...] = ()
    seconds: float = TRIAL_SECONDS
    """The time limit. Rest is held as long, so that chance treats all trials alike."""
    gather_seconds: float = GATHER_SECONDS
    threshold: float = THRESHOLD
    """Of each task that has none of its `own`."""
    own: Mapping[str, float] = field(default_factory=dict)
    help: float = 0.0
    """The share of each belief that is replaced by the cue."""

    def __post_init__(self) -> None:
        thresholds = (self.threshold, *self.own.values())
        if not all(LOWEST_THRESHOLD <= each <= HIGHEST_THRESHOLD for each in thresholds):
            raise BciguiError(f"Give thresholds from {LOWEST_THRESHOLD} to {HIGHEST_THRESHOLD}.")
        if not 0 <= self.help <= MOST_HELP:
            raise BciguiError(f"Give help from 0 to {MOST_HELP}.")
        if not (self.seconds > 0 and self.gather_seconds > 0):
            raise BciguiError("Give the bar's times as more than 0 s.")

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """Those of the feedback, as the log has them."""
        try:
            plan = settings.get("plan") or {}
            return cls(
                tuple(map(str, plan.get("tasks", ()))),
                float(plan.get("seconds", TRIAL_SECONDS)),
                float(plan.get("gather_seconds", GATHER_SECONDS)),
                float(plan.get("threshold", THRESHOLD)),
                {task: float(each) for task, each in settings.get("thresholds", {}).items()},
                float(settings.get("help", 0.0)),
            )
        except (TypeError, ValueError, AttributeError) as error:
            raise BciguiError(f"The bar's settings cannot be used ({error}).") from error

    @property
    def thresholds(self) -> dict[str, float]:
        """Of the tasks that move the bar."""
        return {t: self.own.get(t, self.threshold) for t in self.tasks if not is_rest(t)}


class BarTrial:
    """The bar starts from neutral at `start`. Only help and the verdict depend on the cue."""

    def __init__(self, task: str, start: float, rule: BarRule) -> None:
        self.task, self.start = task, start
        self.gatherer = Gatherer(rule.tasks, rule.gather_seconds)
        self.peak = 0.0
        """The largest lead so far, of any task that moves the bar."""
        self._time, self._helped = start, False
        self._totals, self._count = dict.fromkeys(rule.tasks, 0.0), 0

    @property
    def mean_belief(self) -> dict[str, float]:
        """The decoder's own, without help. Empty if all was unknown."""
        return {task: total / self._count for task, total in self._totals.items() if self._count}

    def take(
        self, time: float, belief: Mapping[str, float] | None, rule: BarRule
    ) -> TrialOutcome | None:
        """One decision; at an unknown one, None, the bar stands. Gives the outcome at the end."""
        if time <= self.start:
            return None
        elapsed, step, self._time = time - self.start, time - self._time, time
        if belief is not None and elapsed <= rule.seconds:
            self._gather(belief, step, rule.help)
            self.peak = max([self.peak, *map(self.gatherer.lead, rule.thresholds)])
            if reached := self.gatherer.reached(rule.thresholds):
                return self._ended("hit" if reached == self.task else "miss", elapsed, reached)
        return None if elapsed < rule.seconds else self.ran_out(rule)

    def silence_until(self, time: float) -> float:
        """The seconds since its last decision, or since its start."""
        return time - self._time

    def ran_out(self, rule: BarRule) -> TrialOutcome:
        """No threshold was reached in time."""
        return self._ended("hit" if is_rest(self.task) else "timeout", rule.seconds)

    def cut_short(self, time: float) -> TrialOutcome:
        """A recording's trial has ended before this one could. Rest was not held to the end."""
        return self._ended("timeout", max(0.0, time - self.start))

    def _gather(self, belief: Mapping[str, float], seconds: float, help: float) -> None:
        own = {task: belief.get(task, 0.0) for task in self._totals}
        self._totals = {task: total + own[task] for task, total in self._totals.items()}
        self._count += 1
        self._helped |= help > 0
        pulled = {task: (1 - help) * p + help * (task == self.task) for task, p in own.items()}
        self.gatherer.add(pulled, seconds)

    def _ended(self, outcome: Outcome, seconds: float, reached: str | None = None) -> TrialOutcome:
        return TrialOutcome(self.task, self.start, seconds, outcome, self._helped, reached)
