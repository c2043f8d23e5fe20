"""Level one: k-means clusters that tell intentional control from rest."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Bools, Floats, squared_distances
from bcigui.common.storable import Storable

CLUSTER_COUNTS = tuple(range(5, 51, 5))
SHARES_OF_LIMIT = (0.25, 0.5, 0.75, 1.0)
"""How much of the limit each threshold spends. Who has good control need not spend it all."""


@dataclass(eq=False)
class Clusters(Storable, kind="soft-clusters"):
    """The centres, and the share of all rest and of all control that lies in each cluster."""

    since = 2
    centres_: Floats = field(init=False)
    rest_: Floats = field(init=False)
    control_: Floats = field(init=False)

    def fit(self, points: Floats, is_control: Bools, count: int) -> Self:
        from sklearn.cluster import KMeans

        count = min(count, len(np.unique(points, axis=0)))
        found = KMeans(count, n_init=1, random_state=0).fit(points)
        self.centres_ = found.cluster_centers_
        self.rest_, self.control_ = (
            np.bincount(found.labels_[side], minlength=count) / side.sum()
            for side in (~is_control, is_control)
        )
        return self

    def log_odds(self, points: Floats) -> Floats:
        """Of control. Each cluster counts by its nearness, so any threshold can be set."""
        nearness = squared_distances(points, self.centres_) / -2
        control, rest = (
            np.logaddexp.reduce(nearness[:, shares > 0] + np.log(shares[shares > 0]), axis=1)
            for shares in (self.control_, self.rest_)
        )
        return control - rest


@dataclass(eq=False)
class GateGrid(Storable, kind="threshold-grid"):
    """Each setting's threshold and held-out rates, as (SHARES_OF_LIMIT, CLUSTER_COUNTS)."""

    since = 2
    thresholds: Floats
    false_positives: Floats
    true_positives: Floats

    @classmethod
    def measured(cls, odds: Floats, is_control: Bools, limit: float) -> Self:
        """`odds` is (CLUSTER_COUNTS, points). Every setting keeps the limit on these points."""
        kept_shut = 1 - limit * np.array(SHARES_OF_LIMIT)
        thresholds = np.quantile(odds[:, ~is_control], kept_shut, axis=1, method="higher")
        opens = odds > thresholds[..., None]
        return cls(
            thresholds, opens[..., ~is_control].mean(axis=2), opens[..., is_control].mean(axis=2)
        )

    @property
    def accuracy(self) -> Floats:
        return (self.true_positives + 1 - self.false_positives) / 2

    @property
    def best(self) -> tuple[int, int]:
        """The most accurate setting; of equals, the strictest."""
        row, column = np.unravel_index(self.accuracy.argmax(), self.accuracy.shape)
        return int(row), int(column)
