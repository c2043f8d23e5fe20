"""A canonical space as seen along one or two of its axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.decoders.bi_cvt import BiCVT, CanonicalSpace

_GRID = 400


@dataclass(frozen=True, eq=False)
class SpaceMap:
    """What is drawn behind the moving point, in standard deviations along `axes`."""

    space: CanonicalSpace
    axes: list[int]
    low: Floats
    high: Floats
    """The corners of the bulk of the training cloud."""
    reach: float
    disagreement: Bools
    """A grid from -reach to reach along each axis, true where the two spaces name other tasks."""

    def densities(self, bins: int = 36) -> tuple[Floats, Floats]:
        """Along the first axis: positions, and each task's histogram with the tallest at 1."""
        edges = np.linspace(self.low[0], self.high[0], bins + 1)
        if _has_only_centres(self.space):  # one unit is the spread that is expected
            edges = np.linspace(edges[0], edges[-1], 3 * bins)
            away = edges - self.space.dbda_.centres_[:, self.axes[:1]]
            return edges, np.exp(-(away**2) / 2)
        values, labels = self.space.cloud_[:, self.axes[0]], self.space.cloud_labels_
        tasks = range(len(self.space.dbda_.centres_))
        counts = np.array([np.histogram(values[labels == task], edges)[0] for task in tasks])
        smooth = np.array([np.convolve(row, [1, 2, 3, 2, 1], "same") for row in counts])
        return (edges[:-1] + edges[1:]) / 2, smooth / max(1, smooth.max())


def map_space(spaces: BiCVT, measured: bool, axes: Sequence[int]) -> SpaceMap:
    """Neither space is a function of the other, or of the axes shown.

    So each grid point stands for the pattern that is expected there, by linear regression over
    the training cloud.
    """
    space = spaces.measured_ if measured else spaces.intentional_
    shown = space.cloud_[:, list(axes)]
    low, high = np.percentile(shown, [0.2, 99.8], axis=0)
    if _has_only_centres(space):
        low, high = low - 4.5, high + 4.5
    reach = 2 * float(np.abs([low, high]).max()) + 1
    line = np.linspace(-reach, reach, 2 * _GRID + 1)[1::2]
    grid = np.meshgrid(*[line.astype(np.float32)] * len(axes), indexing="ij", sparse=True)
    intentional, other = (
        _nearest(each, shown, grid) for each in (spaces.intentional_, spaces.measured_)
    )
    disagreement = (intentional != other).reshape(_GRID, -1)
    return SpaceMap(space, list(axes), low - 0.4, high + 0.4, reach, disagreement)


def _has_only_centres(space: CanonicalSpace) -> bool:
    """As in a ready-made model."""
    return len(space.cloud_) == len(space.dbda_.centres_)


def _nearest(space: CanonicalSpace, shown: Floats, grid: Sequence[Floats]) -> Ints:
    """DBDA's label at each grid point. The nearest centre has the highest of these planes."""
    weights = np.linalg.lstsq(np.column_stack([shown, np.ones(len(shown))]), space.cloud_)[0]
    centres = space.dbda_.centres_
    best, labels = np.float32(-np.inf), np.zeros((_GRID,) * len(grid), dtype=np.int8)
    for task, (*slopes, constant) in enumerate((centres @ weights.T).tolist()):
        constant -= float(centres[task] @ centres[task]) / 2
        plane = sum((slope * axis for slope, axis in zip(slopes, grid, strict=True)), constant)
        labels[plane > best], best = task, np.maximum(best, plane)
    return labels
