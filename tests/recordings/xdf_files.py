"""Made-up XDF files, encoded here and not by bcigui, as other recorders write them."""

import struct
from dataclasses import dataclass, field

import numpy as np

START = 1000.0
_FORMATS = {"float64": "double64"}
_BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")


@dataclass
class Stream:
    name: str
    type: str
    rate: float
    values: object
    stamps: object
    labels: tuple = ()
    unit: str = "microvolts"
    offsets: list = field(default_factory=list)
    stamped: object = None
    """Which samples carry their stamp; by default all."""
    size: int = 50
    footer: int | None = None


def eeg(seconds=20, labels=("C3", "C4"), rate=100, name="Amp", kind="EEG", **details):
    count = round(seconds * rate)
    values = np.random.default_rng(0).normal(0, 20, (count, len(labels))).astype(np.float32)
    return Stream(name, kind, rate, values, START + np.arange(count) / rate, labels, **details)


def markers(pairs, name="Cues", kind="Markers", rate=0, **details):
    """`pairs` are seconds from the start, and a text or a list of them."""
    rows = [[text] if isinstance(text, str) else text for _, text in pairs]
    return Stream(name, kind, rate, rows, [START + time for time, _ in pairs], **details)


def length(number):
    return bytes([1, number]) if number < 256 else struct.pack("<BQ", 8, number)


def chunk(tag, content):
    return length(len(content) + 2) + struct.pack("<H", tag) + content


def encode(*streams):
    pieces = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, stream in enumerate(streams, start=1):
        key = struct.pack("<I", number)
        pieces.append(chunk(2, key + _header(stream).encode()))
        for start in range(0, len(stream.stamps), stream.size):
            rows = range(start, min(start + stream.size, len(stream.stamps)))
            samples = b"".join(_sample(stream, row) for row in rows)
            pieces += [chunk(3, key + length(len(rows)) + samples), chunk(5, _BOUNDARY)]
        pieces += [chunk(4, key + struct.pack("<dd", *offset)) for offset in stream.offsets]
        count = stream.footer or len(stream.stamps)
        pieces.append(chunk(6, key + f"<info><sample_count>{count}</sample_count></info>".encode()))
    return b"".join(pieces)


def _header(stream):
    if isinstance(stream.values, np.ndarray):
        count, kind = stream.values.shape[1], stream.values.dtype.name
    else:
        count, kind = len(stream.values[0]) if stream.values else 1, "string"
    channels = "".join(
        f"<channel><label>{label}</label><unit>{stream.unit}</unit></channel>"
        for label in stream.labels
    )
    return (
        f"<info><name>{stream.name}</name><type>{stream.type}</type>"
        f"<channel_count>{count}</channel_count><nominal_srate>{stream.rate}</nominal_srate>"
        f"<channel_format>{_FORMATS.get(kind, kind)}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )


def _sample(stream, row):
    stamped = stream.stamped is None or stream.stamped[row]
    stamp = struct.pack("<Bd", 8, stream.stamps[row]) if stamped else b"\0"
    if isinstance(stream.values, np.ndarray):
        return stamp + stream.values[row].tobytes()
    return stamp + b"".join(length(len(t.encode())) + t.encode() for t in stream.values[row])
