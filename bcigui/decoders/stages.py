"""What a decoder is made of: evidence for each task, then a supervisor that names one.

A stage stores its settings when it is made and learns in `fit`. `start` returns a fresh, causal
function that is given the valid frames in order, in chunks of any size but never empty.
One that remembers anything is an object, not a closure, so that `copy.deepcopy` can save it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalTrace
from bcigui.decoders.sessions import Cues, Session
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.frames import BEAT, Frames

MEDIAN = 50


@dataclass(frozen=True, eq=False)
class Observations:
    """All that a supervisor may look at."""

    frames: Frames
    trace: CanonicalTrace
    evidence: Floats
    """(frames, tasks): larger is likelier, as a log-likelihood is."""


@dataclass(frozen=True, eq=False)
class HeldOut:
    """A stretch of training data as seen by stages that were fitted without it."""

    session: Session
    trace: CanonicalTrace
    evidence: Floats
    """Both are of the valid frames, as are `observations` and `cues`."""
    analysis: CanonicalAnalysis
    stage: "Evidence"

    @property
    def observations(self) -> Observations:
        """Not kept, since around an artefact the frames are a copy."""
        return Observations(self.session.only_valid().frames, self.trace, self.evidence)

    @cached_property
    def cues(self) -> Cues:
        return self.session.cues[self.session.frames.valid]

    @property
    def at_rest(self) -> bool:
        """Whether it is of a run that was declared to be rest."""
        return self.session.at_rest


Weigh = Callable[[Frames, CanonicalTrace], Floats]
Supervise = Callable[[Observations], tuple[Ints, Floats]]
"""Gives each frame's label, and each task's share of belief."""


@dataclass(eq=False)
class Evidence(Storable, ABC):
    """The first stage: from frames to a score for each task, (frames, tasks)."""

    @property
    def whole_trials(self) -> bool:
        """Whether it was fitted to decide once, at the end of a trial."""
        return False

    def fit(self, training: TrainingSet) -> Self:
        return self

    @abstractmethod
    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        """A fresh state for one unbroken stretch."""


@dataclass(eq=False)
class Supervisor(Storable, ABC):
    """The second stage: from the evidence so far to a label, which may be UNKNOWN."""

    period: ClassVar[int] = BEAT
    """Frames from one decision to the next."""

    def fit(self, training: TrainingSet, held_out: Callable[[], list[HeldOut]]) -> Self:
        """`held_out()` cross-validates the evidence; it is empty if there are too few trials."""
        return self

    @abstractmethod
    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        """A fresh state for one unbroken stretch of that fitted stage's evidence."""

    @property
    def transition_percentile(self) -> int:
        """Where the threshold of the transition index lies among its training values."""
        return MEDIAN


def softmax(evidence: Floats) -> Floats:
    """Log-likelihoods (frames, tasks) as shares that sum to 1."""
    weights = np.exp(evidence - np.maximum.reduce(evidence, axis=1, keepdims=True))
    return weights / np.add.reduce(weights, axis=1, keepdims=True)
