"""What the operator excluded from training, kept in a file beside the recording."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing
from bcigui.common.text import read_text
from bcigui.recordings.recording import WINDOW_SECONDS, Recording

VERSION = 1
_SUFFIX = ".edits.json"
_ROUNDING = 1e-6


@dataclass(frozen=True, order=True)
class Stretch:
    """An excluded time, in seconds from the recording's start."""

    start: float
    stop: float
    reason: str = ""


@dataclass(frozen=True)
class Edits:
    """The channels and stretches of one recording that training leaves out. `|` joins two."""

    channels: tuple[str, ...] = ()
    stretches: tuple[Stretch, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.channels or self.stretches)

    def __or__(self, other: "Edits") -> "Edits":
        channels = dict.fromkeys((*self.channels, *other.channels))
        return Edits(tuple(channels), tuple(sorted({*self.stretches, *other.stretches})))

    def without(self, dropped: Iterable[str | Stretch]) -> "Edits":
        dropped = set(dropped)
        return replace(
            self,
            channels=tuple(each for each in self.channels if each not in dropped),
            stretches=tuple(each for each in self.stretches if each not in dropped),
        )

    @property
    def seconds(self) -> float:
        """What the stretches cover. Where they overlap, a second counts once."""
        total, reached = 0.0, -math.inf
        for each in sorted(self.stretches):
            total += max(0.0, each.stop - max(each.start, reached))
            reached = max(reached, each.stop)
        return total

    def touch(self, times: Floats) -> Bools:
        """Which of the patterns that end at these times, in order, hold any excluded sample."""
        touched = np.zeros(len(times), dtype=bool)
        for each in self.stretches:
            ends = (each.start + _ROUNDING, each.stop + WINDOW_SECONDS - _ROUNDING)
            touched[slice(*np.searchsorted(times, ends))] = True
        return touched


def edits_path(recording: Recording) -> Path:
    return recording.path.with_name(recording.name + _SUFFIX)


def read_edits(recording: Recording) -> Edits:
    """Empty if there is no file. One that is damaged, or is another recording's, is refused."""
    path = edits_path(recording)
    if not path.is_file():
        return Edits()
    way_out = "Mend it, or delete it to drop the edits."
    try:
        content = json.loads(read_text(path))
        if content["version"] > VERSION:
            raise BciguiError(f"{path} was written by a newer bcigui. Update bcigui.")
        stretches = [
            Stretch(float(each["start"]), float(each["stop"]), str(each.get("reason", "")))
            for each in content["stretches"]
        ]
        channels, samples = content["channels"], content["samples"]
        if not isinstance(channels, list) or not all(isinstance(each, str) for each in channels):
            raise ValueError("the channels are no list of names")
        if not all(-math.inf < each.start < each.stop < math.inf for each in stretches):
            raise ValueError("a stretch ends before it starts")
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise BciguiError(f"{path} is damaged ({cause}). {way_out}") from error
    if samples != recording.sample_count:
        raise BciguiError(
            f"{path} belongs to a recording of {samples} samples, but {recording.name} has "
            f"{recording.sample_count}. {way_out}"
        )
    return Edits(tuple(channels), tuple(sorted(stretches)))


def save_edits(recording: Recording, edits: Edits) -> None:
    content = {"version": VERSION, "samples": recording.sample_count} | asdict(edits)
    with replacing(edits_path(recording)) as file:
        file.write(json.dumps(content, indent=1).encode())
