"""Tells a simulated subject, who knows nothing of the feedback, which task would steer it."""

from collections.abc import Callable

from bcigui.experiment.feedback.cursor_settings import DISSATISFIED
from bcigui.experiment.loop import Loop

GLANCE_SECONDS = 0.25
_SHORTEST_THOUGHT_SECONDS = 1.0


class Steering:
    def __init__(self, loop: Loop, intend: Callable[[str | None], object]) -> None:
        self._loop = loop
        self._intend = intend
        self.forget()

    def forget(self) -> None:
        """For when the loop has restarted, or a protocol has given cues of its own."""
        self._task: str | None = None
        self._displeased = False
        self._next = 0.0

    def look(self) -> None:
        now = self._loop.time
        if now < self._next:
            return
        wanted, displeased = self._loop.wanted_task(), self._loop.cursor.displeases()
        self._next = now + GLANCE_SECONDS
        if (wanted, displeased) != (self._task, self._displeased):
            self._intend(f"{wanted} {DISSATISFIED}" if displeased else wanted)
            if wanted != self._task:
                self._loop.cues.cue(wanted, now)
            self._task, self._displeased = wanted, displeased
            self._next = now + _SHORTEST_THOUGHT_SECONDS
