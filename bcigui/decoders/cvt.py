"""The canonical variates transformation (CVT): the axes that best separate the classes."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.common.storable import Storable
from bcigui.recordings.recording import PATTERN_RATE

_LEAST_SHRINKAGE = 1e-4


class Scatter:
    """What all labellings of the same patterns share."""

    def __init__(self, patterns: Floats) -> None:
        self.mean = patterns.mean(axis=0)
        self.centred = patterns - self.mean
        self.total = self.centred.T @ self.centred / len(patterns)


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
        from scipy.linalg import eigh

        counts = np.bincount(labels)
        self.mean_ = scatter.mean
        means = class_means(scatter.centred, labels)
        between = means.T * counts @ means / len(labels)
        within = scatter.total - between

        variances = np.diag(within) + 1e-9 * np.diag(within + between).mean() + 1e-30
        features = len(within)
        shrinkage = max(_LEAST_SHRINKAGE, 1 - len(labels) / PATTERN_RATE / (2 * features))
        regularised = (1 - shrinkage) * within + shrinkage * np.diag(variances)
        leading = [max(0, features - len(counts) + 1), features - 1]
        axes = eigh(between, regularised, subset_by_index=leading)[1][:, ::-1]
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
