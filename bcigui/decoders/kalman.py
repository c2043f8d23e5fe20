"""The linear dynamical system of equation 6: its filter (7 to 13), and fitting it by EM."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats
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


class InnovationStream:
    """The normalised innovations S^(-1/2) ε of a stream. It starts at x = y and P = R."""

    def __init__(self, system: LinearSystem) -> None:
        first = system.a @ system.r @ system.a.T + system.q
        predicted, _, self._gains = system.covariances(first, most=200)
        values, vectors = np.linalg.eigh(system.h @ predicted @ system.h.T + system.r)
        self._whitening = vectors / np.sqrt(values)[:, None, :] @ vectors.swapaxes(1, 2)
        self._expecting = system.h @ system.a
        # Predicting and correcting in one, x = (A - K H A) x + K y, leaves the loop little to do.
        self._keeping = list(system.a - self._gains @ self._expecting)
        self._state: Floats | None = None
        self._step = 0

    def push(self, points: Floats) -> Floats:
        if len(points) == 0:
            return np.zeros_like(points)
        if self._state is None:
            self._state = points[0]
            return np.concatenate([np.zeros_like(points[:1]), self.push(points[1:])])
        steps = np.minimum(self._step + np.arange(len(points)), len(self._gains) - 1)
        state, states = self._state, []
        for step, pull in zip(steps.tolist(), _each(self._gains[steps], points), strict=True):
            states.append(state)
            state = self._keeping[step].dot(state) + pull
        self._state, self._step = state, self._step + len(points)
        return _each(self._whitening[steps], points - _each(self._expecting, np.array(states)))


def _each(matrices: Floats, rows: Floats) -> Floats:
    """Each row times its matrix, rounded the same however many rows there are."""
    return (matrices @ np.ascontiguousarray(rows)[:, :, None])[:, :, 0]


def fit_by_em(points: Floats, iterations: int) -> LinearSystem:
    """Estimate A, H, Q and R from (steps, axes) points, starting from identities."""
    count, size = points.shape
    system = LinearSystem.identity(size)
    for _ in range(iterations):
        means, covariances, lagged = _smooth(system, points)
        moments = covariances + means[:, :, None] * means[:, None, :]
        across = lagged.sum(axis=0) + means[1:].T @ means[:-1]
        observed = points.T @ means
        h = observed @ np.linalg.pinv(moments.sum(axis=0))
        a = across @ np.linalg.pinv(moments[:-1].sum(axis=0))
        r = (points.T @ points - h @ observed.T) / count
        q = (moments[1:].sum(axis=0) - a @ across.T) / (count - 1)
        jitter = _JITTER * np.eye(size)
        system = LinearSystem(a, h, (q + q.T) / 2 + jitter, (r + r.T) / 2 + jitter)
    return system


def _smooth(system: LinearSystem, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Rauch-Tung-Striebel: the states' means, covariances and lag-one covariances."""
    count, size = points.shape
    a, identity = system.a, np.eye(size)
    predicted, corrected, gains = system.covariances(identity, most=count)
    backs = corrected @ a.T @ np.linalg.pinv(a @ corrected @ a.T + system.q)
    settled = np.minimum(np.arange(count), len(gains) - 1)
    predicted, corrected, gains, backs = (m[settled] for m in (predicted, corrected, gains, backs))

    kept = identity - gains @ system.h
    inputs: Floats = gains @ points[:, :, None]
    inputs[0] += kept[0] @ points[0, :, None]
    filtered = _scan(kept @ a, inputs)

    inputs = filtered - backs @ a @ filtered
    inputs[-1] = filtered[-1]
    means = _scan(backs[::-1], inputs[::-1])[::-1, :, 0]
    inputs = corrected.copy()
    inputs[:-1] -= backs[:-1] @ predicted[1:] @ backs[:-1].swapaxes(1, 2)
    covariances = _scan(backs[::-1], inputs[::-1], both_sides=True)[::-1]
    return means, covariances, covariances[1:] @ backs[:-1].swapaxes(1, 2)


def _scan(factors: Floats, inputs: Floats, both_sides: bool = False) -> Floats:
    """Solve x(t) = F(t) x(t-1) + u(t), or with F x Fᵀ, in log(n) passes instead of n steps."""
    # With time as the last axis, one product of long rows replaces many of tiny matrices.
    factors, sums = (np.moveaxis(each, 0, -1).copy() for each in (factors, inputs))
    reach = 1
    while reach < len(inputs) and np.abs(later := factors[..., reach:]).max() > _SETTLED:
        carried = np.einsum("ijt,jkt->ikt", later, sums[..., :-reach])
        sums[..., reach:] += np.einsum("ijt,kjt->ikt", carried, later) if both_sides else carried
        factors[..., reach:] = np.einsum("ijt,jkt->ikt", later, factors[..., :-reach])
        reach *= 2
    return np.ascontiguousarray(np.moveaxis(sums, -1, 0))
