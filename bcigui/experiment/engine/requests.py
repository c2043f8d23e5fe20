"""All that the window can ask of a rig. A `Change` is one too; the others change no decision."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from bcigui.loop.changes import Change, Halt, HandOver, PressKey, Release

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol


@dataclass(frozen=True)
class StartRun:
    """Record to a new file. Without a protocol there are no cues."""

    path: Path
    protocol: Protocol | None = None


@dataclass(frozen=True)
class Stop:
    """The stop key: halt, and end any run."""


@dataclass(frozen=True)
class EndRun:
    """End any run, and halt nothing."""


@dataclass(frozen=True)
class StillHere:
    """The window could take the stop key at `moment` of `time.perf_counter`."""

    moment: float


@dataclass(frozen=True)
class FlagChannel:
    """Mark or unmark one channel as bad, whatever else has been marked meanwhile."""

    name: str
    bad: bool


@dataclass(frozen=True)
class Painted:
    """A screen has shown a prompt, at `moment` of `time.perf_counter`, which processes share."""

    serial: int
    moment: float


@dataclass(frozen=True)
class PauseCues:
    """Pause the protocol, or resume it."""

    paused: bool


@dataclass(frozen=True)
class CallTask:
    """Cue the protocol's task of this number, from 0."""

    number: int


@dataclass(frozen=True)
class DiscardTrial:
    """Drop the present or last trial."""


@dataclass(frozen=True)
class Note:
    """The operator's text, for the recording."""

    text: str


@dataclass(frozen=True)
class Play:
    """Play or pause a replay or the simulated subject."""

    playing: bool


@dataclass(frozen=True)
class SetSpeed:
    """Seconds of signal for each second of the clock."""

    speed: float


@dataclass(frozen=True)
class Seek:
    """Go to this time. The simulated subject can only go forward."""

    seconds: float


@dataclass(frozen=True)
class SetSkill:
    """Of the simulated subject, from 0 to 1."""

    skill: float


Request = (
    Change
    | (StartRun | Stop | EndRun | StillHere | FlagChannel)
    | (Painted | PauseCues | CallTask | DiscardTrial | Note)
    | (Play | SetSpeed | Seek | SetSkill)
)
Urgent = (
    (Halt | Release | StillHere)  # in one lane, so that no earlier Release undoes a Stop
    | (HandOver | PressKey | Painted | PauseCues | CallTask | DiscardTrial | Note)
)
"""Those that belong to their moment. They overtake a model that is still on its way."""
