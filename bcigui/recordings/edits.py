"""What the operator excluded from training, kept in a file beside the recording."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.edited_json import EditedJson
from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing
from bcigui.common.text import listed, quoted
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import WINDOW_SECONDS, Recording

VERSION = 1
_SUFFIX = ".edits.json"
_ROUNDING = 1e-6
_WAY_OUT = "Mend it, or delete it to drop the edits."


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
    def items(self) -> tuple[str | Stretch, ...]:
        return (*self.channels, *self.stretches)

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
    """Empty if there is no file. One that is damaged, or names what is not there, is refused."""
    path = edits_path(recording)
    if not path.is_file():
        return Edits()
    file = EditedJson(path, VERSION, _WAY_OUT)
    if (samples := file.get(file.content, "samples", int)) != recording.sample_count:
        raise BciguiError(
            f"{path} belongs to a recording of {samples} samples, but {recording.name} has "
            f"{recording.sample_count}. {_WAY_OUT}"
        )
    names, stretches = (file.get(file.content, key, list) for key in ("channels", "stretches"))
    edits = Edits(
        tuple(file.checked(name, str, "a channel") for name in names),
        tuple(sorted(_stretch(file, each, f"stretch {n}") for n, each in enumerate(stretches, 1))),
    )
    if cause := _misfit(edits, recording):
        raise BciguiError(f"{path} excludes {cause}. {_WAY_OUT}")
    return edits


def edits_note(recording: Recording, edits: Edits) -> str:
    """What a training says of them. Time beyond the recording's ends does not count."""
    inside = (Stretch(max(0, s.start), min(s.stop, recording.duration)) for s in edits.stretches)
    seconds = Edits(stretches=tuple(inside)).seconds
    parts = [*edits.channels, *([f"{seconds:.1f} s"] if edits.stretches else [])]
    return (
        f"Left out of training, as {edits_path(recording).name} says: {listed(parts)}."
        + " Scores still count those seconds." * bool(seconds)
    )


def change_edits(recording: Recording, added: Edits, dropped: Edits) -> tuple[Edits, Edits]:
    """Changes the file as it is now, for another window may have written it meanwhile.

    Returns what it held before, and what it holds now.
    """
    before = read_edits(recording)
    after = before.without(dropped.items) | added
    if cause := _misfit(after, recording):
        raise BciguiError(f"That would exclude {cause}.")
    try:
        save_edits(recording, after)
    except BciguiError as error:
        advice = "Edits are kept beside the recording: copy it there first."
        raise BciguiError(f"{error} {advice}") from error
    return before, after


def save_edits(recording: Recording, edits: Edits) -> None:
    content = {"version": VERSION, "samples": recording.sample_count} | asdict(edits)
    with replacing(edits_path(recording)) as file:
        file.write(json.dumps(content, indent=1).encode())


def _stretch(file: EditedJson, value: object, name: str) -> Stretch:
    table = file.checked(value, dict, name)
    start, stop = (file.get(table, key, float, name) for key in ("start", "stop"))
    if not start < stop:
        raise file.fault(f"{name} stops at {stop:g} s, which is not after its start at {start:g} s")
    return Stretch(start, stop, str(table.get("reason") or ""))


def _misfit(edits: Edits, recording: Recording) -> str:
    """What they name that the recording does not have, and so would exclude nothing."""
    names = recording.signal.channels
    unread = recording.choices.columns if recording.choices and recording.options.columns else ()
    found = find_channels(edits.channels, (*names, *unread))
    if None in found:
        lacking = quoted(edits.channels[found.index(None)])
        return f"the channel {lacking}, but {recording.name} has {listed(names, 64)}"
    for each in edits.stretches:
        if each.start >= recording.duration or each.stop <= 0:
            return (
                f"{each.start:g} to {each.stop:g} s, but {recording.name} lasts "
                f"{recording.duration:.1f} s. Times are in seconds from its start"
            )
    return ""
