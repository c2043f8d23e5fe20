"""Receives one stream on a thread of its own, and finds it again when it is lost."""

import re
import threading
import typing
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from queue import SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.stream_header import StreamHeader
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.discovery import OPEN_SECONDS, Directory, Found, inlet_errors

STALL_SECONDS = 1.2
_REOPEN_SECONDS = 20.0
_OFFSET_SECONDS = 5.0
_LOOK_SECONDS = 0.5
_PULL_SECONDS = 0.05
_PULL_SAMPLES = 1024
_BREATH_SECONDS = 0.004
_BEHIND_SECONDS = 0.1
_CATCH_UP_SECONDS = 0.3
# pylsl makes up a long number at every start, and some programs a UUID.
MADE_UP_ID = re.compile(r"|-?\d{15,}|[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}", re.IGNORECASE)


class Link(Enum):
    """The state of a connection. CHANGED is a stream that came back otherwise, and is refused."""

    WAITING = "waiting for samples"
    LIVE = "live"
    STALLED = "stalled"
    LOST = "lost"
    CHANGED = "changed"


class Inlet(typing.Protocol):
    """What a rig needs of whatever delivers samples from a thread of its own."""

    header: StreamHeader
    change: str

    @property
    def link(self) -> Link: ...

    def start(self) -> None: ...

    def close(self) -> None: ...


@dataclass(frozen=True, eq=False)
class Samples:
    """Those that arrived together: (samples, channels), in the sender's own units."""

    receiver: Inlet
    values: NDArray[Any]
    stamps: Floats
    """As the sender gave them."""
    arrival: float
    silence: float
    """Seconds since the samples before."""
    reconnected: bool


@dataclass(frozen=True, eq=False)
class Offset:
    """What to add to the sender's stamps to get this computer's clock."""

    receiver: Inlet
    collected: float
    """On the sender's clock, as XDF wants it."""
    offset: float


Delivery = Samples | Offset


