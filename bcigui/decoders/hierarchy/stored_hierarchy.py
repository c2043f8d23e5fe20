"""Runs the models whose hierarchy has the paper's own features and gate. None is trained now."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product, squared_distances
from bcigui.common.storable import Storable
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.hierarchy.classifiers import fit_classifier, votes
from bcigui.decoders.hierarchy.stored_features import Epoch, EpochFeatures, EpochStream
from bcigui.decoders.stages import Evidence, Weigh
from bcigui.decoders.window_evidence import HeldBetweenBeats
from bcigui.features.frames import Frames


@dataclass(eq=False)
class StoredClusters(Storable, kind="clusters"):
    """The training points, the cluster of each, and each cluster's share of control."""

    points_: Floats
    members_: Ints
    control_shares_: Floats

    def control_share(self, points: Floats) -> Floats:
        """That of the cluster whose members are nearest on average."""
        membership = np.eye(len(self.control_shares_))[self.members_]
        distances = rowwise_product(
            np.sqrt(squared_distances(points, self.points_)), membership / membership.sum(axis=0)
        )
        return self.control_shares_[distances.argmin(axis=1)]


@dataclass(eq=False)
class StoredGrid(Storable, kind="gate-grid"):
    """Not used, but a model that is saved again must be whole."""

    false_positives: Floats
    true_positives: Floats


@dataclass(eq=False)
class StoredHierarchy(Evidence, kind="hierarchy"):
    """Votes for rest unless enough of the nearest cluster is control."""

    limit: float
    on_whole_trials: bool
    task_count_: int
    rest_: int
    seconds_: int
    features_: EpochFeatures
    grid_: StoredGrid | None
    clusters_: StoredClusters
    threshold_: float
    accuracies_: dict[str, float]
    classifier_: str
    labels_: Ints

    @property
    def whole_trials(self) -> bool:
        return self.on_whole_trials

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        return HeldBetweenBeats(_StoredRun(self), votes(self.rest_, self.task_count_))

    def weigh(self, epochs: Sequence[Epoch]) -> Floats:
        """(epochs, tasks): one vote for each epoch."""
        points = self.features_.transform(epochs)
        labels = np.full(len(points), self.rest_)
        opens = self.clusters_.control_share(points) >= self.threshold_
        if opens.any():
            labels[opens] = self._classify(points[opens])
        return votes(labels, self.task_count_)

    @cached_property
    def _classify(self) -> Callable[[Floats], Ints]:
        control = self.labels_ != self.rest_
        return fit_classifier(
            self.classifier_, self.clusters_.points_[control], self.labels_[control]
        )


class _StoredRun:
    """Weighs the epoch that ends with each frame on the beat."""

    def __init__(self, fitted: StoredHierarchy) -> None:
        self._fitted = fitted
        self._epochs = EpochStream(fitted.seconds_)

    def __call__(self, frames: Frames) -> Floats:
        return self._fitted.weigh(self._epochs.push(frames))
