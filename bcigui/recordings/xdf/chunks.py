"""Encoding the chunks of an XDF file."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats

MAGIC = b"XDF:"
FILE_HEADER, STREAM_HEADER, SAMPLES, CLOCK_OFFSET, BOUNDARY, FOOTER = range(1, 7)
BOUNDARY_BYTES = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_PROLOGUE = '<?xml version="1.0"?>'


def file_start() -> bytes:
    return MAGIC + _chunk(FILE_HEADER, f"{_PROLOGUE}<info><version>1.0</version></info>".encode())


def stream_header(stream: int, xml: str) -> bytes:
    return _chunk(STREAM_HEADER, struct.pack("<I", stream) + (_PROLOGUE + xml).encode())


def numbers(stream: int, values: NDArray[Any], stamps: Floats) -> bytes:
    """A chunk of (samples, channels) values, each sample with its own stamp."""
    layout = [
        ("flag", "u1"),
        ("stamp", "<f8"),
        ("values", values.dtype.newbyteorder("<"), values.shape[1:]),
    ]
    rows = np.empty(len(values), layout)
    rows["flag"], rows["stamp"], rows["values"] = 8, stamps, values
    return _chunk(SAMPLES, struct.pack("<I", stream) + _length(len(rows)) + rows.tobytes())


def texts(stream: int, values: Sequence[str], stamp: float) -> bytes:
    """One sample of a text stream."""
    encoded = (value.encode(errors="replace") for value in values)
    sample = struct.pack("<Bd", 8, stamp) + b"".join(_length(len(each)) + each for each in encoded)
    return _chunk(SAMPLES, struct.pack("<I", stream) + _length(1) + sample)


def clock_offset(stream: int, collected: float, offset: float) -> bytes:
    """What to add to the stream's stamps to reach the recorder's clock, and when it was found."""
    return _chunk(CLOCK_OFFSET, struct.pack("<Idd", stream, collected, offset))


def boundary() -> bytes:
    """A mark at which a reader can resume after damage."""
    return _chunk(BOUNDARY, BOUNDARY_BYTES)


def footer(stream: int, first: float, last: float, count: int) -> bytes:
    """`first` and `last` are the stamps of the stream's ends, and `count` its samples."""
    xml = (
        f"{_PROLOGUE}<info><first_timestamp>{first:.9f}</first_timestamp>"
        f"<last_timestamp>{last:.9f}</last_timestamp><sample_count>{count}</sample_count></info>"
    )
    return _chunk(FOOTER, struct.pack("<I", stream) + xml.encode())


def _length(number: int) -> bytes:
    width = 1 if number < 2**8 else 4 if number < 2**32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def _chunk(tag: int, content: bytes) -> bytes:
    return _length(len(content) + 2) + struct.pack("<H", tag) + content
