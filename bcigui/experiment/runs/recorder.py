"""Writes one run as XDF while it happens."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

import bcigui
from bcigui.common.arrays import Floats
from bcigui.experiment.runs.safe_file import SafeFile
from bcigui.recordings import run_log
from bcigui.recordings.stream_header import Channel, StreamHeader, make_header
from bcigui.recordings.xdf import chunks as xdf_chunks

_BOUNDARY_SECONDS = 10
_OWN_OFFSET_SECONDS = 5
_LOG = make_header(run_log.LOG_STREAM, "Log", ["entry"])
_DECISIONS = make_header(run_log.DECISION_STREAM, "Decisions", ["label", "time", "belief"])
CUES = make_header(run_log.CUE_STREAM, "Markers", ["task"])


@dataclass
class _Stream:
    """Its number in the file, and what its footer will say."""

    number: int
    count: int = 0
    first: float = 0.0
    last: float = 0.0


class Recorder:
    """`clock` is this computer's LSL clock, on which our own streams are stamped."""

    def __init__(
        self,
        path: Path,
        eeg: StreamHeader,
        channels: Sequence[Channel],
        clock: Callable[[], float],
        alarm: Callable[[str], object],
        **details: Any,
    ) -> None:
        self.file = SafeFile(path, alarm)
        self._clock = clock
        self._streams: dict[StreamHeader, _Stream] = {}
        self._next_boundary = self._next_offsets = clock()
        self.file.append(xdf_chunks.file_start())
        for header in (eeg, _LOG, CUES, _DECISIONS):
            self._stream(header)
        self.log(
            "start",
            0,
            version=run_log.VERSION,
            bcigui=bcigui.__version__,
            date=datetime.now().astimezone().isoformat(timespec="seconds"),
            channels=[asdict(channel) for channel in channels],
            **details,
        )

    def samples(self, header: StreamHeader, values: NDArray[Any], stamps: Floats) -> None:
        """Exactly as they came, from the amplifier or another program."""
        if header.format == "string":
            for row, stamp in zip(values, stamps, strict=True):
                self._texts(header, [value.decode(errors="replace") for value in row], stamp)
        else:
            stream = self._count(header, stamps[0], stamps[-1], len(stamps))
            self.file.append(xdf_chunks.numbers(stream, values, stamps))
        now = self._clock()
        if now >= self._next_boundary:
            self._next_boundary = now + _BOUNDARY_SECONDS
            self.file.append(xdf_chunks.boundary())
        if now >= self._next_offsets:
            self._next_offsets = now + _OWN_OFFSET_SECONDS
            for own in (_LOG, CUES, _DECISIONS):
                self.clock_offset(own, now, 0.0)

    def clock_offset(self, header: StreamHeader, collected: float, offset: float) -> None:
        self.file.append(xdf_chunks.clock_offset(self._stream(header).number, collected, offset))

    def cue(self, task: str, stamp: float) -> None:
        self._texts(CUES, [task], stamp)

    def decision(self, label: str, time: float, belief: dict[str, float], stamp: float) -> None:
        self._texts(_DECISIONS, [label, repr(time), json.dumps(belief)], stamp)

    def log(self, entry: str, sample: float, /, **details: Any) -> None:
        self._texts(_LOG, [run_log.encode_entry(entry, sample, details)], self._clock())

    def close(self, sample: int) -> None:
        self.log("end", sample)
        for stream in self._streams.values():
            self.file.append(
                xdf_chunks.footer(stream.number, stream.first, stream.last, stream.count)
            )
        self.file.close()

    def _texts(self, header: StreamHeader, values: Sequence[str], stamp: float) -> None:
        self.file.append(xdf_chunks.texts(self._count(header, stamp, stamp, 1), values, stamp))

    def _count(self, header: StreamHeader, first: float, last: float, count: int) -> int:
        stream = self._stream(header)
        stream.first = stream.first if stream.count else first
        stream.last, stream.count = last, stream.count + count
        return stream.number

    def _stream(self, header: StreamHeader) -> _Stream:
        if header not in self._streams:
            self._streams[header] = _Stream(len(self._streams) + 1)
            self.file.append(xdf_chunks.stream_header(len(self._streams), header.xml))
        return self._streams[header]
