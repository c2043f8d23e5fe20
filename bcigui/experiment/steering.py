"""Tells a simulated subject, who knows nothing of the robot, which task would steer it."""

from collections.abc import Callable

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
        self._next = 0.0

    def look(self) -> None:
        now = self._loop.time
        if now < self._next:
            return
        wanted = self._loop.wanted_task()
        self._next = now + GLANCE_SECONDS
        if wanted != self._task:
            self._task, self._next = wanted, now + _SHORTEST_THOUGHT_SECONDS
            self._intend(wanted)
            self._loop.cues.cue(wanted, now)
