"""The hierarchy: a gate decides whether the subject rests, and a classifier names the task."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.hierarchy.classifiers import NAMES, fit_classifier
from bcigui.decoders.hierarchy.cluster_gate import CLUSTER_COUNTS, THRESHOLDS, Clusters, GateGrid
from bcigui.decoders.hierarchy.epoch_features import Epoch, EpochFeatures, EpochStream
from bcigui.decoders.sessions import Session
from bcigui.decoders.stages import Evidence, Weigh
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import HeldBetweenBeats
from bcigui.features.frames import Frames
from bcigui.recordings.trials import rest_number

_MOST_EPOCHS = 1200
_LONGEST_EPOCH_SECONDS = 20
_EVIDENCE_OF_A_VOTE = 3.0  # the paper's classifiers give a label, not a probability


@dataclass(frozen=True, eq=False)
class FoldFeatures:
    """One fold's epochs as (epochs, features), by a fit on its training part alone."""

    train: Floats
    train_labels: Ints
    test: Floats
    test_labels: Ints


@dataclass(eq=False)
class Hierarchy(Evidence, kind="hierarchy"):
    """Votes for rest unless the gate opens. `limit` is the share of rest for which it may."""

    limit: float
    on_whole_trials: bool = False
    task_count_: int = field(init=False)
    rest_: int = field(init=False)
    seconds_: int = field(init=False)
    features_: EpochFeatures = field(init=False)
    grid_: GateGrid | None = field(init=False)
    clusters_: Clusters = field(init=False)
    threshold_: float = field(init=False)
    accuracies_: dict[str, float] = field(init=False)
    """Of each classifier between the tasks, on held-out trials."""
    classifier_: str = field(init=False)
    labels_: Ints = field(init=False)
    """Of the points in `clusters_`. The classifier is fitted on them again after loading."""

    @property
    def whole_trials(self) -> bool:
        return self.on_whole_trials

    def fit(self, training: TrainingSet) -> Self:
        """The gate's setting and the classifier are chosen on the folds."""
        rest = rest_number(training.tasks)
        assert rest is not None
        self.task_count_, self.rest_ = len(training.tasks), rest
        self.seconds_ = _trial_seconds(training) if self.on_whole_trials else 1
        self.features_, points, self.labels_ = self._fit_features(training)
        folds = self.fold_features(training)
        self.grid_, self.accuracies_ = None, {}
        row, column = 1, 2  # for a fold too small to be split again
        if folds:
            shares = [
                [
                    self._cluster(f.train, f.train_labels, count, training).control_share(f.test)
                    for f in folds
                ]
                for count in CLUSTER_COUNTS
            ]
            is_control = np.concatenate([fold.test_labels != rest for fold in folds])
            self.grid_ = GateGrid.measured(
                np.array([np.concatenate(each) for each in shares]), is_control
            )
            row, column = self.grid_.best(self.limit)
            self.accuracies_ = classifier_accuracies(folds, training, without=rest)
        self.clusters_ = self._cluster(points, self.labels_, CLUSTER_COUNTS[column], training)
        self.threshold_ = THRESHOLDS[row]
        self.classifier_ = max(self.accuracies_, key=self.accuracies_.__getitem__, default=NAMES[0])
        return self

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        at_rest = _EVIDENCE_OF_A_VOTE * np.eye(self.task_count_)[self.rest_]
        return HeldBetweenBeats(_HierarchyRun(self), at_rest)

    def weigh(self, epochs: Sequence[Epoch]) -> Floats:
        """(epochs, tasks): one vote for each epoch."""
        points = self.features_.transform(epochs)
        labels = np.full(len(points), self.rest_)
        opens = self.clusters_.control_share(points) >= self.threshold_
        if opens.any():
            labels[opens] = self._classify(points[opens])
        return _EVIDENCE_OF_A_VOTE * np.eye(self.task_count_)[labels]

    def fold_features(self, training: TrainingSet, scored: bool = False) -> list[FoldFeatures]:
        """The spatial patterns and the selection are fitted anew in each fold.

        Those for a score are also tested on what the operator excluded.
        """
        scored &= training.unpruned is not training

        def compute() -> list[FoldFeatures]:
            folds = []
            for fold in training.scored_folds() if scored else training.folds:
                features, points, labels = self._fit_features(fold.training)
                epochs, cues = self._epochs(fold.unpruned_tests if scored else fold.tests)
                if epochs:
                    folds.append(FoldFeatures(points, labels, features.transform(epochs), cues))
            return folds

        key = f"hierarchy folds {self.seconds_} {self.on_whole_trials} {scored}"
        return training.shared(key, compute)

    @cached_property
    def _classify(self) -> Callable[[Floats], Ints]:
        control = self.labels_ != self.rest_
        return fit_classifier(
            self.classifier_, self.clusters_.points_[control], self.labels_[control]
        )

    def _fit_features(self, training: TrainingSet) -> tuple[EpochFeatures, Floats, Ints]:
        def compute() -> tuple[EpochFeatures, Floats, Ints]:
            epochs, labels = self._epochs(training.sessions)
            stride = -(-len(epochs) // _MOST_EPOCHS)
            return (
                *EpochFeatures().fit_transform(epochs[::stride], labels[::stride]),
                labels[::stride],
            )

        return training.shared(
            f"hierarchy features {self.seconds_} {self.on_whole_trials}", compute
        )

    def _epochs(self, sessions: Sequence[Session]) -> tuple[list[Epoch], Ints]:
        epochs: list[Epoch] = []
        labels: list[int] = []
        for session in sessions:
            beats = session[session.frames.valid & session.frames.on_beat]
            cues = beats.cues.at_trial_ends() if self.on_whole_trials else beats.cues
            epochs += compress(EpochStream(self.seconds_).push(beats.frames), cues.counts)
            labels += cues.task[cues.counts].tolist()
        return epochs, np.array(labels, dtype=int)

    def _cluster(self, points: Floats, labels: Ints, count: int, training: TrainingSet) -> Clusters:
        training.checkpoint()
        return Clusters().fit(points, labels != self.rest_, count)


class _HierarchyRun:
    """Weighs the epoch that ends with each frame on the beat."""

    def __init__(self, fitted: Hierarchy) -> None:
        self._fitted = fitted
        self._epochs = EpochStream(fitted.seconds_)

    def __call__(self, frames: Frames) -> Floats:
        return self._fitted.weigh(self._epochs.push(frames))


def classifier_accuracies(
    folds: Sequence[FoldFeatures], training: TrainingSet, without: int | None = None
) -> dict[str, float]:
    """Each classifier's held-out balanced accuracy, leaving out the task `without`."""
    cues = np.concatenate([fold.test_labels for fold in folds])
    accuracies = {}
    for name in NAMES:
        training.checkpoint()
        answers = []
        for fold in folds:
            kept = fold.train_labels != without
            answers.append(
                fit_classifier(name, fold.train[kept], fold.train_labels[kept])(fold.test)
            )
        right = np.concatenate(answers) == cues
        accuracies[name] = float(
            np.mean([right[cues == task].mean() for task in set(cues.tolist()) - {without}])
        )
    return accuracies


def _trial_seconds(training: TrainingSet) -> int:
    """The whole seconds in a short trial, so that an epoch seldom reaches before its cue."""
    ends = [
        session.cues.since[session.cues.at_trial_ends().counts] for session in training.sessions
    ]
    return int(np.clip(np.percentile(np.concatenate(ends), 25) + 0.1, 1, _LONGEST_EPOCH_SECONDS))
