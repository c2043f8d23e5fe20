"""A rig joins one kind of source to the loop."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from time import monotonic
from typing import TYPE_CHECKING

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.experiment.guard import Reason, reason_in
from bcigui.experiment.messages import Message, Problem
from bcigui.experiment.runs.conductor import Conductor
from bcigui.loop.changes import Change, Halt, SetModel, SetSecondModel
from bcigui.loop.loop import Loop
from bcigui.recordings.recording import Recording, Signal
from bcigui.sources.lsl.receiver import Link
from bcigui.sources.lsl.timing import Health

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol

FASTEST = math.inf
SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, FASTEST)
_PAUSE_SECONDS = 0.015
_LONGEST_SLICE_SECONDS = 2.0


@dataclass(frozen=True)
class Transport:
    """The state of a source that can be paused: a replay, or the simulated subject."""

    playing: bool
    speed: float
    duration: float | None
    seeking: bool


@dataclass(frozen=True)
class LinkView:
    """The state of the connection to an amplifier."""

    state: Link
    health: Health


@dataclass(frozen=True, eq=False)
class RigFacts:
    """What the window knows of a rig from its opening on."""

    name: str
    signal: Signal
    recordable: bool
    warnings: tuple[str, ...] = ()
    skill: float | None = None
    """Of the simulated subject, at first."""
    recording: Recording | None = None
    """Of a replay."""
    own_model: bool = False
    """Whether that was decoded live, and so brings its model."""


class Rig(ABC):
    """It feeds the loop, and is used from one thread only."""

    conductor: Conductor | None = None
    """Of a source that can be recorded."""

    def __init__(self, name: str, loop: Loop) -> None:
        self.name = name
        self.loop = loop
        self.messages = SimpleQueue[Message]()

    @abstractmethod
    def advance(self) -> float:
        """Do a short slice of work. Returns how many seconds to wait before the next."""

    def facts(self) -> RigFacts:
        return RigFacts(self.name, self.loop.signal, recordable=self.conductor is not None)

    def apply(self, change: Change) -> None:
        """A change that the operator makes."""
        self.loop.apply(change)

    def painted(self, serial: int, moment: float) -> None:  # noqa: B027
        """A screen has shown a prompt, at this `time.perf_counter`."""

    def hear_window(self, moment: float) -> None:
        """The window could take a key, at this `time.perf_counter`."""
        if self.conductor:
            self.conductor.hear_window(moment)

    def hold(self) -> Reason | None:
        """Why nothing may move now, if that is so."""
        return reason_in(self.loop)

    def earlier_samples(self, start: int, stop: int) -> Floats:
        """For the display, after a jump. Only a replay can give any."""
        return np.empty((0, self.loop.signal.columns))

    def start_run(self, path: Path, protocol: Protocol | None) -> None:
        if self.conductor is None:
            raise BciguiError(f"{self.name} is a replay. Connect an amplifier to record.")
        self.conductor.start_run(path, protocol)

    def stop_run(self) -> None:
        if self.conductor:
            self.conductor.stop_run()

    def stop(self) -> None:
        """The stop key: feedback and outputs stand until they are released, and a run ends."""
        self.loop.apply(Halt())
        self.stop_run()

    def report(self, problem: str) -> None:
        """After an error in `advance`."""
        self.messages.put(Problem(problem))
        self.stop_after_error()

    def link(self) -> LinkView | None:
        """None for a source that cannot be lost."""
        return None

    def transport(self) -> Transport | None:
        """None for a source that sets its own pace."""
        return None

    def stop_after_error(self) -> None:
        """So that the error does not simply come again. The decoder is its likely cause."""
        if self.loop.model or self.loop.second_model:
            self.loop.apply(SetModel(None))
            self.loop.apply(SetSecondModel(None))
            self.messages.put(Problem("Decoding was switched off. Choose the model again."))

    def close(self) -> None:
        if self.conductor:
            self.conductor.stop_run()


class PacedRig(Rig):
    """For sources that can give samples at any pace: the wall clock only says how many are due."""

    def __init__(self, name: str, loop: Loop) -> None:
        super().__init__(name, loop)
        self.playing = True
        self.speed = 1.0
        self._clock: float | None = None
        self._due = 0.0

    @abstractmethod
    def play(self, count: int) -> None:
        """Feed the next samples to the loop."""

    def set_playing(self, playing: bool) -> None:
        self.playing = playing

    def advance(self) -> float:
        now, before = monotonic(), self._clock
        self._clock = now if self.playing else None
        if not self.playing or before is None:
            return _PAUSE_SECONDS
        most = _LONGEST_SLICE_SECONDS * self.loop.signal.rate
        due = most if self.speed == FASTEST else (now - before) * self.speed * self.loop.signal.rate
        count, self._due = divmod(min(self._due + due, most), 1)
        if count:
            self.play(int(count))
        return 0.001 if self.speed == FASTEST else _PAUSE_SECONDS

    def transport(self) -> Transport:
        return Transport(self.playing, self.speed, duration=None, seeking=False)

    def stop_after_error(self) -> None:
        self.playing &= self.loop.model is not None
        super().stop_after_error()
