"""Bi-CVT: one canonical space for what was asked, and one for what was measured."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.cvt import CVT, Pieces, Scatter, class_means
from bcigui.decoders.dbda import DBDA

_CLOUD_POINTS = 1500


@dataclass(eq=False)
class CanonicalSpace(Storable, kind="space"):
    """A CVT, its DBDA, and an even sample of the training patterns to draw."""

    cvt_: CVT = field(init=False)
    dbda_: DBDA = field(init=False)
    cloud_: Floats = field(init=False)
    cloud_labels_: Ints = field(init=False)

    def fit(self, scatter: Scatter, labels: Ints) -> Self:
        self.cvt_ = CVT().fit_scatter(scatter, labels)
        points = scatter.along(self.cvt_.axes_)
        self.dbda_ = DBDA().fit(points, labels)
        stride = -(-len(points) // _CLOUD_POINTS)
        self.cloud_, self.cloud_labels_ = points[::stride], labels[::stride]
        return self


@dataclass(eq=False)
class BiCVT(Storable, kind="bi-cvt"):
    """The intentional space separates the cued tasks, the measured one the clusters found there."""

    intentional_: CanonicalSpace = field(init=False)
    measured_: CanonicalSpace = field(init=False)

    def fit(self, patterns: Floats | Pieces, labels: Ints) -> Self:
        """`patterns` is (patterns, features)."""
        scatter = Scatter(patterns)
        self.intentional_ = CanonicalSpace().fit(scatter, labels)
        points = scatter.along(self.intentional_.cvt_.axes_)
        self.measured_ = CanonicalSpace().fit(scatter, measured_labels(points, labels))
        # Each measured axis points the way of its intentional twin, so the plots can be compared.
        twins = (self.measured_.cloud_ * self.intentional_.cloud_).sum(axis=0)
        signs = np.where(twins < 0, -1.0, 1.0)
        self.measured_.cvt_.axes_ *= signs
        self.measured_.dbda_.centres_ *= signs
        self.measured_.cloud_ = self.measured_.cloud_ * signs
        return self


def measured_labels(points: Floats, labels: Ints) -> Ints:
    """k-means started at the class means, which also gives each cluster its task's name."""
    from sklearn.cluster import KMeans

    means = class_means(points, labels)
    if len(np.unique(points[:, 0])) < len(means):
        return labels
    clusters = KMeans(len(means), init=means, n_init=1).fit_predict(points).astype(int)
    return clusters if len(set(clusters)) == len(means) else labels
