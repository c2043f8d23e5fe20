"""Level one: k-means clusters that tell intentional control from rest."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints, rowwise_product, squared_distances
from bcigui.common.storable import Storable

CLUSTER_COUNTS = tuple(range(5, 51, 5))
THRESHOLDS = (0.9, 0.8, 0.7, 0.6)


@dataclass(eq=False)
class Clusters(Storable, kind="clusters"):
    """The training points, the cluster of each, and each cluster's share of control."""

    points_: Floats = field(init=False)
    members_: Ints = field(init=False)
    control_shares_: Floats = field(init=False)

    def fit(self, points: Floats, is_control: Bools, count: int) -> Self:
        from sklearn.cluster import KMeans

        count = min(count, len(np.unique(points, axis=0)))
        found = KMeans(count, n_init=1, random_state=0).fit_predict(points)
        self.points_, self.members_ = points, np.unique(found, return_inverse=True)[1]
        # The paper has as much rest as control; weighing them alike keeps its thresholds' meaning.
        weights = np.where(is_control, 1 / is_control.sum(), 1 / (~is_control).sum())
        totals = np.bincount(self.members_, weights)
        self.control_shares_ = np.bincount(self.members_, weights * is_control) / totals
        return self

    def control_share(self, points: Floats) -> Floats:
        """That of the cluster whose members are nearest on average."""
        membership = np.eye(len(self.control_shares_))[self.members_]
        distances = rowwise_product(
            np.sqrt(squared_distances(points, self.points_)), membership / membership.sum(axis=0)
        )
        return self.control_shares_[distances.argmin(axis=1)]


@dataclass(eq=False)
class GateGrid(Storable, kind="gate-grid"):
    """Held-out rates of each setting, as (THRESHOLDS, CLUSTER_COUNTS)."""

    false_positives: Floats
    true_positives: Floats

    @classmethod
    def measured(cls, shares: Floats, is_control: Bools) -> Self:
        """`shares` is (CLUSTER_COUNTS, epochs)."""
        opens = shares >= np.array(THRESHOLDS)[:, None, None]
        return cls(opens[..., ~is_control].mean(axis=2), opens[..., is_control].mean(axis=2))

    @property
    def accuracy(self) -> Floats:
        return (self.true_positives + 1 - self.false_positives) / 2

    def within(self, limit: float) -> Bools:
        """A gate that opens no more for tasks than at rest does not count."""
        return (self.false_positives <= limit) & (self.true_positives > self.false_positives)

    def best(self, limit: float) -> tuple[int, int]:
        """The most accurate setting within the limit, or else the one that errs least at rest."""
        merit = np.where(self.within(limit), self.accuracy, -self.false_positives)
        row, column = np.unravel_index(merit.argmax(), merit.shape)
        return int(row), int(column)
