"""The events and trials of a running signal, in order of time."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from dataclasses import replace

from bcigui.recordings.recording import Event
from bcigui.recordings.trials import Trial

GAP = "gap"


class CueTrack:
    """Trials never overlap, so both lists can be searched by halving."""

    def __init__(self, events: Iterable[Event] = (), trials: Iterable[Trial] = ()) -> None:
        self._events = sorted(events, key=lambda event: event.onset)
        self._trials = list(trials)
        self.tasks = tuple(sorted({trial.task for trial in self._trials}))

    def mark(self, event: Event) -> None:
        insort(self._events, event, key=lambda each: each.onset)

    def mark_gap(self, time: float) -> None:
        gap = Event(time, 0.0, GAP)
        if gap not in self.events_between(time, time):  # a replay passes it again after a seek
            self.mark(gap)

    def cue(self, task: str | None, time: float, length: float = math.inf) -> None:
        """End the trial that is running, and begin one of `task` unless that is None."""
        if self._trials and self._trials[-1].stop > time:
            time = max(time, self._trials[-1].start)
            self._trials[-1] = replace(self._trials[-1], stop=time)
        if task is not None:
            self._trials.append(Trial(task, time, time + length))
            self.tasks = tuple(sorted({*self.tasks, task}))

    def events_between(self, start: float, stop: float) -> list[Event]:
        first = bisect_left(self._events, start, key=lambda event: event.onset)
        return self._events[first : bisect_right(self._events, stop, key=lambda event: event.onset)]

    def trials_between(self, start: float, stop: float) -> list[Trial]:
        first = bisect_left(self._trials, start, key=lambda trial: trial.stop)
        return self._trials[first : bisect_right(self._trials, stop, key=lambda trial: trial.start)]
