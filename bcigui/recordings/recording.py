"""What every reader returns. Microvolts and seconds."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.fingerprint import fingerprint_of
from bcigui.recordings.options import NO_OPTIONS, Choices, ReadOptions

PATTERN_RATE = 16
WINDOW_SECONDS = 1.0
"""How much signal one pattern is made of."""
EXPORT_MARK = "Exported by bcigui"
"""In each export's header. Only a file that has it is ever replaced."""
NOTE_PREFIX = "note: "
"""Marks a note in a format that has only annotations."""
_VALUES_PER_CHUNK = 1 << 20


@dataclass(frozen=True)
class Signal:
    """The layout of a stream of samples.

    Raw EEG has one column a channel. A pattern table has `frequencies`, and one column for each
    frequency of each channel, channel after channel.
    """

    channels: tuple[str, ...]
    rate: float
    frequencies: tuple[float, ...] = ()
    simulated: bool = False

    @property
    def is_table(self) -> bool:
        return bool(self.frequencies)

    @property
    def columns(self) -> int:
        return len(self.channels) * max(1, len(self.frequencies))


@dataclass(frozen=True)
class Event:
    """Something that happened. `code` is the file's own number for it, where it got a name."""

    onset: float
    duration: float
    name: str
    code: str = ""
    exact: bool = False
    """Whether the duration is known to be the task's, however short."""


@dataclass(frozen=True)
class LoggedChange:
    """A change to a live run as its log holds it. It held from `sample` on."""

    sample: int
    setting: str
    value: Any
    feedback: str = ""
    """Whose setting it is, if it is not the loop's own."""


@dataclass(frozen=True, eq=False)
class Recording:
    """A signal with its events. `read(start, stop)` gives those samples as (samples, columns).

    Time is the sample clock: sample i is at i / rate, also after a gap. `gaps` holds the first
    sample after each break in the signal, in order.
    """

    path: Path
    signal: Signal
    sample_count: int
    read: Callable[[int, int], Floats]
    events: tuple[Event, ...] = ()
    gaps: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[Event, ...] = ()
    changes: tuple[LoggedChange, ...] = ()
    labels_path: Path | None = None
    options: ReadOptions = NO_OPTIONS
    """Those that it was opened with, and so must be opened with again."""
    choices: Choices | None = None
    log_version: int = 0
    """Of a run that bcigui recorded."""
    slips: frozenset[int] = frozenset()
    """The gaps of only a few samples, which break nothing."""
    feedback_trials: tuple[dict[str, Any], ...] = ()
    """Their entries in the run's log. `outcomes_of` reads them."""
    started: datetime | None = None
    """The local date and time of its start, if the file states them."""

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def duration(self) -> float:
        return self.sample_count / self.signal.rate

    @property
    def bad_channels(self) -> set[str]:
        """Those that were marked bad at any time."""
        return {name for change in self.bad_channel_changes for name in change.value}

    @property
    def bad_channel_changes(self) -> list[LoggedChange]:
        changes = self.changes
        return [each for each in changes if each.setting == "bad_channels" and not each.feedback]

    def breaks_before(self, sample: int) -> bool:
        """Whether this is the first sample after a break."""
        place = bisect_right(self.gaps, sample)
        return place > 0 and self.gaps[place - 1] == sample and sample not in self.slips

    @cached_property
    def _cuts(self) -> list[int]:
        return sorted({*self.gaps, *(change.sample for change in self.changes), self.sample_count})

    @cached_property
    def fingerprint(self) -> str:
        """Recognises these samples under another name; see `overlap`. Reads them all once."""
        return fingerprint_of(self.read(start, stop) for start, stop in self.spans())

    def spans(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, int]]:
        """Sample ranges that are small enough to read at once and cross no gap or change."""
        stop = self.sample_count if stop is None else min(stop, self.sample_count)
        size = max(1, _VALUES_PER_CHUNK // self.signal.columns)
        while start < stop:
            end = min(start + size, stop, self._cuts[bisect_right(self._cuts, start)])
            yield start, end
            start = end


def array_reader(samples: Floats) -> Callable[[int, int], Floats]:
    """The `read` of a recording that is held in memory."""
    return lambda start, stop: np.asarray(samples[start:stop], dtype=float)
