"""The hierarchy: a gate decides whether the subject rests, and a classifier names the task."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.hierarchy.classifiers import NAMES, fit_classifier, votes
from bcigui.decoders.hierarchy.cluster_gate import CLUSTER_COUNTS, Clusters, GateGrid
from bcigui.decoders.hierarchy.task_space import Averaging, PointStream, TaskSpace
from bcigui.decoders.sessions import Session
from bcigui.decoders.stages import Evidence, Weigh
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import HeldBetweenBeats
from bcigui.features.frames import BEATS_A_SECOND, Frames
from bcigui.recordings.trials import rest_number

_MOST_POINTS = 1200
_LONGEST_EPOCH_SECONDS = 20
_SMOOTHED_BEATS = 3


@dataclass(frozen=True, eq=False)
class FoldFeatures:
    """One fold's points as (points, axes), by a fit on its training part alone."""

    train: Floats
    train_labels: Ints
    test: Floats
    test_labels: Ints


@dataclass(eq=False)
class Hierarchy(Evidence, kind="centred-hierarchy"):
    """Votes for rest unless the gate opens. `limit` is the share of rest for which it may."""

    since = 2
    limit: float
    on_whole_trials: bool = False
    task_count_: int = field(init=False)
    rest_: int = field(init=False)
    seconds_: int = field(init=False)
    space_: TaskSpace = field(init=False)
    grid_: GateGrid | None = field(init=False)
    clusters_: Clusters = field(init=False)
    threshold_: float = field(init=False)
    accuracies_: dict[str, float] = field(init=False)
    """Of each classifier between the tasks, on held-out trials."""
    classifier_: str = field(init=False)
    points_: Floats = field(init=False)
    labels_: Ints = field(init=False)
    """Of the tasks but rest. The classifier is fitted on these points again after loading."""

    @property
    def whole_trials(self) -> bool:
        return self.on_whole_trials

    def fit(self, training: TrainingSet) -> Self:
        """The gate's setting and the classifier are chosen on the folds."""
        self.task_count_, self.rest_ = len(training.tasks), _rest_of(training)
        self.seconds_ = _trial_seconds(training) if self.on_whole_trials else 1
        self.space_, points, labels = self._fit_space(training)
        folds = self.fold_features(training)
        # For a fold too small to be split again: even odds, and the paper's usual classifier.
        self.grid_, self.accuracies_, self.threshold_, column = None, {}, 0.0, 0
        if {label == self.rest_ for f in folds for label in f.test_labels} == {True, False}:
            self.grid_ = self._grid(folds, training)
            row, column = self.grid_.best
            self.threshold_ = float(self.grid_.thresholds[row, column])
            self.accuracies_ = classifier_accuracies(folds, training, without=self.rest_)
        control = labels != self.rest_
        self.clusters_ = Clusters().fit(points, control, CLUSTER_COUNTS[column])
        self.points_, self.labels_ = points[control], labels[control]
        self.classifier_ = max(self.accuracies_, key=self.accuracies_.__getitem__, default=NAMES[0])
        return self

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        run = _HierarchyRun(self, PointStream(self.space_, self._beats))
        return HeldBetweenBeats(run, votes(self.rest_, self.task_count_))

    def weigh(self, points: Floats) -> Floats:
        """(points, tasks): one vote for each point."""
        labels = np.full(len(points), self.rest_)
        opens = self.clusters_.log_odds(points) > self.threshold_
        if opens.any():
            labels[opens] = self._classify(points[opens])
        return votes(labels, self.task_count_)

    def fold_features(self, training: TrainingSet, scored: bool = False) -> list[FoldFeatures]:
        """The space is fitted anew in each fold, and its tests are followed as in use.

        Those for a score are also tested on what the operator excluded.
        """
        scored &= training.unpruned is not training

        def compute() -> list[FoldFeatures]:
            folds = []
            for fold in training.scored_folds() if scored else training.folds:
                space, points, labels = self._fit_space(fold.training)
                tests = _beats_of(fold.unpruned_tests if scored else fold.tests)
                if any(each.cues.counts.any() for each in tests):
                    seen = [PointStream(space, self._beats).push(each.frames) for each in tests]
                    folds.append(FoldFeatures(points, labels, *self._counted(tests, seen)))
            return folds

        key = f"hierarchy folds {self.seconds_} {self.on_whole_trials} {scored}"
        return training.shared(key, compute)

    @property
    def _beats(self) -> int:
        """How many points are averaged."""
        if self.on_whole_trials:
            return (self.seconds_ - 1) * BEATS_A_SECOND + 1
        return _SMOOTHED_BEATS

    @cached_property
    def _classify(self) -> Callable[[Floats], Ints]:
        return fit_classifier(self.classifier_, self.points_, self.labels_)

    def _fit_space(self, training: TrainingSet) -> tuple[TaskSpace, Floats, Ints]:
        sessions = _beats_of(training.sessions)
        space, single = training.shared(
            "hierarchy space", lambda: TaskSpace().fit_transform(sessions, _rest_of(training))
        )
        averaged = [
            np.array(list(map(Averaging(self._beats).push, each.frames.step.tolist(), points)))
            for each, points in zip(sessions, single, strict=True)
        ]
        points, labels = self._counted(sessions, averaged)
        # Task by task, so that thinning cannot lose one.
        stride = -(-len(labels) // _MOST_POINTS)
        kept = np.concatenate([np.flatnonzero(labels == n)[::stride] for n in np.unique(labels)])
        return space, points[kept], labels[kept]

    def _counted(self, sessions: Sequence[Session], points: list[Floats]) -> tuple[Floats, Ints]:
        """The points that are scored, and their tasks."""
        cues = [s.cues.at_trial_ends() if self.on_whole_trials else s.cues for s in sessions]
        counts = np.concatenate([each.counts for each in cues])
        return np.concatenate(points)[counts], np.concatenate([each.task for each in cues])[counts]

    def _grid(self, folds: Sequence[FoldFeatures], training: TrainingSet) -> GateGrid:
        def odds(fold: FoldFeatures, count: int) -> Floats:
            training.checkpoint()
            clusters = Clusters().fit(fold.train, fold.train_labels != self.rest_, count)
            return clusters.log_odds(fold.test)

        rows = [np.concatenate([odds(fold, count) for fold in folds]) for count in CLUSTER_COUNTS]
        is_control = np.concatenate([fold.test_labels != self.rest_ for fold in folds])
        return GateGrid.measured(np.array(rows), is_control, self.limit)


class _HierarchyRun:
    """Weighs the point that ends with each frame on the beat."""

    def __init__(self, fitted: Hierarchy, points: PointStream) -> None:
        self._fitted = fitted
        self._points = points

    def __call__(self, frames: Frames) -> Floats:
        return self._fitted.weigh(self._points.push(frames))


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


def _rest_of(training: TrainingSet) -> int:
    rest = rest_number(training.tasks)
    assert rest is not None
    return rest


def _beats_of(sessions: Sequence[Session]) -> list[Session]:
    """Their valid frames on the beat. A session with none is left out."""
    beats = (each[each.frames.valid & each.frames.on_beat] for each in sessions)
    return [each for each in beats if len(each.frames)]


def _trial_seconds(training: TrainingSet) -> int:
    """The whole seconds in a short trial, so that an epoch seldom reaches before its cue."""
    ends = [
        session.cues.since[session.cues.at_trial_ends().counts] for session in training.sessions
    ]
    return int(np.clip(np.percentile(np.concatenate(ends), 25) + 0.1, 1, _LONGEST_EPOCH_SECONDS))
