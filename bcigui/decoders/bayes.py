"""The Bayesian supervisor: a causal filter over the intended task. See docs/methods.md."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import OPTIONAL
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.drift import DriftPrior, DriftTracker, after_change
from bcigui.decoders.evidence_axes import EvidenceAxes
from bcigui.decoders.jumps import ChangeModel, JumpStream
from bcigui.decoders.stages import Evidence, HeldOut, Observations, Supervise, Supervisor, softmax
from bcigui.decoders.training_set import TrainingSet

_GAINS = 2.0 ** np.arange(1, 5.5, 0.5)
SHARPNESSES = 2.0 ** np.arange(-7, 0.6, 0.25)
_TIE = 0.02
_LEAST_SEPARATION = 0.15
_OVERLAP_BEATS = 4  # a window is seen in this many beats, so each counts for a quarter
_MOST_NATS_A_BEAT = 20


@dataclass(eq=False)
class BayesFilter(Supervisor, kind="bayes-filter"):
    """Takes any evidence. All that it trusts is measured on held-out trials."""

    follow_drift: bool = True
    use_jumps: bool = True
    changes_: ChangeModel = field(init=False)
    drift_: DriftPrior = field(init=False)
    separation_: float = field(init=False)
    """How much of the distance between the training centres is left on new trials."""
    variance_: float = field(init=False)
    gain_: float = field(init=False)
    """How far new evidence is trusted over the past."""
    sharpness_: float = field(init=False)
    """The power that makes the output a calibrated probability."""
    axes_: EvidenceAxes | None = field(init=False, default=None, metadata=OPTIONAL)
    """For evidence that has no axes of its own."""

    def fit(self, training: TrainingSet, held_out: Callable[[], list[HeldOut]]) -> Self:
        self.changes_ = ChangeModel().fit(training.sessions)
        self.changes_.slope_ *= self.use_jumps
        self.drift_ = DriftPrior.drawn(len(training.tasks) - 1)
        self.drift_.offsets *= self.follow_drift
        # For a training too small to hold anything out.
        self.separation_, self.variance_, self.gain_, self.sharpness_ = 0.5, 1.5, 2.0, 0.5
        if stretches := [
            each
            for each in held_out()
            if (each.cues.counts & each.observations.frames.on_beat).any()
        ]:
            if not isinstance(stretches[0].stage, Discriminant):
                self.axes_ = _measured_axes(stretches)
            self._measure_noise(stretches)
            self._choose_trust(stretches, training)
        return self

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        return _CalibratedRun(self, evidence)

    def axes_for(self, evidence: Evidence) -> Discriminant | EvidenceAxes:
        """What places that stage's evidence among the tasks' centres."""
        if isinstance(evidence, Discriminant):
            return evidence
        return self.axes_ or EvidenceAxes.assumed(self.drift_.offsets.shape[1] + 1)

    def _measure_noise(self, stretches: list[HeldOut]) -> None:
        """Regresses the held-out points on their tasks' centres."""
        by_stage: dict[Evidence, list[tuple[Floats, Floats]]] = {}
        for held in stretches:
            stage, rows = (
                self.axes_for(held.stage),
                held.cues.counts & held.observations.frames.on_beat,
            )
            pair = (
                stage.points(held.observations.evidence[rows]),
                stage.centres_[held.cues.task[rows]],
            )
            by_stage.setdefault(held.stage, []).append(pair)
        # Each fold has its own axes, and its own offset, which is drift and not noise.
        folds = [
            [np.concatenate(each) for each in zip(*pairs, strict=True)]
            for pairs in by_stage.values()
        ]
        points, centres = (
            np.concatenate([fold[n] - fold[n].mean(axis=0) for fold in folds]) for n in (0, 1)
        )
        slope = np.vdot(points, centres) / (np.vdot(centres, centres) + 1e-12)
        self.separation_ = float(np.clip(slope, _LEAST_SEPARATION, 1.0))
        self.variance_ = max(0.25, float(np.mean((points - self.separation_ * centres) ** 2)))

    def _choose_trust(self, stretches: list[HeldOut], training: TrainingSet) -> None:
        """The gain and sharpness with the least log loss, each task weighing alike."""
        logs, cues = [], []
        for held in stretches:
            training.checkpoint()
            rows = held.cues.counts & held.observations.frames.on_beat
            logs.append(np.log(_FilterRun(self, held.stage, _GAINS).push(held.observations)[rows]))
            cues.append(held.cues.task[rows])
        losses = log_losses(np.concatenate(logs), np.concatenate(cues))
        # The loss is flat near its best, and of gains that tie the highest follows soonest.
        gain = np.flatnonzero(losses.min(axis=0) <= losses.min() * (1 + _TIE))[-1]
        self.gain_ = float(_GAINS[gain])
        self.sharpness_ = float(SHARPNESSES[losses[:, gain].argmin()])


