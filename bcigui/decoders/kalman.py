"""The linear dynamical system of equation 6: its filter (7 to 13), and fitting it by EM."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.run_state import RunState
from bcigui.common.storable import Storable

_SETTLED = 1e-13
_JITTER = 1e-10


@dataclass(eq=False)
class LinearSystem(Storable, kind="linear-system"):
    """x(t) = A x(t-1) + w, y(t) = H x(t) + v, where w has covariance Q and v has R."""

    a: Floats
    h: Floats
    q: Floats
    r: Floats

    @classmethod
    def identity(cls, size: int) -> Self:
        return cls(np.eye(size), np.eye(size), np.eye(size), np.eye(size))

    def covariances(self, first: Floats, most: int) -> tuple[Floats, Floats, Floats]:
        """Predicted and corrected covariance and gain at each step, until they have settled.

        They do not depend on the data, and the last holds for all later steps.
        """
        predicted, corrected, gains = [first], [], []
        while True:
            prior = predicted[-1]
            gains.append(np.linalg.solve(self.h @ prior @ self.h.T + self.r, self.h @ prior).T)
            corrected.append(prior - gains[-1] @ self.h @ prior)
            following = self.a @ corrected[-1] @ self.a.T + self.q
            if len(gains) == most or np.abs(following - prior).max() <= _SETTLED * prior.max():
                return np.array(predicted), np.array(corrected), np.array(gains)
            predicted.append(following)


class InnovationStream(RunState):
    """The normalised innovations S^(-1/2) ε of a stream. It starts at x = y and P = R."""

    constants = ("_steps",)

    def __init__(self, system: LinearSystem) -> None:
        first = system.a @ system.r @ system.a.T + system.q
        predicted, _, gains = system.covariances(first, most=200)
        values, vectors = np.linalg.eigh(system.h @ predicted @ system.h.T + system.r)
        whitening = vectors / np.sqrt(values)[:, None, :] @ vectors.swapaxes(1, 2)
        expecting = system.h @ system.a
        # A whole step is one matrix, from (state, point) to (innovation, next state).
        steps = np.block(
            [[-whitening @ expecting, whitening], [system.a - gains @ expecting, gains]]
        )
        size = len(system.a)
        start = np.diag(np.repeat([0.0, 1.0], size))
        self._steps = [start, *steps]  # the last holds for ever
        self._taken = 0
        self._state = np.zeros(size)

    def push(self, points: Floats) -> Floats:
        """(points, axes) -> (points, axes)"""
        count, size = points.shape
        rows = np.empty((count + 1, 3 * size))  # the innovation before, the state, the point
        rows[0, size : 2 * size] = self._state
        rows[:-1, 2 * size :] = points
        last = len(self._steps) - 1
        for row in range(count):
            step = self._steps[min(self._taken + row, last)]
            step.dot(rows[row, size:], rows[row + 1, : 2 * size])
        self._taken += count
        self._state = rows[-1, size : 2 * size]
        return rows[1:, :size]


def fit_by_em(points: Floats, iterations: int) -> LinearSystem:
    """Estimate A, H, Q and R from (steps, axes) points, starting from identities."""
    count, size = points.shape
    system = LinearSystem.identity(size)
    for _ in range(iterations):
        means, covariances, first, last, lagged = _smooth(system, points)
        moments = covariances + means.T @ means
        across = lagged + means[1:].T @ means[:-1]
        observed = points.T @ means
        h = observed @ np.linalg.pinv(moments)
        a = across @ np.linalg.pinv(moments - last - np.outer(means[-1], means[-1]))
        r = (points.T @ points - h @ observed.T) / count
        q = (moments - first - np.outer(means[0], means[0]) - a @ across.T) / (count - 1)
        jitter = _JITTER * np.eye(size)
        system = LinearSystem(a, h, (q + q.T) / 2 + jitter, (r + r.T) / 2 + jitter)
    return system


def _smooth(system: LinearSystem, points: Floats) -> tuple[Floats, ...]:
    """Rauch-Tung-Striebel: the states' means, and then what `_smoothed_covariances` gives.

    Only the steps before the filter settles are taken one by one.
    """
    count, size = points.shape
    a, identity = system.a, np.eye(size)
    _, corrected, gains = system.covariances(identity, most=count)
    following = a @ corrected @ a.T + system.q
    backs = corrected @ a.T @ np.linalg.pinv(following)
    kept = (identity - gains @ system.h) @ a
    early = len(gains)

    means = points @ gains[-1].T
    means[0] = points[0] + gains[0] @ (points[0] - system.h @ points[0])
    for step in range(1, early):
        means[step] = kept[step] @ means[step - 1] + gains[step] @ points[step]
    means[early - 1 :] = _scan(kept[-1], means[early - 1 :])

    means[early - 1 : -1] = means[early - 1 : -1] @ (identity - backs[-1] @ a).T
    means[early - 1 :] = _scan(backs[-1], means[early - 1 :][::-1])[::-1]
    for step in reversed(range(early - 1)):
        means[step] += backs[step] @ (means[step + 1] - a @ means[step])
    return means, *_smoothed_covariances(corrected, following, backs, count)


def _smoothed_covariances(
    corrected: Floats, following: Floats, backs: Floats, count: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Their sum, the first, the last, and the sum of the lag-one covariances."""
    settled = len(backs) - 1
    later = total = corrected[-1]
    lagged, step = np.zeros_like(total), count - 2
    while step >= 0:
        at = min(step, settled)
        own = corrected[at] + backs[at] @ (later - following[at]) @ backs[at].T
        # Far from both ends, all steps are alike.
        alike = step > settled and np.abs(own - later).max() <= _SETTLED * own.max()
        steps = step - settled if alike else 1
        total, lagged = total + steps * own, lagged + steps * later @ backs[at].T
        later, step = own, step - steps
    return total, later, corrected[-1], lagged


def _scan(factor: Floats, inputs: Floats) -> Floats:
    """Solve x(t) = F x(t-1) + u(t) in log(n) passes instead of n steps."""
    sums, reach = inputs.copy(), 1
    while reach < len(sums) and np.abs(factor).max() > _SETTLED:
        sums[reach:] += sums[:-reach] @ factor.T
        factor, reach = factor @ factor, 2 * reach
    return sums
