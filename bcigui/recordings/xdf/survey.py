"""One pass over an XDF file, which finds its streams and what is whole of each.

pyxdf would load everything, raises on some cuts, and garbles samples where a chunk is cut or its
counts are wrong. So it is later given only whole chunks, and only of the markers and clocks.
"""

import math
import os
import re
import struct
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import BinaryIO

from bcigui.common.errors import BciguiError
from bcigui.recordings.dates import from_text
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.run_log import LOG_STREAM, is_entry
from bcigui.recordings.stream_header import EEG, StreamHeader, parse_header
from bcigui.recordings.xdf import chunks as xdf_chunks
from bcigui.recordings.xdf.samples import (
    BLOCK_BYTES,
    VALUE_TYPES,
    Block,
    Damaged,
    DiskSamples,
    XdfBytes,
    blocks,
)
from bcigui.recordings.xdf.timeline import Timeline

_MOST_STREAMS = 200
_MOST_HEADER_BYTES = 1 << 23
_LOWEST_HERTZ = 1e-3
_FEW_SAMPLES = 50_000
_SAMPLE_COUNT = re.compile(rb"<sample_count>\s*(\d{1,18})\s*<")
_DATE = re.compile(rb"<datetime>([^<]{1,64})<")
# How a chunk of samples or a footer begins: its length, its tag and its stream.
_CHUNK_START = re.compile(rb"(?:\x01.|\x04.{4})[\x03\x06]\x00[\x01-\xc8]\x00{3}", re.DOTALL)
_BOUNDARY = re.compile(re.escape(xdf_chunks.BOUNDARY_BYTES))


@dataclass(eq=False)
class Stream:
    """What the survey has found of one stream. `offsets` are (time, clock offset) pairs."""

    number: int
    header: StreamHeader
    rate: float
    """The header's, unless the user gave another."""
    samples: DiskSamples | None
    """None for text."""
    timeline: Timeline | None
    """None unless it is numbers at a regular rate."""
    chunks: list[tuple[int, int]] = field(default_factory=list)
    """Its byte ranges, as long as it is small enough to be loaded whole."""
    count: int = 0
    footer_count: int | None = None
    last_stamp: float = 0.0
    offsets: list[tuple[float, float]] = field(default_factory=list)
    breaks: dict[int, float] = field(default_factory=dict)
    """The samples that follow damage, each with the seconds since the stamp before."""

    @property
    def is_small(self) -> bool:
        """Whether pyxdf may load it whole."""
        return self.count <= (_FEW_SAMPLES if self.timeline else MOST_EVENTS)


