"""Evidence that is weighed four times a second, and held in between."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.common.storable import Storable
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalTrace
from bcigui.decoders.stages import Evidence, Weigh
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.frames import Frames


def held_between_beats(weigh: Callable[[Frames], Floats], first: Floats) -> Weigh:
    """`first` stands until the first beat."""
    latest = first[None]

    def weigh_all(frames: Frames, trace: CanonicalTrace) -> Floats:
        nonlocal latest
        beats = frames.on_beat
        count = np.count_nonzero(beats)
        if count == 0:
            return latest.repeat(len(beats), axis=0)
        if count == len(beats):
            rows = weigh(frames)
        else:
            rows = np.concatenate([latest, weigh(frames[beats])])[np.cumsum(beats)]
        latest = rows[-1:]
        return rows

    return weigh_all


@dataclass(eq=False)
class WindowEvidence(Evidence):
    task_count_: int = field(init=False)
    band_: tuple[float, float] = field(init=False)

    @abstractmethod
    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None: ...

    @abstractmethod
    def weigh(self, frames: Frames) -> Floats:
        """(frames, tasks). Each row must depend on its own frame alone."""

    def fit(self, training: TrainingSet) -> Self:
        self.task_count_ = len(training.tasks)
        self.band_ = (training.layout.frequencies[0], training.layout.frequencies[-1])
        self.learn(*training.labelled_beats(), training)
        return self

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        return held_between_beats(self.weigh, np.zeros(self.task_count_))

    def covariances(self, frames: Frames) -> Floats:
        return np.array([window.covariance(*self.band_) for window in frames.window])


@dataclass(eq=False)
class Linear(Storable, kind="linear"):
    """Scores as weighted sums. Keeping only these arrays lets a model outlive scikit-learn."""

    weights: Floats
    offsets: Floats

    @classmethod
    def of(cls, classifier: object) -> Self:
        """From a fitted linear classifier, which for two classes has a single row."""
        weights, offsets = vars(classifier)["coef_"].T, vars(classifier)["intercept_"]
        if len(offsets) == 1:
            return cls(weights * [-0.5, 0.5], offsets * [-0.5, 0.5])
        return cls(np.ascontiguousarray(weights), offsets)

    def __call__(self, features: Floats) -> Floats:
        return rowwise_product(features, self.weights) + self.offsets
