"""When a loop is told of its trials: live as they end, and in a replay by its script."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from bcigui.decoders.decoder import Decoded
from bcigui.decoders.learning import WAIT_SECONDS
from bcigui.loop.changes import TrialOver, Undo
from bcigui.loop.loop import Listener, Loop
from bcigui.loop.script import Script
from bcigui.recordings.edits import read_edits
from bcigui.recordings.recording import WINDOW_SECONDS, Recording
from bcigui.recordings.rejections import rejections_of
from bcigui.recordings.trials import TaskMapping, Trial
from bcigui.sources.chunk import Chunk


def teachable(recording: Recording, mapping: TaskMapping, tasks: Sequence[str]) -> list[Trial]:
    """The trials of these tasks, less those that the file marks as bad or Review has excluded."""
    trials = [each for each in mapping.trials(recording.events) if each.task in tasks]
    unusable = read_edits(recording)
    if rejected := rejections_of(recording, mapping, trials):
        unusable |= rejected.trials | rejected.stretches

    def is_usable(trial: Trial) -> bool:
        stop = min(trial.stop, recording.duration)
        ends = np.append(np.arange(trial.start + WINDOW_SECONDS, stop, WINDOW_SECONDS), stop)
        return not unusable.touch(ends).any()

    return list(filter(is_usable, trials))


def with_trials(script: Script, recording: Recording, trials: Iterable[Trial]) -> Script:
    """The script with these trials in place of any that the run itself was told of."""
    rate, last = recording.signal.rate, recording.sample_count
    lines = [
        (min(math.ceil((each.stop + WAIT_SECONDS) * rate), last), TrialOver(**vars(each)))
        for each in trials
    ]
    return script.without(TrialOver, Undo).merged(lines)


class Teacher(Listener):
    """For a live loop that learns, or whose model is ready-made and so is still to be tested."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self.restarted()
        loop.listeners.append(self)

    def restarted(self) -> None:
        self._done_until = -math.inf
        self._settled: set[float] = set()

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        self._tell_of_trials(self._loop.time - WAIT_SECONDS)

    def finish(self) -> None:
        """The run ends, so its last trial cannot wait."""
        self._tell_of_trials(math.inf)

    def drop(self, task: str | None) -> None:
        """The latest trial of this task was no good."""
        trials = self._loop.cues.trials_between(-math.inf, math.inf)
        if start := [each.start for each in trials if each.task == task][-1:]:
            self._settled.add(start[0])
            if self._loop.lessons:
                self._loop.apply(Undo(start[0]))

    def _tell_of_trials(self, until: float) -> None:
        loop = self._loop
        for trial in loop.cues.trials_between(self._done_until, min(until, loop.time)):
            if self._done_until < trial.stop <= until and trial.start not in self._settled:
                self._done_until = min(trial.stop, loop.time)
                self._settled.add(trial.start)  # one that was cut short must not come again
                if loop.model and (loop.learning or loop.model.is_ready_made):
                    loop.apply(TrialOver(trial.task, trial.start, self._done_until))
