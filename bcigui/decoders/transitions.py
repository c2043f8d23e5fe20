"""The transitions detector (equations 14 to 17), and the paper's three kinds of transition."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.kalman import InnovationStream, LinearSystem, fit_by_em
from bcigui.scoring.metrics import UNKNOWN

_MOST_EM_POINTS = 8000


class Transition(IntEnum):
    """What a pattern marks. `TransitionNamer` tells the kinds apart."""

    NONE = 0
    WITHIN = 1
    UNINTENTIONAL = 2
    INTENTIONAL = 3


@dataclass(eq=False)
class TransitionDetector(Storable, kind="transition-detector"):
    """A linear system whose innovations give the index. `iterations` are those of EM."""

    iterations: int = 5
    system_: LinearSystem = field(init=False)
    percentiles_: Floats = field(init=False)
    """Percentiles 0 to 100 of the index in training."""

    def fit(self, points: Floats) -> Self:
        """`points` is one session in the measured space."""
        points = points[-_MOST_EM_POINTS:]
        self.system_ = fit_by_em(points, self.iterations)
        index, _ = IndexStream(self).push(points)
        self.percentiles_ = np.percentile(index, np.arange(101))
        return self

    def threshold(self, percentile: int) -> float:
        return float(self.percentiles_[percentile])


class IndexStream:
    """The index I: how far the variances of the last two innovations have moved in one step."""

    def __init__(self, detector: TransitionDetector) -> None:
        self._innovations = InnovationStream(detector.system_)
        self._past: Floats = np.zeros((3, len(detector.system_.a)))

    def push(self, points: Floats) -> tuple[Floats, Floats]:
        """The index at each point, and at the one before it."""
        innovations = np.concatenate([self._past, self._innovations.push(points)])
        self._past = innovations[-3:]
        steps = innovations[1:] - innovations[:-1]
        squares = steps * steps  # twice the variance of two
        moves = squares[1:] - squares[:-1]
        index = np.sqrt(np.vecdot(moves, moves)) * 0.5
        return index[1:], index[:-1]


def crossings(index: Floats, previous: Floats, threshold: float) -> list[bool]:
    """Equation 16: only an abrupt rise is a transition."""
    pairs = zip(index.tolist(), previous.tolist(), strict=True)
    return [now > threshold > before for now, before in pairs]


class TransitionNamer:
    """Tells the kinds of transition apart, without a cue.

    Intentional: the output takes up a new task. Otherwise a detected transition is unintentional
    if the Bi-DBDA label differs from that at the last one, and within a class if it does not.
    """

    def __init__(self) -> None:
        self._task = UNKNOWN
        self._bi_label: int | None = None

    def push(self, detected: list[bool], bi_labels: Ints, labels: Ints) -> Ints:
        """The `Transition` of each pattern."""
        kinds = np.zeros(len(labels), dtype=int)
        rows = zip(detected, bi_labels.tolist(), labels.tolist(), strict=True)
        for row, (is_detected, bi_label, label) in enumerate(rows):
            if label not in (UNKNOWN, self._task):
                kinds[row], self._task = Transition.INTENTIONAL, label
            elif is_detected:
                same = self._bi_label in (None, bi_label)
                kinds[row] = Transition.WITHIN if same else Transition.UNINTENTIONAL
            else:
                continue
            self._bi_label = bi_label
        return kinds
