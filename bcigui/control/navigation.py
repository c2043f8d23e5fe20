"""Shortest paths to the targets, on a visibility graph. The robot itself never sees them.

Points are complex numbers here, which keeps the geometry short.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Bools, Floats
from bcigui.control.arena import Arena, Point

Points = NDArray[np.complex128]

_CORNERS = 12  # of the polygon that stands for a circle; its way round is 2 % longer
_TOLERANCE = 1e-6


class Roadmap:
    """Paths that keep `clearance` metres from every wall and obstacle."""

    def __init__(self, arena: Arena, clearance: float) -> None:
        solids = arena.solids
        self._starts = np.array([complex(s.x, s.y) for s in solids])
        self._along = np.array([complex(s.along_x, s.along_y) for s in solids])
        self._lengths = np.array([s.length for s in solids])
        self._margins = np.array([s.radius + clearance for s in solids])

        targets = np.array([complex(*target) for target in arena.targets])
        self._nodes = np.concatenate([targets, self._turning_points(arena)])
        lengths = np.abs(self._nodes[:, None] - self._nodes)
        lengths[~np.array([self._visible_from(node) for node in self._nodes])] = np.inf
        # For each target and node: the distance left, and the node to go to next.
        self._remaining, self._next = _shortest(lengths, len(targets))

    def path(self, x: float, y: float, target: int) -> list[Point]:
        """The corners from (x, y) to a target's centre; a straight line if there is no way."""
        here = complex(x, y)
        spans = np.abs(self._nodes - here)
        totals = np.where(self._visible_from(here), spans + self._remaining[target], np.inf)
        nodes = [int(totals.argmin()) if np.isfinite(totals.min()) else target]
        while nodes[-1] != target:
            nodes.append(int(self._next[target, nodes[-1]]))
        return [(x, y), *((node.real, node.imag) for node in self._nodes[nodes].tolist())]

    def distance(self, x: float, y: float, target: int) -> float:
        """Metres along the shortest path to a target's centre."""
        return sum(math.dist(a, b) for a, b in pairwise(self.path(x, y, target)))

    def _turning_points(self, arena: Arena) -> Points:
        """A shortest path bends only round an obstacle or the end of a wall."""
        ring = np.exp(2j * np.pi * np.arange(_CORNERS) / _CORNERS) / np.cos(np.pi / _CORNERS)
        ends = np.stack([self._starts, self._starts + self._lengths * self._along])
        points = np.unique(ends[..., None] + self._margins[:, None] * ring)
        x, y = points.real, points.imag
        inside = (x > 0) & (x < arena.width) & (y > 0) & (y < arena.height)
        gaps = _gap(self._local(points[:, None]), self._lengths)
        return points[inside & (gaps > self._margins - _TOLERANCE).all(axis=1)]

    def _local(self, points: Points) -> Points:
        """Into each solid's frame, where it runs from 0 along the real axis."""
        return (points - self._starts) * self._along.conj()

    def _visible_from(self, point: complex) -> Bools:
        """For each node, whether the straight way to it keeps the clearance."""
        a, b = self._local(np.array([point])), self._local(self._nodes[:, None])
        span = np.abs(b - a)
        back = (b - a).conj() / np.maximum(span, _TOLERANCE)
        # Two segments cross, or else are nearest at an end of one of them.
        first, last = -a * back, (self._lengths - a) * back
        crosses = (a.imag * b.imag < 0) & (first.imag * last.imag < 0)
        gaps = np.where(span > _TOLERANCE, np.minimum(_gap(first, span), _gap(last, span)), np.inf)
        # The robot may already be nearer than the margin; it then only has to get no nearer.
        margins = np.minimum(self._margins, _gap(a, self._lengths)) - _TOLERANCE
        return ~(crosses | (gaps < margins)).any(axis=1)


@lru_cache(maxsize=16)
def roadmap(arena: Arena, clearance: float) -> Roadmap:
    """Cached, since building one tests the way between every two of its corners."""
    return Roadmap(arena, clearance)


def point_along(path: list[Point], distance: float) -> Point:
    """The point `distance` metres along a path, or its end."""
    for (x1, y1), (x2, y2) in pairwise(path):
        length = math.hypot(x2 - x1, y2 - y1)
        if length > distance:
            return x1 + (x2 - x1) * distance / length, y1 + (y2 - y1) * distance / length
        distance -= length
    return path[-1]


def _gap(points: Points, lengths: Floats) -> Floats:
    """The distance to the stretch of the real axis from 0 to `lengths`."""
    return np.abs(points - np.clip(points.real, 0.0, lengths))


def _shortest(lengths: Floats, targets: int) -> tuple[Floats, NDArray[np.intp]]:
    """Bellman-Ford towards each of the first `targets` nodes."""
    remaining = lengths[:targets].copy()
    following = np.repeat(np.arange(targets)[:, None], len(lengths), axis=1)
    while True:
        through = lengths + remaining[:, None, :]
        best = through.min(axis=2)
        better = best + _TOLERANCE < remaining
        if not better.any():
            return remaining, following
        remaining[better] = best[better]
        following[better] = through.argmin(axis=2)[better]
