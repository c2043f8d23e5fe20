"""The one guard: it knows every reason not to move, and nothing reaches an output but by it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

from bcigui.experiment.outputs.dispatcher import Dispatcher
from bcigui.loop.changes import Change, Hold
from bcigui.loop.decision import Decision
from bcigui.loop.loop import Listener, Loop

STALE_SECONDS = 1.0
WINDOW_SECONDS = 1.7
_WINDOW_BACK_SECONDS = 0.3  # for an Esc that was pressed during the hang to arrive
_RETELL_SECONDS = 30.0


@dataclass(frozen=True)
class Reason:
    """Why nothing may move: in a few words, and in full with the next step."""

    title: str
    text: str


STOPPED = Reason("Stopped", "Stop holds: nothing moves and no command goes out until Release.")
NO_SIGNAL = Reason("Held: no signal", "No EEG arrives. Commands resume when it does.")
STALE = Reason(
    "Held: late EEG",
    f"Commands were held, as the EEG was over {STALE_SECONDS:g} s old. They resume once it is "
    "fresh. If this recurs, close other programs, and restart the amplifier's with small chunks.",
)
NO_WINDOW = Reason(
    "Held: window busy",
    "Commands were held while the window did not answer, since Stop would not have worked. They "
    "resume by themselves.",
)
WRONG_RATE = Reason(
    "Held: wrong rate",
    "Commands are held, as the amplifier does not deliver the rate that it states.",
)
BAD_SIGNAL = "Held: bad signal"
_LOGGED = {"stale": STALE, "window": NO_WINDOW, "rate": WRONG_RATE}
"""By their names in a `Hold`. They rest on real time, so a replay knows them only from the log."""


def reason_in(loop: Loop) -> Reason | None:
    """The first of the reasons that a loop knows by itself, live or replayed."""
    if loop.stopped:
        return STOPPED
    if loop.held:
        return _LOGGED.get(loop.held, Reason("Held", "The feedback was held here."))
    return Reason(BAD_SIGNAL, loop.signal_alarm) if loop.signal_alarm else None


class Guard(Listener):
    """Passes a live loop's decisions to the outputs, or else halts those once and says why."""

    def __init__(
        self,
        loop: Loop,
        outputs: Dispatcher,
        age_of: Callable[[float], float],
        tell: Callable[[str], object],
        clock: Callable[[], float] = perf_counter,
    ) -> None:
        """`age_of` gives the real seconds since the EEG at a time of the loop was measured."""
        self._loop, self._outputs = loop, outputs
        self._age_of, self._tell, self._clock = age_of, tell, clock
        self._flowing, self._stale = True, False
        self.rate_is_off = False
        self._window_heard: float | None = None  # a run without a window never has a word
        self._window_back = -math.inf
        self._withheld: dict[Reason, float] = {}
        loop.listeners.append(self)

    @property
    def reason(self) -> Reason | None:
        """The one that holds now. Of several, that which the operator must deal with first."""
        if not (self._flowing or self._loop.stopped):
            return NO_SIGNAL
        return reason_in(self._loop) or _LOGGED.get(self._lapse())

    def hear_window(self, moment: float) -> None:
        """The window could take a key at this moment of the clock."""
        if self._window_heard is not None and moment - self._window_heard > WINDOW_SECONDS:
            self._window_back = moment
        self._window_heard = moment

    def before_chunk(self, more_waits: bool) -> None:
        """A backlog whose start is stale is held to its end, or that would come as a burst."""
        stale = self._age_of(self._loop.time) > STALE_SECONDS
        self._flowing, self._stale = True, stale or (self._stale and more_waits)
        self._follow()

    def look(self, flowing: bool) -> None:
        """Often, between chunks. `flowing` is whether the amplifier still sends."""
        self._flowing = flowing
        self._follow()

    def changed(self, change: Change) -> None:
        self._outputs.use(self._loop.model)
        if reason_in(self._loop):
            self._outputs.halt()

    def decided(self, decisions: list[Decision]) -> None:
        for decision in decisions:
            # Once more, since decoding or an output may have taken long.
            self._stale |= self._age_of(decision.time) > STALE_SECONDS
            if reason := self.reason or (decision.alarm and Reason(BAD_SIGNAL, decision.alarm)):
                self._outputs.halt()
                self._explain(reason)
            else:
                self._outputs.send(decision)

    def _lapse(self) -> str:
        """The name of the logged reason that applies now, or ''."""
        if self._stale:
            return "stale"
        heard = self._window_heard
        if heard is not None and (
            self._clock() - heard > WINDOW_SECONDS
            or heard - self._window_back < _WINDOW_BACK_SECONDS
        ):
            return "window"
        return "rate" * self.rate_is_off

    def _follow(self) -> None:
        """The feedback is held by a change, and only between chunks, so that a replay agrees."""
        if not self._loop.stopped and (lapse := self._lapse()) != self._loop.held:
            self._loop.apply(Hold(lapse))
        if self.reason:
            self._outputs.halt()

    def _explain(self, reason: Reason) -> None:
        """Once for a hold that lasts or keeps coming back. The operator knows of a Stop."""
        if reason.title == BAD_SIGNAL:  # it is told with the faults that hold nothing
            return
        now = self._clock()
        if reason != STOPPED and now - self._withheld.get(reason, -math.inf) > _RETELL_SECONDS:
            self._tell(reason.text)
        self._withheld[reason] = now