def log_losses(log_beliefs: Floats, tasks: Ints) -> Floats:
    """(rows, variants, tasks) -> (SHARPNESSES, variants), with each task weighing alike."""
    weights = 1 / np.bincount(tasks)[tasks]
    of_the_cue = log_beliefs[np.arange(len(tasks)), :, tasks]
    by_task = np.moveaxis(log_beliefs, 2, 0).copy()  # a sum along a short last axis is slow
    return np.array(
        [
            weights @ (np.log(np.exp(power * by_task).sum(axis=0)) - power * of_the_cue)
            for power in SHARPNESSES
        ]
    )


class _CalibratedRun:
    """The filter at its fitted gain, with beliefs that are probabilities."""

    def __init__(self, fitted: BayesFilter, evidence: Evidence) -> None:
        self._run = _FilterRun(fitted, evidence, np.array([fitted.gain_]))
        self._sharpness = fitted.sharpness_

    def __call__(self, seen: Observations) -> tuple[Ints, Floats]:
        beliefs = self._run.push(seen)[:, 0]
        return beliefs.argmax(axis=1), softmax(self._sharpness * np.log(beliefs))


class _FilterRun:
    """Runs the filter for several gains at once."""

    def __init__(self, fitted: BayesFilter, evidence: Evidence, gains: Floats) -> None:
        self._stage = fitted.axes_for(evidence)
        self._changes = fitted.changes_
        self._centres = fitted.separation_ * self._stage.centres_
        self._constants = -(self._centres**2).sum(axis=1) / 2
        variance = fitted.variance_ * _OVERLAP_BEATS
        self._gains = gains[:, None] / variance
        offsets = fitted.drift_.offsets * np.sqrt(fitted.variance_)
        self._drift = DriftTracker(offsets, self._centres, variance)
        self._jumps = JumpStream()
        self._largest_jump = 0.0
        self._beliefs: Floats = np.full((len(gains), len(self._centres)), 1 / len(self._centres))

    def push(self, seen: Observations) -> Floats:
        """(frames, gains, tasks)"""
        points = self._stage.points(seen.evidence)
        jumps = self._measure_jumps(seen)
        beliefs = np.empty((len(points), *self._beliefs.shape))
        for row, on_beat in enumerate(seen.frames.on_beat.tolist()):
            self._largest_jump = max(self._largest_jump, jumps[row])
            if on_beat:
                self._update(points[row], self._changes.chance(self._largest_jump))
                self._largest_jump = 0.0
            beliefs[row] = self._beliefs
        return beliefs

    def _measure_jumps(self, seen: Observations) -> list[float]:
        if not self._changes.slope_:  # they would be ignored
            return [0.0] * len(seen.frames)
        return np.nan_to_num(self._jumps.push(seen.frames)).tolist()

    def _update(self, point: Floats, change: float) -> None:
        """One beat: allow for a change of task, and weigh the point less its drift."""
        scores = self._centres @ (point - self._drift.push(point, change)) + self._constants
        nats = np.maximum(self._gains * (scores - scores.max()), -_MOST_NATS_A_BEAT)
        joint = after_change(self._beliefs, change) * np.exp(nats)
        self._beliefs = joint / joint.sum(axis=1, keepdims=True)


def _measured_axes(stretches: list[HeldOut]) -> EvidenceAxes:
    rows = [(held, held.cues.counts & held.observations.frames.on_beat) for held in stretches]
    return EvidenceAxes.measured(
        np.concatenate([held.observations.evidence[chosen] for held, chosen in rows]),
        np.concatenate([held.cues.task[chosen] for held, chosen in rows]),
    )
