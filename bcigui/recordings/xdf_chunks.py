"""The chunks of an XDF file: encoding them, and finding the whole ones in a damaged file."""

import struct
from collections.abc import Sequence
from mmap import mmap
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats

MAGIC = b"XDF:"
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _BOUNDARY, _FOOTER = range(1, 7)
_BOUNDARY_BYTES = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_PROLOGUE = '<?xml version="1.0"?>'


def file_start() -> bytes:
    return MAGIC + _chunk(_FILE_HEADER, f"{_PROLOGUE}<info><version>1.0</version></info>".encode())


def stream_header(stream: int, xml: str) -> bytes:
    return _chunk(_STREAM_HEADER, struct.pack("<I", stream) + (_PROLOGUE + xml).encode())


def numbers(stream: int, values: NDArray[Any], stamps: Floats) -> bytes:
    layout = [
        ("flag", "u1"),
        ("stamp", "<f8"),
        ("values", values.dtype.newbyteorder("<"), values.shape[1:]),
    ]
    rows = np.empty(len(values), layout)
    rows["flag"], rows["stamp"], rows["values"] = 8, stamps, values
    return _chunk(_SAMPLES, struct.pack("<I", stream) + _length(len(rows)) + rows.tobytes())


def texts(stream: int, values: Sequence[str], stamp: float) -> bytes:
    """One sample of a text stream."""
    encoded = (value.encode(errors="replace") for value in values)
    sample = struct.pack("<Bd", 8, stamp) + b"".join(_length(len(each)) + each for each in encoded)
    return _chunk(_SAMPLES, struct.pack("<I", stream) + _length(1) + sample)


def clock_offset(stream: int, collected: float, offset: float) -> bytes:
    return _chunk(_CLOCK_OFFSET, struct.pack("<Idd", stream, collected, offset))


def boundary() -> bytes:
    return _chunk(_BOUNDARY, _BOUNDARY_BYTES)


def footer(stream: int, first: float, last: float, count: int) -> bytes:
    xml = (
        f"{_PROLOGUE}<info><first_timestamp>{first:.9f}</first_timestamp>"
        f"<last_timestamp>{last:.9f}</last_timestamp><sample_count>{count}</sample_count></info>"
    )
    return _chunk(_FOOTER, struct.pack("<I", stream) + xml.encode())


def whole_parts(content: bytes | mmap) -> list[tuple[int, int]]:
    """The byte ranges that hold whole chunks. After damage, reading resumes at a boundary.

    pyxdf raises on some cuts and silently garbles a cut last sample, so it is given only these.
    """
    parts, start, place = [], 0, len(MAGIC)
    while place < len(content):
        width = content[place]
        body = place + 1 + width
        length = int.from_bytes(content[place + 1 : body], "little")
        tag = int.from_bytes(content[body : body + 2], "little")
        if width in (1, 4, 8) and 6 <= length <= len(content) - body and 1 <= tag <= _FOOTER:
            place = body + length
            continue
        parts.append((start, place))
        found = content.find(_BOUNDARY_BYTES, place)
        start = place = len(content) if found < 0 else found + len(_BOUNDARY_BYTES)
    return [(begin, end) for begin, end in [*parts, (start, place)] if end > begin]


def stream_headers(content: bytes | mmap) -> dict[int, str]:
    """The XML of each stream, from content that holds only whole chunks."""
    headers, place = {}, len(MAGIC)
    while place < len(content):
        body = place + 1 + content[place]
        place = body + int.from_bytes(content[place + 1 : body], "little")
        tag, stream = struct.unpack_from("<HI", content, body)
        if tag == _STREAM_HEADER:
            headers[stream] = content[body + 6 : place].decode(errors="replace")
    return headers


def _length(number: int) -> bytes:
    width = 1 if number < 2**8 else 4 if number < 2**32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def _chunk(tag: int, content: bytes) -> bytes:
    return _length(len(content) + 2) + struct.pack("<H", tag) + content