class Receiver:
    """Puts all that arrives into a queue. `link` and `change` may be read from any thread."""

    def __init__(
        self, stream: Found, directory: Directory, deliveries: SimpleQueue[Delivery]
    ) -> None:
        self._inlet, self.header = stream.open()
        self.link = Link.WAITING
        self.change = ""
        """How the stream differed when it came back, if it did."""
        self._directory = directory
        self._deliveries = deliveries
        self._source = self.header
        self._twins = self._marks(self._namesakes())
        self._newcomers: set[str] = set()
        self._last_data = self._opened = self._next_look = self._next_offset = lsl().local_clock()
        self._reconnected = False
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bcigui receiver", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Does not wait long: the thread may itself be waiting for a dead sender."""
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(0.5)

    def _run(self) -> None:
        try:
            with suppress(*inlet_errors()):
                self._inlet.open_stream(OPEN_SECONDS)
            # The pause gathers samples that are pushed one by one, too many to handle singly.
            while not self._closing.wait(_BREATH_SECONDS) and self.link != Link.CHANGED:
                try:
                    if self._inlet is None:
                        self._closing.wait(_PULL_SECONDS)
                    else:
                        self._pull()
                        self._measure_offset()
                except inlet_errors():
                    self._inlet, self.link = None, Link.LOST
                self._watch()
        except BaseException:
            self.link = Link.LOST  # rather than seem live for ever
            raise
        finally:
            self._inlet = None

    def _pull(self) -> None:
        values, stamps = self._pull_some()
        if len(stamps) == 0:
            return
        parts, count, arrival = [(values, stamps)], len(stamps), lsl().local_clock()
        deadline = arrival + _CATCH_UP_SECONDS
        with suppress(lsl().util.LostError):  # the next pull raises it again
            while len(stamps) == _PULL_SAMPLES or (
                self._is_behind(count, arrival) and lsl().local_clock() < deadline
            ):
                values, stamps = self._pull_some()
                if len(stamps):
                    parts.append((values, stamps))
                    count, arrival = count + len(stamps), lsl().local_clock()
        values, stamps = (np.concatenate(each) for each in zip(*parts, strict=True))
        real = np.isfinite(stamps) & (stamps != 0)  # a dying sender can leave an unstamped sample
        if real.any():
            silence = arrival - self._last_data
            self._deliveries.put(
                Samples(self, values[real], stamps[real], arrival, silence, self._reconnected)
            )
            self._last_data, self._reconnected, self.link = arrival, False, Link.LIVE
            self._twins |= self._newcomers

    def _pull_some(self) -> Any:
        return self._inlet.pull_chunk(_PULL_SECONDS, _PULL_SAMPLES, min_samples=1)

    def _is_behind(self, count: int, now: float) -> bool:
        """A long or late chunk trickles in, and only all of it shows whether any is missing."""
        if self.header.is_markers:
            return False
        owed = now - self._last_data - count / self.header.rate
        return self.link == Link.WAITING or owed > _BEHIND_SECONDS

    def _measure_offset(self) -> None:
        now = lsl().local_clock()
        if now >= self._next_offset:
            with suppress(lsl().util.TimeoutError):  # the first one takes 0.6 s; never wait for it
                offset = self._inlet.time_correction(0.0)
                self._deliveries.put(Offset(self, now - offset, offset))
                self._next_offset = now + _OFFSET_SECONDS

    def _watch(self) -> None:
        now = lsl().local_clock()
        silent = now - self._last_data > STALL_SECONDS and not self.header.is_markers
        if silent and self.link == Link.LIVE:
            self.link = Link.STALLED
        if now < self._next_look:
            return
        self._next_look = now + _LOOK_SECONDS
        namesakes = self._namesakes()
        if self._inlet is not None and not silent:
            # They are twins once ours sends beside them. Until then one may be its restart.
            self._newcomers = self._marks(namesakes)
            if self.header.is_markers:
                self._twins |= self._newcomers
            return
        may_reopen = (
            self._inlet is None or now - max(self._last_data, self._opened) > _REOPEN_SECONDS
        )
        for stream in namesakes:
            is_same = stream.header.uid == self._source.uid
            if may_reopen if is_same else self._is_successor(stream.header):
                with suppress(BciguiError, *inlet_errors()):
                    self._reconnect(stream)
                    return

    def _namesakes(self) -> list[Found]:
        return [each for each in self._directory.streams() if each.header.name == self.header.name]

    def _marks(self, streams: list[Found]) -> set[str]:
        """What the others among them will be known by."""
        others = (each.header for each in streams if each.header.uid != self._source.uid)
        return {mark for other in others for mark in (other.uid, other.source_id) if mark}

    def _is_successor(self, other: StreamHeader) -> bool:
        """A twin is another amplifier, perhaps on another head, and must never take our place."""
        ours = self._source
        if other.uid in self._twins or (other.type, other.hostname) != (ours.type, ours.hostname):
            return False
        made_up = all(MADE_UP_ID.fullmatch(each.source_id) for each in (ours, other))
        return other.source_id == ours.source_id or (made_up and other.source_id not in self._twins)

    def _reconnect(self, stream: Found) -> None:
        inlet, header = stream.open()
        if _outline(header) != _outline(self.header):
            self.change = f"with {_outline(header)}, not {_outline(self.header)}"
        elif header.channels != self.header.channels:
            self.change = "with other channel labels, types or units"
        if self.change:
            self.link = Link.CHANGED
            return
        inlet.open_stream(OPEN_SECONDS)
        if header.uid != self._source.uid:
            self._twins.add(self._source.uid)  # never back to the one that fell silent
        self._inlet, self._source, self._reconnected = inlet, header, True
        self._newcomers = set()
        self._opened = self._next_offset = lsl().local_clock()
        if self.header.is_markers:
            self.link = Link.WAITING


def _outline(header: StreamHeader) -> str:
    return f"{len(header.channels)} channels of {header.format} at {header.rate:g} Hz"
