"""What every reader returns. Microvolts and seconds."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Floats

PATTERN_RATE = 16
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


@dataclass(frozen=True, eq=False)
class Recording:
    """A signal with its events. `read(start, stop)` gives those samples as (samples, columns).

    Time is the sample clock: sample i is at i / rate, also after a gap. `gaps` holds the first
    sample after each break in the signal.
    """

    path: Path
    signal: Signal
    sample_count: int
    read: Callable[[int, int], Floats]
    events: tuple[Event, ...] = ()
    gaps: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def duration(self) -> float:
        return self.sample_count / self.signal.rate

    @cached_property
    def fingerprint(self) -> str:
        """Recognises the same samples under another file name."""
        middle = self.sample_count // 2
        excerpt = self.read(middle, min(middle + 256, self.sample_count)).astype("<f4")
        return hashlib.sha256(b"%d" % self.sample_count + excerpt.tobytes()).hexdigest()[:16]

    def spans(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, int]]:
        """Sample ranges that are small enough to read at once and never cross a gap."""
        stop = self.sample_count if stop is None else min(stop, self.sample_count)
        size = max(1, _VALUES_PER_CHUNK // self.signal.columns)
        while start < stop:
            end = min(start + size, stop, *(gap for gap in self.gaps if gap > start))
            yield start, end
            start = end


def array_reader(samples: Floats) -> Callable[[int, int], Floats]:
    """The `read` of a recording that is held in memory."""
    return lambda start, stop: np.asarray(samples[start:stop], dtype=float)
