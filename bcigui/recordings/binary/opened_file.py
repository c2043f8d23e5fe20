"""What a file states, before anything is chosen or converted. Each format gives one of these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.recording import Event

BREAK = "boundary"
"""The name of an event at which the signal is not continuous."""

Read = Callable[[Sequence[int], int, int], Floats]
"""`read(channels, start, stop)` gives stored values as (samples, channels), of one rate."""


@dataclass(frozen=True)
class FileChannel:
    """One channel as the header describes it, EEG or not.

    A stored value times `gain`, plus `offset`, is in `unit`. An empty text is not stated.
    """

    label: str
    rate: float
    samples: int
    unit: str = ""
    gain: float = 1.0
    offset: float = 0.0
    type: str = ""
    bad: bool = False
    is_state: bool = False
    """A number that the recording program kept with each sample. It idles at 0."""


@dataclass(eq=False)
class OpenedFile:
    """A binary file with its header read: every channel, the events, and a way to its samples."""

    path: Path
    channels: list[FileChannel]
    read: Read
    events: list[Event] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    description: str = ""
    started: datetime | None = None


def damaged(path: Path, fault: str) -> BciguiError:
    """The error for a file that makes no sense. `fault` continues a sentence about it."""
    return BciguiError(
        f"{path} {fault}: it is cut short, damaged or of another format. "
        "Copy it again from its source."
    )


def misfit(path: Path, expected: int) -> BciguiError:
    """The error for a file that does not have the `expected` number of bytes."""
    return BciguiError(
        f"The size of {path} does not fit its header: it has {path.stat().st_size:,} bytes, not "
        f"{expected:,}. It was cut or changed, for example by a transfer as text. "
        "Copy it again from its source."
    )


def check_event_count(path: Path, count: int) -> None:
    if count > MOST_EVENTS:
        raise BciguiError(
            f"{path} claims more than the {MOST_EVENTS:,} events that bcigui takes. If that is "
            "true, split it; otherwise it is damaged, so copy it again from its source."
        )


def header_text(content: bytes) -> str:
    """Headers are meant to be ASCII, but hold UTF-8 or Western letters too."""
    content = content.split(b"\0")[0]
    try:
        return content.decode().strip()
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace").strip()
