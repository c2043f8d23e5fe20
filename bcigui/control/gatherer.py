"""Evidence gathers until one task's threshold is reached. Nothing here knows what is wanted."""

import math
from collections.abc import Iterable, Mapping


class Gatherer:
    """Each task's belief p is smoothed as y ← y + (1 − exp(−dt / seconds)) (p − y), from y = 0.

    A task's lead is its y less the largest other, so at most one task leads, by at most 1.
    """

    def __init__(self, tasks: Iterable[str], seconds: float) -> None:
        self._seconds = seconds
        self._levels = dict.fromkeys(tasks, 0.0)

    def reset(self) -> None:
        """Back to neutral."""
        self._levels = dict.fromkeys(self._levels, 0.0)

    def add(self, belief: Mapping[str, float], seconds: float) -> None:
        """A belief that has held for so long. A task that it lacks has none."""
        weight = -math.expm1(-seconds / self._seconds)
        for task, level in self._levels.items():
            self._levels[task] = level + weight * (belief.get(task, 0.0) - level)

    def lead(self, task: str) -> float:
        """0 unless it is ahead of all others."""
        others = (level for other, level in self._levels.items() if other != task)
        return max(0.0, self._levels[task] - max(others, default=0.0))

    def reached(self, thresholds: Mapping[str, float]) -> str | None:
        """Thresholds are above 0. A task without one, such as rest, only holds the others back."""
        return next((task for task, least in thresholds.items() if self.lead(task) >= least), None)
