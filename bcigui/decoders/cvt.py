"""The canonical variates transformation (CVT): the axes that best separate the classes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.common.storable import Storable
from bcigui.recordings.recording import PATTERN_RATE

_LEAST_SHRINKAGE = 1e-4

Pieces = Callable[[], Iterable[Floats]]
"""Gives the same patterns each time, some rows after another, so that none need be kept."""


class Scatter:
    """What all labellings of the same patterns share."""

    def __init__(self, patterns: Floats | Pieces) -> None:
        self._pieces = patterns if callable(patterns) else lambda: [patterns]
        sums = [(len(piece), piece.sum(axis=0)) for piece in self._pieces()]
        count = sum(rows for rows, _ in sums)
        self.mean: Floats = np.sum([each for _, each in sums], axis=0) / count
        self.total = np.zeros((len(self.mean), len(self.mean)))
        for piece in self._centred():
            self.total += piece.T @ piece
        self.total /= count

    def class_means(self, labels: Ints) -> Floats:
        """(classes, features), from the mean of all."""
        members = labels == np.arange(labels.max() + 1)[:, None]
        sums, start = np.zeros((len(members), len(self.mean))), 0
        for piece in self._centred():
            sums += members[:, start : start + len(piece)].astype(float) @ piece
            start += len(piece)
        return sums / members.sum(axis=1, keepdims=True)

    def along(self, axes: Floats) -> Floats:
        """(patterns, axes), from the mean of all."""
        return np.concatenate([piece @ axes for piece in self._centred()])

    def _centred(self) -> Iterable[Floats]:
        return (piece - self.mean for piece in self._pieces())


@dataclass(eq=False)
class CVT(Storable, kind="cvt"):
    """The leading eigenvectors of W⁻¹B, scaled to unit variance within the classes.

    Normalised channels sum to one, so W is singular. It is pulled towards its diagonal: barely
    while there are two seconds of patterns for each feature, and the more the fewer there are.
    """

    mean_: Floats = field(init=False)
    axes_: Floats = field(init=False)
    """(features, classes - 1)"""

    def fit(self, patterns: Floats, labels: Ints) -> Self:
        """`patterns` is (patterns, features); every label from 0 to the largest must occur."""
        return self.fit_scatter(Scatter(patterns), labels)

    def fit_scatter(self, scatter: Scatter, labels: Ints) -> Self:
        """As `fit`, for patterns whose scatter is known already."""
        from scipy.linalg import cholesky, solve_triangular

        self.mean_ = scatter.mean
        means = scatter.class_means(labels)
        root = means.T * np.sqrt(np.bincount(labels) / len(labels))  # B is root @ root.T
        within = scatter.total - root @ root.T

        variances = np.diag(within) + 1e-9 * np.diag(scatter.total).mean() + 1e-30
        shrinkage = max(_LEAST_SHRINKAGE, 1 - len(labels) / PATTERN_RATE / (2 * len(within)))
        regularised = (1 - shrinkage) * within
        regularised[np.diag_indices(len(within))] += shrinkage * variances
        # B has so low a rank that, once W is whitened away, a thin SVD gives its eigenvectors.
        upper = cholesky(regularised.T, overwrite_a=True)
        white = solve_triangular(upper, root, trans="T")
        leading = np.linalg.svd(white, full_matrices=False)[0][:, : len(means) - 1]
        axes = solve_triangular(upper, leading)
        axes = axes / np.sqrt(np.maximum(((within @ axes) * axes).sum(axis=0), 1e-6))

        # The first class that lies clearly off an axis goes to its negative side, so that a
        # refit does not mirror the plot.
        centres = means @ axes
        clear = (np.abs(centres) >= 0.3 * np.abs(centres).max(axis=0)).argmax(axis=0)
        self.axes_ = axes * np.where(centres[clear, np.arange(axes.shape[1])] > 0, -1.0, 1.0)
        return self

    def transform(self, patterns: Floats) -> Floats:
        return rowwise_product(patterns - self.mean_, self.axes_)


def class_means(points: Floats, labels: Ints) -> Floats:
    """(points, …) -> (classes, …). Every label from 0 to the largest must occur."""
    members = labels == np.arange(labels.max() + 1)[:, None]
    sums = members.astype(float) @ points.reshape(len(points), -1)
    return (sums / members.sum(axis=1, keepdims=True)).reshape(-1, *points.shape[1:])
