"""The classifier supervisor of Galán 2007: heuristic rules HR1, HR2 and HR3."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalTrace
from bcigui.decoders.stages import (
    MEDIAN,
    Evidence,
    HeldOut,
    Observations,
    Supervise,
    Supervisor,
    softmax,
)
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.transitions import crossings
from bcigui.scoring.metrics import UNKNOWN, confusion, mutual_information

# High thresholds leave too few transitions for the rules to follow a change of task.
_CANDIDATES = np.arange(25, 76, 5)
_SMOOTHING_PERCENTILES = 10


class Rules:
    """The state of the three rules. A label holds from one transition to the next."""

    def __init__(self, rule: int) -> None:
        self._rule = rule
        self._gap: dict[int, int] = {}  # how often each label came since the last transition
        self._majorities = (UNKNOWN, UNKNOWN)
        # Each rule's labels at the transition before last, and at the last.
        self._hr1 = self._hr2 = self._hr3 = (UNKNOWN, UNKNOWN)

    def push(self, bi_labels: Ints, transitions: list[bool]) -> Ints:
        """The rule's label at each pattern."""
        labels, gap, held = [], self._gap, self._held()
        for bi_label, is_transition in zip(bi_labels.tolist(), transitions, strict=True):
            if is_transition:
                self._at_transition(bi_label)
                held = self._held()
            gap[bi_label] = gap.get(bi_label, 0) + 1
            labels.append(held)
        return np.array(labels, dtype=int)

    def _held(self) -> int:
        return (self._hr1, self._hr2, self._hr3)[self._rule - 1][1]

    def _at_transition(self, bi_label: int) -> None:
        """Each rule builds on the one before it, so all three advance together."""
        majority = max(self._gap, key=self._gap.__getitem__, default=UNKNOWN)
        self._majorities = (self._majorities[1], majority)
        self._gap.clear()

        hr1 = bi_label if self._majorities == (bi_label, bi_label) else UNKNOWN
        confirmed = hr1 if hr1 == self._hr1[0] else UNKNOWN
        hr2 = self._hr2[1] if hr1 in (UNKNOWN, self._hr2[1]) else confirmed
        hr3 = self._hr3[1] if confirmed in (UNKNOWN, self._hr3[0]) else confirmed
        self._hr1 = (self._hr1[1], hr1)
        self._hr2 = (self._hr2[1], hr2)
        self._hr3 = (self._hr3[1], hr3)


@dataclass(eq=False)
class HeuristicRule(Supervisor, kind="heuristic-rule"):
    """Without a `percentile`, the threshold with the most held-out mutual information is taken."""

    rule: int
    percentile: int | None = None
    percentile_: int = field(init=False)

    def fit(self, training: TrainingSet, held_out: Callable[[], list[HeldOut]]) -> Self:
        if self.percentile is not None:
            self.percentile_ = self.percentile
        elif stretches := held_out():
            tasks = len(training.tasks)
            bits = [self._information(int(each), stretches, tasks) for each in _CANDIDATES]
            self.percentile_ = _best_percentile(np.array(bits))
        else:
            self.percentile_ = MEDIAN
        return self

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        return _RuleRun(self.rule, analysis.detector.threshold(self.percentile_))

    @property
    def transition_percentile(self) -> int:
        return self.percentile_

    def _information(self, percentile: int, stretches: list[HeldOut], tasks: int) -> float:
        counts = np.zeros((tasks, tasks + 1), dtype=int)
        for held in stretches:
            threshold = held.analysis.detector.threshold(percentile)
            labels = _RuleRun(self.rule, threshold).labels(held.trace)
            counts += confusion(held.cues.task[held.cues.counts], labels[held.cues.counts], tasks)
        return mutual_information(counts)


class _RuleRun:
    """A rule over a stream, with its transitions found at one threshold of the index."""

    def __init__(self, rule: int, threshold: float) -> None:
        self._rules = Rules(rule)
        self._threshold = threshold

    def __call__(self, seen: Observations) -> tuple[Ints, Floats]:
        return self.labels(seen.trace), softmax(seen.evidence)

    def labels(self, trace: CanonicalTrace) -> Ints:
        transitions = crossings(trace.index, trace.previous_index, self._threshold)
        return self._rules.push(trace.bi_label, transitions)


def _best_percentile(bits: Floats) -> int:
    """The top of the smoothed curve, or the median if the top gains less than the curve jitters.

    One transition more or less can hold a label for many seconds, so the highest single point is
    mostly luck.
    """
    weights = np.exp(-(((_CANDIDATES[:, None] - _CANDIDATES) / _SMOOTHING_PERCENTILES) ** 2) / 2)
    smooth = weights @ bits / weights.sum(axis=1)
    gain = smooth.max() - smooth[_CANDIDATES == MEDIAN][0]
    return int(_CANDIDATES[smooth.argmax()]) if gain > np.std(bits - smooth, ddof=1) else MEDIAN
