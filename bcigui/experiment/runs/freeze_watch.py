"""Notices a trial that stayed on the subject's screen because bcigui froze."""

import math
from collections.abc import Callable
from time import perf_counter

from bcigui.experiment.runs.cueing import Prompt

_MOST_SECONDS = 1.5


class FreezeWatch:
    """A trial is stretched if it overran while the engine or the window stood still.

    To overrun is not enough: with an amplifier that sends long blocks, every trial does. One that
    the operator calls has no length to overrun, so there the standstill alone counts.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._shown: tuple[Prompt, float] | None = None
        self._ticked = clock()
        self._standstill = 0.0
        self._window_heard = math.inf

    @property
    def spoiled_call(self) -> Prompt | None:
        """The operator's trial that is on the screen, if it will not count."""
        spoiled = self._is_called() and self._standstill > _MOST_SECONDS
        return self._shown[0] if self._shown and spoiled else None

    def hear_window(self, moment: float) -> None:
        """It could take the operator's next call at this `time.perf_counter`."""
        self._window_heard = moment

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
        if self._is_called():  # no prompt falls due that would show a hung window
            self._standstill = max(self._standstill, perf_counter() - self._window_heard)

    def end(self, time: float) -> tuple[Prompt, float] | None:
        """The prompt that ends now and its length, if it was stretched."""
        self.tick()
        shown, self._shown = self._shown, None
        if shown is None:
            return None
        prompt, seconds = shown[0], time - shown[1]
        overrun = math.inf if math.isinf(prompt.seconds) else seconds - prompt.seconds
        return (prompt, seconds) if min(overrun, self._standstill) > _MOST_SECONDS else None

    def _is_called(self) -> bool:
        return self._shown is not None and math.isinf(self._shown[0].seconds)
