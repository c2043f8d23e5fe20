"""All that is kept of cued windows. Sums can be added to, so no window need be stored."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.storable import Storable
from bcigui.features.frames import BEATS_A_SECOND

_SLOW_BEATS = 12
_SLOW_SHARE = 0.3  # slow noise counts extra, as no filter averages it out


@dataclass(eq=False)
class Sums(Storable, kind="sums"):
    """Each window counts for the quarter of a second until the next."""

    since: ClassVar[int] = 2
    seconds: Floats
    """(tasks)"""
    totals: Floats
    """(tasks, features)"""
    scatter: Floats
    """Of the windows around their tasks' means: the lower triangle of (features, features)."""
    scatter_seconds: float

    @classmethod
    def of(cls, trials: Iterable[tuple[int, Floats]], tasks: int, features: int) -> Self:
        """From each trial's task and (windows, features), one trial after another."""
        counts, totals = np.zeros(tasks), np.zeros((tasks, features))
        squares = np.zeros((features, features))
        waiting: list[Floats] = []
        for task, rows in trials:
            counts[task] += len(rows)
            totals[task] += rows.sum(axis=0)
            parts = np.array_split(rows, max(1, round(len(rows) / _SLOW_BEATS)))
            slow = np.array([part.sum(axis=0) / np.sqrt(len(part)) for part in parts])
            waiting += [np.sqrt(1 - _SLOW_SHARE) * rows, np.sqrt(_SLOW_SHARE) * slow]
            if sum(map(len, waiting)) > features:  # one large product is far quicker
                _add_squares(squares, waiting)
        _add_squares(squares, waiting)
        squares -= totals.T / np.maximum(counts, 1) @ totals
        seconds = counts / BEATS_A_SECOND
        scatter = packed(squares) / BEATS_A_SECOND
        return cls(seconds, totals / BEATS_A_SECOND, scatter, float(seconds.sum()))

    @property
    def means(self) -> Floats:
        """(tasks, features). Zero for a task that has not been seen."""
        return self.totals / np.maximum(self.seconds, 1e-12)[:, None]

    @property
    def noise(self) -> Floats:
        """The lower triangle of the covariance around the means, as a square matrix."""
        size = self.totals.shape[1]
        noise = np.zeros((size, size), np.float32)
        noise[_lower(size)] = self.scatter / np.float32(self.scatter_seconds)
        return noise

    def __add__(self, other: Self) -> Self:
        both = self.seconds + other.seconds
        # Where the two disagree about a task's mean, that is noise too.
        weights = self.seconds * other.seconds / np.maximum(both, 1e-12)
        apart = (np.sqrt(weights)[:, None] * (self.means - other.means)).astype(np.float32)
        scatter = self.scatter + other.scatter + packed(apart.T @ apart)
        scatter_seconds = self.scatter_seconds + other.scatter_seconds
        return type(self)(both, self.totals + other.totals, scatter, scatter_seconds)

    def __mul__(self, weight: float) -> Self:
        scatter = self.scatter * np.float32(weight)
        seconds, totals = self.seconds * weight, self.totals * weight
        return type(self)(seconds, totals, scatter, self.scatter_seconds * weight)

    def aligned_with(self, known: Self) -> Self:
        """Shifted to agree on the tasks in common. A single task then tells only of the noise."""
        if np.count_nonzero(self.seconds) < 2:
            return type(self)(0 * self.seconds, 0 * self.totals, self.scatter, self.scatter_seconds)
        weights = self.seconds * (known.seconds > 0)
        return self.shifted(weights @ (known.means - self.means) / max(weights.sum(), 1e-12))

    def shifted(self, by: Floats) -> Self:
        """As if that had been added to every window's features."""
        totals = self.totals + np.outer(self.seconds, by)
        return type(self)(self.seconds, totals, self.scatter, self.scatter_seconds)


def packed(square: Floats) -> Floats:
    """Half of a symmetric matrix, in single precision, as a model's file is mostly this."""
    return square[_lower(len(square))].astype(np.float32)


@lru_cache(4)
def _lower(size: int) -> Bools:
    return np.tri(size, dtype=bool)


def _add_squares(squares: Floats, waiting: list[Floats]) -> None:
    if waiting:
        rows = np.concatenate(waiting)
        squares += rows.T @ rows
        waiting.clear()
