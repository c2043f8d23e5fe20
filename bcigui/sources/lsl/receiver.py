"""Receives one stream on a thread of its own, and finds it again when it is lost."""

import threading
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
from bcigui.sources.lsl.discovery import OPEN_SECONDS, Directory, Found

STALL_SECONDS = 1.2
_REOPEN_SECONDS = 20.0
_OFFSET_SECONDS = 5.0
_LOOK_SECONDS = 0.5
_PULL_SECONDS = 0.05
_PULL_SAMPLES = 1024


class Link(Enum):
    WAITING = "waiting for samples"
    LIVE = "live"
    STALLED = "stalled"
    LOST = "lost"
    CHANGED = "changed"


@dataclass(frozen=True, eq=False)
class Samples:
    receiver: "Receiver"
    values: NDArray[Any]
    stamps: Floats
    """As the sender gave them."""
    arrival: float
    silence: float
    """Seconds since the samples before."""
    reconnected: bool


@dataclass(frozen=True, eq=False)
class Offset:
    receiver: "Receiver"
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
        self._uid = self.header.uid
        self._twins: set[str] = set()
        self._last_data = self._opened = self._next_look = self._next_offset = lsl().local_clock()
        self._reconnected = False
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bcigui receiver", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Returns at once; the thread may still be waiting for a dead sender."""
        self._closing.set()

    def _run(self) -> None:
        errors = lsl().util
        with suppress(errors.LostError, errors.TimeoutError):
            self._inlet.open_stream(OPEN_SECONDS)
        while not self._closing.is_set() and self.link != Link.CHANGED:
            try:
                if self._inlet is None:
                    self._closing.wait(_PULL_SECONDS)
                else:
                    self._pull()
                    self._measure_offset()
            except (errors.LostError, errors.InternalError):
                self._inlet, self.link = None, Link.LOST
            self._watch()
        self._inlet = None

    def _pull(self) -> None:
        values, stamps = self._inlet.pull_chunk(_PULL_SECONDS, _PULL_SAMPLES, min_samples=1)
        if len(stamps) == 0:
            return
        parts, arrival = [(values, stamps)], lsl().local_clock()
        silence = arrival - self._last_data
        # A long chunk trickles in, and only the whole of it shows whether anything is missing.
        patience = _PULL_SECONDS if silence > STALL_SECONDS and not self.header.is_markers else 0.0
        with suppress(lsl().util.LostError):  # the next pull raises it again
            while len(stamps) == _PULL_SAMPLES or (patience and len(parts) == 1):
                values, stamps = self._inlet.pull_chunk(patience, _PULL_SAMPLES)
                parts.append((values, stamps))
        values, stamps = (np.concatenate(each) for each in zip(*parts, strict=True))
        real = np.isfinite(stamps) & (stamps != 0)  # a dying sender can leave an unstamped sample
        if real.any():
            self._deliveries.put(
                Samples(self, values[real], stamps[real], arrival, silence, self._reconnected)
            )
            self._last_data, self._reconnected, self.link = arrival, False, Link.LIVE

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
        namesakes = [
            each for each in self._directory.streams() if each.header.name == self.header.name
        ]
        if self._inlet is not None and not silent:
            others = (each.header for each in namesakes if each.header.uid != self._uid)
            self._twins |= {mark for other in others for mark in (other.uid, other.source_id)}
            return
        may_reopen = (
            self._inlet is None or now - max(self._last_data, self._opened) > _REOPEN_SECONDS
        )
        for stream in namesakes:
            if self._is_successor(stream.header) or (stream.header.uid == self._uid and may_reopen):
                with suppress(BciguiError, lsl().util.LostError, lsl().util.TimeoutError):
                    self._reconnect(stream)
                    return

    def _is_successor(self, other: StreamHeader) -> bool:
        """A twin that ran beside ours is another amplifier, and must never take its place."""
        if other.uid == self._uid or other.uid in self._twins or other.type != self.header.type:
            return False
        if other.source_id and other.source_id == self.header.source_id:
            return True
        # pylsl makes up a new source id at every start.
        known = other.source_id and other.source_id in self._twins
        return other.hostname == self.header.hostname and not known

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
        if header.uid != self._uid:
            self._twins.add(self._uid)  # never back to the one that fell silent
        self._inlet, self._uid, self._reconnected = inlet, header.uid, True
        self._opened = self._next_offset = lsl().local_clock()
        if self.header.is_markers:
            self.link = Link.WAITING


def _outline(header: StreamHeader) -> str:
    return f"{len(header.channels)} channels of {header.format} at {header.rate:g} Hz"
