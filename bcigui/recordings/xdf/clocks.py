"""What pyxdf does for us: it reads marker streams, and puts all streams on one clock."""

import io
import logging
import threading
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.xdf import chunks as xdf_chunks
from bcigui.recordings.xdf.samples import XdfBytes
from bcigui.recordings.xdf.survey import Stream

_ONE_AT_A_TIME = threading.Lock()  # pyxdf reads lengths through one buffer for all threads
_MOST_MARKER_BYTES = 1 << 30
_MOST_RESETS = 100  # pyxdf takes 40 ms to fit each stretch

# Without a handler, Python prints pyxdf's remarks on "segments" for nearly every file.
logging.getLogger("pyxdf").addHandler(logging.NullHandler())


@dataclass(frozen=True, eq=False)
class Loaded:
    """A stream's stamps and values, as pyxdf gives them.

    Of a stream with a timeline, `times` are those of its knots and `values` mean nothing.
    """

    times: Floats
    values: Any
    lost_its_end: bool
    """Whether pyxdf found junk after the samples that the footer counts."""


def load(xdf: XdfBytes, streams: Sequence[Stream], synchronise: bool) -> dict[Stream, Loaded]:
    """pyxdf is given a small file made for it, in which a signal is only its knots."""
    import pyxdf

    for stream in streams:
        resets = sum(b[0] < a[0] or abs(b[1] - a[1]) > 1 for a, b in pairwise(stream.offsets))
        size = 0 if stream.timeline else sum(end - start for start, end in stream.chunks)
        if size > _MOST_MARKER_BYTES or (synchronise and resets > _MOST_RESETS):
            raise BciguiError(
                f"The stream {stream.header.name} of {xdf.path} has {size:,} bytes of markers "
                f"and {resets:,} clock resets, which is too many. Choose other streams."
            )
    small = io.BytesIO()
    small.write(xdf_chunks.file_start())
    with xdf.open() as file:
        counts = [_write(small, file, stream) for stream in streams]
    small.seek(0)
    try:
        with _ONE_AT_A_TIME:
            loaded, _ = pyxdf.load_xdf(
                small, synchronize_clocks=synchronise, dejitter_timestamps=False
            )
    except Exception as error:  # pyxdf raises anything on absurd numbers
        raise BciguiError(
            f"{xdf.path} could not be read ({str(error).rstrip('.')[:200]}). Copy it again."
        ) from error
    return {
        stream: Loaded(each["time_stamps"], each["time_series"], len(each["time_stamps"]) < count)
        for stream, each, count in zip(streams, loaded, counts, strict=True)
    }


def _write(small: BinaryIO, file: BinaryIO, stream: Stream) -> int:
    """Returns how many samples stand for the stream."""
    number, header, counted = stream.number, stream.header, stream.footer_count
    if knots := stream.timeline:
        count = len(knots.stamps)
        small.write(xdf_chunks.stream_header(number, make_header("k", "", ["k"], 0, "int8").xml))
        small.write(xdf_chunks.numbers(number, np.zeros((count, 1), "i1"), np.array(knots.stamps)))
        counted = counted and bisect_left(knots.samples, counted)
    else:
        count, labels = stream.count, ["m"] * len(header.channels)
        plain = make_header("m", "", labels, header.rate, header.format)
        small.write(xdf_chunks.stream_header(number, plain.xml))
        for start, end in stream.chunks:
            file.seek(start)
            small.write(file.read(end - start))
    small.writelines(xdf_chunks.clock_offset(number, *offset) for offset in stream.offsets)
    if counted:
        small.write(xdf_chunks.footer(number, 0, 0, counted))
    return count
