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


class HeldBetweenBeats:
    """Weighs the frames that are on the beat, and repeats that evidence until the next one."""

    def __init__(self, weigh: Callable[[Frames], Floats], first: Floats) -> None:
        """`first` stands until the first beat."""
        self._weigh = weigh
        self._latest = first[None]

    def __call__(self, frames: Frames, trace: CanonicalTrace) -> Floats:
        beats = frames.on_beat
        count = np.count_nonzero(beats)
        if count == 0:
            return self._latest.repeat(len(beats), axis=0)
        if count == len(beats):
            rows = self._weigh(frames)
        else:
            rows = np.concatenate([self._latest, self._weigh(frames[beats])])[np.cumsum(beats)]
        self._latest = rows[-1:]
        return rows


@dataclass(eq=False)
class WindowEvidence(Evidence):
    """A stage with no memory: it learns from the frames on the beat, and weighs each alone."""

    task_count_: int = field(init=False)
    band_: tuple[float, float] = field(init=False)

    @abstractmethod
    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None:
        """From the labelled frames on the beat. `labels` number the tasks."""

    @abstractmethod
    def weigh(self, frames: Frames) -> Floats:
        """(frames, tasks). Each row must depend on its own frame alone."""

    def fit(self, training: TrainingSet) -> Self:
        self.task_count_ = len(training.tasks)
        self.band_ = (training.layout.frequencies[0], training.layout.frequencies[-1])
        self.learn(*training.labelled_beats(), training)
        return self

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        return HeldBetweenBeats(self.weigh, np.zeros(self.task_count_))

    def covariances(self, frames: Frames) -> Floats:
        """(frames, channels, channels) in µV², within the model's band."""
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
