"""How far the pattern jumps from one frame to the next, and what that says of a change of task."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.storable import Storable
from bcigui.decoders.sessions import NO_CUE, Session
from bcigui.features.frames import BEAT, Frames

_CLEAR_SEPARATION = 2.0  # standard deviations


class JumpStream:
    """The distance between consecutive normalised patterns. NaN where one of them is missing."""

    def __init__(self) -> None:
        self._pattern: Floats | None = None
        self._step = 0

    def push(self, frames: Frames) -> Floats:
        patterns = frames.patterns
        first = patterns[:1] * np.nan if self._pattern is None else self._pattern
        jumps = np.sqrt((np.diff(patterns, axis=0, prepend=first) ** 2).sum(axis=1))
        jumps[np.diff(frames.step, prepend=self._step) != 1] = np.nan
        self._pattern, self._step = patterns[-1:], int(frames.step[-1])
        return jumps


@dataclass(eq=False)
class ChangeModel(Storable, kind="change-model"):
    """The chance that the task changes within one beat, given the largest jump in it.

    It has no memory: neither the time since the last change nor the order of tasks counts. Log
    jumps are taken as Gaussian with and without a change; unless those lie clearly apart, as at
    the seams of data set V, jumps are ignored.
    """

    rate_: float = field(init=False)
    slope_: float = field(init=False)
    middle_: float = field(init=False)
    doubt_: float = field(init=False)
    """The share of changes that may show no jump, and of jumps that may be no change."""

    def fit(self, sessions: Sequence[Session]) -> Self:
        parts = [_beats(session.only_valid()) for session in sessions if session.frames.valid.any()]
        jumps, changed = (np.concatenate(each) for each in zip(*parts, strict=True))
        self.rate_ = min(0.5, float(changed.sum() + 1) / (len(changed) + 2))
        self.doubt_ = 1 / (float(changed.sum()) + 2)
        self.slope_ = self.middle_ = 0.0
        at_changes, elsewhere = (
            np.log(jumps[chosen & (jumps > 0)]) for chosen in (changed, ~changed)
        )
        if min(len(at_changes), len(elsewhere)) >= 3:
            distance, variance = at_changes.mean() - elsewhere.mean(), elsewhere.var() + 1e-9
            if distance > _CLEAR_SEPARATION * np.sqrt(variance):
                self.slope_ = float(distance / variance)
                self.middle_ = float(at_changes.mean() + elsewhere.mean()) / 2
        return self

    def chance(self, jump: float) -> float:
        """Of a change in a beat whose largest jump is this."""
        if not (self.slope_ and jump > 0):
            return self.rate_
        from scipy.special import expit, logit

        likely = float(expit(logit(self.rate_) + self.slope_ * (np.log(jump) - self.middle_)))
        return (1 - self.doubt_) * likely + self.doubt_ * self.rate_


def _beats(session: Session) -> tuple[Floats, Bools]:
    """For each beat: its largest jump, and whether another task began in it."""
    beat = (session.frames.step - 1) // BEAT
    starts = np.flatnonzero(np.diff(beat, prepend=-1))
    cued = np.flatnonzero(session.cues.task != NO_CUE)
    changed = np.zeros(len(beat), dtype=bool)
    changed[cued[1:]] = np.diff(session.cues.task[cued]) != 0
    jumps = np.nan_to_num(JumpStream().push(session.frames))
    return np.maximum.reduceat(jumps, starts), np.logical_or.reduceat(changed, starts)
