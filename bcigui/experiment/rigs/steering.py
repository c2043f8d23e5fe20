"""Tells a simulated subject, who knows nothing of the feedback, which task would steer it."""

from collections.abc import Callable

from bcigui.loop.loop import Loop

GLANCE_SECONDS = 0.25
_SHORTEST_THOUGHT_SECONDS = 1.0


class Steering:
    """It looks at the feedback four times a second, and holds a thought for one at least."""

    def __init__(self, loop: Loop, intend: Callable[[str | None], object]) -> None:
        self._loop = loop
        self._intend = intend
        self.forget()

    def forget(self) -> None:
        """For when the loop has restarted, or a protocol has given cues of its own."""
        self._task: str | None = None
        self._thought: str | None = None
        self._next = 0.0

    def look(self) -> None:
        now = self._loop.time
        if now < self._next:
            return
        wanted = self._loop.feedback.call(lambda each: each.wanted_task())
        thought = self._loop.feedback.call(lambda each: each.thought())
        self._next = now + GLANCE_SECONDS
        if (wanted, thought) != (self._task, self._thought):
            self._intend(thought)
            if wanted != self._task:
                self._loop.cues.cue(wanted, now)
            self._task, self._thought = wanted, thought
            self._next = now + _SHORTEST_THOUGHT_SECONDS
