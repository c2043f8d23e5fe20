"""Frames with their cues: what decoders are trained and validated on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.columns import Columns
from bcigui.features.frames import Frames
from bcigui.recordings.rejections import Rejections
from bcigui.recordings.trials import Trial

NO_CUE = -1
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Cues(Columns):
    """What was asked for at each frame or decision."""

    task: Ints
    trial: Ints
    """Both are NO_CUE between trials."""
    counts: Bools
    """In a trial, and past the time to skip."""
    since: Floats
    """Seconds since the trial began."""

    def at_trial_ends(self) -> "Cues":
        """The same, with only the last row of each trial counting."""
        return replace(self, counts=self.counts & (np.diff(self.trial, append=NO_CUE) != 0))


@dataclass(frozen=True, eq=False)
class Session:
    """An unbroken stretch of one recording; `file` numbers that recording."""

    file: int
    frames: Frames
    cues: Cues
    at_rest: bool = False
    """Whether its recording had no cues, and was declared to be rest."""

    def __getitem__(self, rows: slice | Bools) -> "Session":
        return Session(self.file, self.frames[rows], self.cues[rows], self.at_rest)

    @property
    def labelled(self) -> Bools:
        """The frames to learn from."""
        return self.cues.counts & self.frames.valid

    @property
    def labelled_beats(self) -> Bools:
        return self.labelled & self.frames.on_beat

    def only_valid(self) -> "Session":
        return self if self.frames.valid.all() else self[self.frames.valid]

    def without(self, excluded: Bools) -> "Session":
        """The same, with those frames as useless as artefacts."""
        if not excluded.any():
            return self
        return replace(self, frames=replace(self.frames, valid=self.frames.valid & ~excluded))

    def less(self, rejected: Rejections | None) -> "Session":
        """Without what its file marks as unusable. Unlike edits, that is not scored either."""
        if rejected is None:
            return self
        marked = (rejected.trials | rejected.stretches).touch(self.frames.time)
        cues = replace(self.cues, counts=self.cues.counts & ~marked)
        return replace(self, cues=cues).without(marked)


def cues_at(times: Floats, trials: Sequence[Trial], tasks: Sequence[str], skip: float) -> Cues:
    """A frame belongs to the trial in which its data end. Trials of other tasks are no cue."""
    known = [trial for trial in trials if trial.task in tasks]
    starts = np.array([-np.inf, *(trial.start for trial in known)])
    stops = np.array([-np.inf, *(trial.stop for trial in known)])
    numbers = np.array([NO_CUE, *(tasks.index(trial.task) for trial in known)])
    latest = np.searchsorted(starts, times - _ROUNDING) - 1
    inside = times <= stops[latest] + _ROUNDING
    return Cues(
        task=np.where(inside, numbers[latest], NO_CUE),
        trial=np.where(inside, latest - 1, NO_CUE),
        counts=inside & (times >= starts[latest] + skip - _ROUNDING),
        since=times - starts[latest],
    )