class Survey:
    """The streams of a file, found by checking each chunk once.

    After damage, reading resumes at a boundary, and in bcigui's own files, whose samples all have
    stamps, at the next whole chunk. `rate` replaces that of the signals.
    """

    def __init__(self, xdf: XdfBytes, rate: float | None = None) -> None:
        self.xdf = xdf
        self.streams: dict[int, Stream] = {}
        self.refused: dict[int, str] = {}
        """Why a stream is passed over."""
        self.whole_bytes = 0
        self.started: datetime | None = None
        self._rate = rate
        with xdf.open() as file:
            self.size = file.seek(0, os.SEEK_END)
            file.seek(0)
            if file.read(len(xdf_chunks.MAGIC)) != xdf_chunks.MAGIC:
                raise BciguiError(f"{xdf.path} is not an XDF file, or is cut short. Copy it again.")
            self._walk(file)
        for stream in self.streams.values():
            if stream.timeline:
                stream.timeline.finish()

    @property
    def log(self) -> Stream | None:
        """Only bcigui's own recordings have one."""
        return next((s for s in self.streams.values() if s.header.name == LOG_STREAM), None)

    def _walk(self, file: BinaryIO) -> None:
        place = self.whole_bytes = len(xdf_chunks.MAGIC)
        while place < self.size:
            try:
                end = self._take_chunk(file, place)
                place, self.whole_bytes = end, self.whole_bytes + end - place
            except Damaged:
                for stream in self.streams.values():
                    stream.breaks.setdefault(stream.count, math.nan)
                if self.log:
                    place = _find(file, place + 1, _CHUNK_START)
                else:
                    place = _find(file, place, _BOUNDARY) + len(xdf_chunks.BOUNDARY_BYTES)

    def _take_chunk(self, file: BinaryIO, place: int) -> int:
        """Returns its end."""
        file.seek(place)
        length = _read_length(file)
        end = file.tell() + length
        if length < 6 or end > self.size:
            raise Damaged
        head = _read(file, 6)
        tag, number = struct.unpack("<HI", head)
        stream = self.streams.get(number)
        if tag == xdf_chunks.BOUNDARY:
            if length != 18 or head[2:] + file.read(12) != xdf_chunks.BOUNDARY_BYTES:
                raise Damaged
        elif tag == xdf_chunks.FILE_HEADER and place == len(xdf_chunks.MAGIC):
            if found := _DATE.search(file.read(min(length - 6, 4096))):
                self.started = from_text(found[1].decode(errors="replace"))
        elif xdf_chunks.STREAM_HEADER < tag <= xdf_chunks.FOOTER and number in self.refused:
            _check_followed(file, end)
        elif tag == xdf_chunks.STREAM_HEADER and not stream and length <= _MOST_HEADER_BYTES:
            self._take_header(number, file.read(length - 6).decode(errors="replace"))
        elif tag == xdf_chunks.SAMPLES and stream:
            self._take_samples(file, stream, place, end)
        elif tag == xdf_chunks.CLOCK_OFFSET and stream and length == 22:
            collected, offset = struct.unpack("<dd", _read(file, 16))
            if math.isfinite(collected + offset):
                stream.offsets.append((collected, offset))
        elif tag == xdf_chunks.FOOTER and stream:
            xml = file.read(min(length - 6, 4096))
            if not xml.lstrip().startswith(b"<"):
                raise Damaged
            stream.footer_count = int(found[1]) if (found := _SAMPLE_COUNT.search(xml)) else None
        else:
            raise Damaged
        return end

    def _take_header(self, number: int, xml: str) -> None:
        if len(self.streams) + len(self.refused) >= _MOST_STREAMS:
            raise BciguiError(
                f"{self.xdf.path} claims more than {_MOST_STREAMS} streams. Record fewer."
            )
        try:
            header = parse_header(xml)
        except BciguiError as error:
            self.refused[number] = str(error)
            return
        if not header.channels or header.format not in ("string", *VALUE_TYPES):
            self.refused[number] = f"The stream {header.name} has no channels of a known format."
            return
        samples, timeline, rate = None, None, header.rate
        if header.format != "string":
            samples = DiskSamples(self.xdf, len(header.channels), header.format)
            if self._rate and (not header.is_markers or header.type.upper() == EEG):
                rate = self._rate
            timeline = Timeline(rate) if rate >= _LOWEST_HERTZ else None
        self.streams[number] = Stream(number, header, rate, samples, timeline)

    def _take_samples(self, file: BinaryIO, stream: Stream, place: int, end: int) -> None:
        count, first = _read_length(file), file.tell()
        _check_followed(file, end)
        if stream.samples is None:
            file.seek(first)
            is_log = stream.header.name == LOG_STREAM
            _check_texts(file, end, count, len(stream.header.channels), is_log)
        else:
            size = stream.samples.sample_bytes
            found: Iterable[Block] = blocks(file, first, end, count, size)
            if end - first > 64 * BLOCK_BYTES:  # too long to hold while it is checked
                deque(blocks(file, first, end, count, size), maxlen=0)
            else:
                found = list(found)
            if stream.timeline:
                period = 1 / (stream.header.rate if stream.header.rate > 0 else stream.rate)
                for block in found:
                    stamps = block.stamps(stream.last_stamp, period)
                    if stream.count and len(stream.samples) in stream.breaks:
                        stream.breaks[stream.count] = float(stamps[0]) - stream.last_stamp
                    stream.last_stamp = float(stamps[-1])
                    stream.samples.add(block)
                    stream.timeline.push(stamps)
        stream.count += count
        if stream.is_small:
            stream.chunks.append((place, end))


def _check_followed(file: BinaryIO, end: int) -> None:
    """Unless a chunk follows, the damage may have begun inside this one."""
    file.seek(end)
    if file.read(1) not in (b"", b"\x01", b"\x04", b"\x08"):
        raise Damaged


def _check_texts(file: BinaryIO, end: int, count: int, channels: int, is_log: bool) -> None:
    """Raises `Damaged` unless exactly `count` samples of text lie between here and `end`."""
    if count * (1 + 2 * channels) > end - file.tell():
        raise Damaged
    for _ in range(count):
        if (stamp := _read(file, 1)[0]) not in (0, 8):
            raise Damaged
        file.read(stamp)
        for _ in range(channels):
            after = _read_length(file) + file.tell()
            if after > end or (is_log and not is_entry(file.read(after - file.tell()))):
                raise Damaged
            file.seek(after)
    if file.tell() != end:
        raise Damaged


def _find(file: BinaryIO, place: int, mark: re.Pattern[bytes]) -> int:
    """Where it next begins, or a place beyond the end of the file."""
    size, overlap = 256, len(xdf_chunks.BOUNDARY_BYTES)
    while True:
        file.seek(place)
        content = file.read(size)
        if found := mark.search(content):
            return place + found.start()
        if len(content) < size:
            return place + size
        place, size = place + size - overlap, min(2 * size, BLOCK_BYTES)


def _read_length(file: BinaryIO) -> int:
    if (width := _read(file, 1)[0]) not in (1, 4, 8):
        raise Damaged
    return int.from_bytes(_read(file, width), "little")


def _read(file: BinaryIO, size: int) -> bytes:
    if len(content := file.read(size)) < size:
        raise Damaged
    return content
