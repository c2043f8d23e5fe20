"""When a loop is told of its trials: live as they end, and in a replay by its script."""

import math
from collections.abc import Iterable

from bcigui.decoders.decoder import Decoded
from bcigui.loop.changes import TrialOver, Undo
from bcigui.loop.loop import Listener, Loop
from bcigui.loop.script import Script
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import Trial
from bcigui.sources.chunk import Chunk

WAIT_SECONDS = 2.5
"""After a trial, so that the guard can name a fault that began in it."""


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
        self._dropped: set[float] = set()
        self._last_learned: float | None = None

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        self._tell_of_trials(self._loop.time - WAIT_SECONDS)

    def finish(self) -> None:
        """The run ends, so its last trial cannot wait."""
        self._tell_of_trials(math.inf)

    def drop(self, task: str | None) -> None:
        """The latest trial of this task was no good."""
        trials = self._loop.cues.trials_between(-math.inf, math.inf)
        if start := [each.start for each in trials if each.task == task][-1:]:
            self._dropped.add(start[0])
            if self._last_learned == start[0] and self._loop.lessons == self._lessons_then:
                self._loop.apply(Undo())
                self._last_learned = None

    def _tell_of_trials(self, until: float) -> None:
        loop = self._loop
        for trial in loop.cues.trials_between(self._done_until, min(until, loop.time)):
            if not self._done_until < trial.stop <= until:
                continue
            self._done_until, before = trial.stop, loop.lessons
            wanted = loop.model and (loop.learning or loop.model.is_ready_made)
            if wanted and trial.start not in self._dropped:
                loop.apply(TrialOver(trial.task, trial.start, min(trial.stop, loop.time)))
            if loop.lessons > before:
                self._last_learned, self._lessons_then = trial.start, loop.lessons
