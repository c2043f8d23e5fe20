"""The results of cursor trials, and their bit rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bcigui.common.arrays import Floats


def bits(outcomes: Floats) -> float:
    """Mutual information of equally likely goals (rows) and how their trials end (columns)."""
    given_goal = outcomes / outcomes.sum(axis=1, keepdims=True)
    overall = np.broadcast_to(given_goal.mean(axis=0), given_goal.shape)
    seen = given_goal > 0
    information = (given_goal[seen] * np.log2(given_goal[seen] / overall[seen])).sum()
    return max(0.0, float(information) / len(outcomes))


@dataclass(frozen=True)
class CursorTrial:
    """One finished trial. `goal` and `reached` are numbers of targets."""

    goal: int
    reached: int | None
    """None if the time ran out."""
    steps: int
    seconds: float
    """With the pauses that belong to a trial."""

    @property
    def hit(self) -> bool:
        return self.reached == self.goal


@dataclass(frozen=True)
class CursorScore:
    """The trials of a run so far. `after` gives a new score, so this one can be shared."""

    targets: int
    trials: tuple[CursorTrial, ...] = ()

    def after(self, trial: CursorTrial) -> "CursorScore":
        return CursorScore(self.targets, (*self.trials, trial))

    @cached_property
    def hits(self) -> int:
        return sum(trial.hit for trial in self.trials)

    @cached_property
    def mean_steps(self) -> float | None:
        return float(np.mean([trial.steps for trial in self.trials])) if self.trials else None

    @cached_property
    def bits_per_second(self) -> float | None:
        """None until each target has been the goal. Running out of time is an outcome too."""
        counts = np.zeros((self.targets, self.targets + 1))
        for trial in self.trials:
            counts[trial.goal, -1 if trial.reached is None else trial.reached] += 1
        if not counts.any(axis=1).all():
            return None
        return bits(counts) / float(np.mean([trial.seconds for trial in self.trials]))
