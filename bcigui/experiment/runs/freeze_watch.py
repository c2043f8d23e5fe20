"""Notices a trial that stayed on the subject's screen because bcigui froze."""

from collections.abc import Callable

from bcigui.experiment.runs.cueing import Prompt

_MOST_SECONDS = 1.5


class FreezeWatch:
    """A trial is stretched if it overran while the engine or the window stood still.

    To overrun is not enough: with an amplifier that sends long blocks, every trial does.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._shown: tuple[Prompt, float] | None = None
        self._ticked = clock()
        self._standstill = 0.0

    def begin(self, prompt: Prompt, time: float) -> None:
        """It was painted at this time of the loop."""
        self._shown = (prompt, time) if prompt.task else None
        self._standstill = 0.0

    def forget(self, prompt: Prompt) -> None:
        if self._shown and self._shown[0] is prompt:
            self._shown = None

    def tick(self, unpainted_since: float | None = None) -> None:
        """`unpainted_since` is when the window was given a prompt that it has yet to show."""
        now = self._clock()
        since = self._ticked if unpainted_since is None else min(self._ticked, unpainted_since)
        self._standstill, self._ticked = max(self._standstill, now - since), now

    def end(self, time: float) -> tuple[Prompt, float] | None:
        """The prompt that ends now and its length, if it was stretched."""
        self.tick()
        shown, self._shown = self._shown, None
        if shown is None:
            return None
        prompt, seconds = shown[0], time - shown[1]
        overrun = min(seconds - prompt.seconds, self._standstill)
        return (prompt, seconds) if overrun > _MOST_SECONDS else None
