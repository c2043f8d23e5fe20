"""The chunks of an XDF file: encoding them, and finding the whole ones in a damaged file."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats
from bcigui.recordings.stream_header import StreamHeader, parse_header

MAGIC = b"XDF:"
_FILE_HEADER, _STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _BOUNDARY, _FOOTER = range(1, 7)
_BOUNDARY_BYTES = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_PROLOGUE = '<?xml version="1.0"?>'
_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}


@dataclass
class Survey:
    """What is whole in a file."""

    parts: list[tuple[int, int]] = field(default_factory=list)
    """Byte ranges. Between two of them lies damage."""
    counts: list[dict[int, int]] = field(default_factory=list)
    """The samples of each stream up to the end of each part."""
    headers: dict[int, StreamHeader] = field(default_factory=dict)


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


def survey(content: bytes) -> Survey:
    """After damage, reading resumes at a boundary.

    pyxdf raises on some cuts, and garbles samples where a chunk is cut or its counts are wrong,
    so it is given only whole chunks.
    """
    found, counts = Survey(), dict[int, int]()
    start, place = 0, len(MAGIC)
    while True:
        while chunk := _whole_chunk(content, place, found.headers):
            place, stream, count = chunk
            counts[stream] = counts.get(stream, 0) + count
        found.parts.append((start, place))
        found.counts.append(dict(counts))
        resume = content.find(_BOUNDARY_BYTES, place)
        if resume < 0:
            return found
        start = place = resume + len(_BOUNDARY_BYTES)


def _whole_chunk(
    content: bytes, place: int, headers: dict[int, StreamHeader]
) -> tuple[int, int, int] | None:
    """Its end, its stream and how many samples it holds. A stream header joins `headers`."""
    length, body = _read_length(content, place)
    end = body + length
    if length < 6 or end > len(content):
        return None
    tag, stream = struct.unpack_from("<HI", content, body)
    count = 0
    if tag == _SAMPLES and stream in headers:
        count, first = _read_length(content, body + 6)
        # Unless a chunk follows, the damage may have begun inside this one.
        followed = content[end : end + 1] in (b"", b"\x01", b"\x04", b"\x08")
        whole = followed and count >= 0 and _holds(content[first:end], count, headers[stream])
    elif tag == _STREAM_HEADER and stream not in headers:
        headers[stream] = parse_header(content[body + 6 : end].decode(errors="replace"))
        whole = True
    elif tag == _BOUNDARY:
        whole = content[body + 2 : end] == _BOUNDARY_BYTES
    elif tag == _CLOCK_OFFSET:
        whole = stream in headers and length == 22
    elif tag == _FOOTER:
        whole = stream in headers and content[body + 6 : end].lstrip().startswith(b"<")
    else:
        whole = tag == _FILE_HEADER and place == len(MAGIC)
    return (end, stream, count) if whole else None


def _holds(samples: bytes, count: int, header: StreamHeader) -> bool:
    """Whether the bytes are exactly that many samples."""
    size = len(header.channels) * _VALUE_BYTES.get(header.format, 0)
    if size and len(samples) == count * (9 + size):
        return samples[:: 9 + size] == b"\x08" * count
    place = 0
    for _ in range(count):
        if place >= len(samples) or samples[place] not in (0, 8):
            return False
        place += 1 + samples[place] + size
        for _ in () if size else header.channels:
            length, place = _read_length(samples, place)
            if length < 0:
                return False
            place += length
    return place == len(samples)


def _read_length(content: bytes, place: int) -> tuple[int, int]:
    """The number, or -1 if there is none, and the place after it."""
    if place >= len(content) or content[place] not in (1, 4, 8):
        return -1, place
    end = place + 1 + content[place]
    return int.from_bytes(content[place + 1 : end], "little"), end


def _length(number: int) -> bytes:
    width = 1 if number < 2**8 else 4 if number < 2**32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def _chunk(tag: int, content: bytes) -> bytes:
    return _length(len(content) + 2) + struct.pack("<H", tag) + content
