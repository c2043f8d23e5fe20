"""What every format gets of a recording: channel names, annotations and samples."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import bcigui
from bcigui.common.arrays import Floats
from bcigui.common.progress import Progress
from bcigui.common.text import listed
from bcigui.recordings.event_names import marks_bad
from bcigui.recordings.recording import EXPORT_MARK, NOTE_PREFIX, Event, Recording

_GAP_NAMES = ("BAD boundary", "EDGE boundary")  # MNE neither epochs nor filters across these
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]+")


@dataclass(eq=False)
class Contents:
    """A recording on its way out, with channel names and annotations that may still change.

    Each format fits these to its limits, and says in `warnings` what that changed.
    """

    recording: Recording
    channels: list[str]
    annotations: list[Event]
    warnings: list[str] = field(default_factory=list)

    @property
    def description(self) -> str:
        """The text by which bcigui knows its own exports, and whether the EEG is simulated."""
        return (
            f"{EXPORT_MARK} {bcigui.__version__}"
            + ": simulated EEG" * self.recording.signal.simulated
        )

    @property
    def bad_channels(self) -> list[str]:
        bad, originals = self.recording.bad_channels, self.recording.signal.channels
        return [new for old, new in zip(originals, self.channels, strict=True) if old in bad]

    def fit_channels(self, fit: Callable[[str], str], longest: int | None = None) -> None:
        """Rename the channels that a format cannot hold, and keep all names distinct."""
        old = self.recording.signal.channels
        fitted = [fit(one_line(name))[:longest].strip() for name in old]
        kept = {name for name, new in zip(old, fitted, strict=True) if name == new}
        self.channels = []
        for number, (name, new) in enumerate(zip(old, fitted, strict=True), start=1):
            taken = {*self.channels, *(kept - {name})}
            self.channels.append(_distinct(new or f"EEG{number}", taken, longest))
        self._report("channels", old, self.channels)

    def fit_annotations(self, fit: Callable[[str], str]) -> None:
        """Renames the annotations by `fit`, and warns of those that changed."""
        old = [each.name for each in self.annotations]
        new = [fit(one_line(name)) or "unnamed" for name in old]
        self.annotations = [replace(e, name=n) for e, n in zip(self.annotations, new, strict=True)]
        self._report("events or notes", old, new)

    def fit_rate(self, stored: float) -> None:
        """Where a format rounds the rate, the annotations stay on their samples."""
        rate = self.recording.signal.rate
        if abs(stored / rate - 1) < 1e-12:
            return
        self.annotations = [
            replace(each, onset=each.onset * rate / stored, duration=each.duration * rate / stored)
            for each in self.annotations
        ]
        self.warnings.append(
            f"The format holds the rate of {rate:.12g} Hz as {stored:.12g} Hz. "
            "The events stay on their samples."
        )

    def chunks(self, progress: Progress) -> Iterator[tuple[int, Floats]]:
        """Each chunk's first sample, and its microvolts as (samples, channels)."""
        for start, stop in self.recording.spans():
            progress(start / self.recording.sample_count, f"Exporting {self.recording.name}")
            yield start, self.recording.read(start, stop)

    def as_raw(self, rate: float, progress: Progress) -> Any:
        """MNE's form of it, in volts."""
        import mne

        volts = np.empty((len(self.channels), self.recording.sample_count))
        for start, chunk in self.chunks(progress):
            volts[:, start : start + len(chunk)] = chunk.T * 1e-6
        info = mne.create_info(self.channels, rate, "eeg", verbose="error")
        info["bads"], info["description"] = self.bad_channels, self.description
        raw = mne.io.RawArray(volts, info, verbose="error")
        annotations = mne.Annotations(
            [each.onset for each in self.annotations],
            [each.duration for each in self.annotations],
            [each.name for each in self.annotations],
        )
        return raw.set_annotations(annotations, verbose="error")

    def _report(self, what: str, old: Sequence[str], new: Sequence[str]) -> None:
        pairs = dict.fromkeys(zip(old, new, strict=True))
        if renamed := [f"{before!r} as {after!r}" for before, after in pairs if before != after]:
            self.warnings.append(f"The format cannot hold all {what} as named: {listed(renamed)}.")


def contents_of(recording: Recording) -> Contents:
    """Events keep their names. So do notes that mark a stretch as bad, as MNE acts on those."""
    rate, end = recording.signal.rate, recording.duration
    notes = [
        note if marks_bad(note) else replace(note, name=NOTE_PREFIX + note.name)
        for note in recording.notes
    ]
    gaps = [Event(gap / rate, 0.0, name) for gap in recording.gaps for name in _GAP_NAMES]
    wanted = sorted([*recording.events, *notes, *gaps], key=lambda each: each.onset)
    contents = Contents(recording, list(recording.signal.channels), [], list(recording.warnings))
    moved = []
    for each in wanted:
        onset = min(max(each.onset, 0.0), end)
        stop = min(max(each.onset + each.duration, onset), end)
        if max(abs(onset - each.onset), abs(stop - each.onset - each.duration)) > 0.5 / rate:
            moved.append(each.name)
        contents.annotations.append(Event(onset, stop - onset, each.name))
    if moved:
        contents.warnings.append(
            f"Cut to the signal's length, as they reach beyond it: {listed(moved)}."
        )
    return contents


def one_line(text: str) -> str:
    return _CONTROLS.sub(" ", text).strip()


def as_ascii(text: str) -> str:
    """Accents are dropped, and other letters left out."""
    return unicodedata.normalize("NFKD", text).encode("ascii", errors="ignore").decode()


def _distinct(name: str, taken: set[str], longest: int | None) -> str:
    endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (name[: longest and longest - len(ending)] + ending for ending in endings)
    return next(free for free in names if free not in taken)
