"""GDF 1 and 2 (Schlögl, arXiv cs/0608052).

MNE misreads the units of GDF 1, and fails without an event table or with a third header.
"""

import struct
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bcigui.recordings.binary.opened_file import (
    BREAK,
    FileChannel,
    OpenedFile,
    check_event_count,
    damaged,
    header_text,
    misfit,
)
from bcigui.recordings.binary.records import INT24, UINT24, Records
from bcigui.recordings.dates import from_day_number, from_text
from bcigui.recordings.limits import check_limits
from bcigui.recordings.recording import Event

_BLOCK = 256
_TYPES = {
    **dict(enumerate(("<i1", "<u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8"), start=1)),
    16: "<f4",
    17: "<f8",
    279: INT24,
    535: UINT24,
}
_VOLTAGES = {4256: "V", 4274: "mV", 4275: "µV", 4276: "nV"}
_NO_UNIT = (0, 512)
_NEW_SEGMENT, _SPARSE_SAMPLE, _END_BIT = 0x7FFE, 0x7FFF, 0x8000
_OPENVIBE_CODES = range(0x8000, 0x8300)
_DESCRIPTIONS_TAG = 1


def open_gdf(path: Path) -> OpenedFile:
    """Events are named by their codes, unless the file's third header has names for them."""
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        try:
            version, start, claimed, seconds, number = _fixed_header(fixed)
        except (ValueError, ZeroDivisionError, struct.error):
            raise damaged(path, "has no whole GDF header") from None
        check_limits(path, number, 1.0, 0)
        if not _BLOCK * (number + 1) <= start <= min(size, _BLOCK << 16):
            raise damaged(path, "has no whole GDF header")
        header = file.read(start - _BLOCK)

        def column(offset: int, kind: str) -> list[Any]:
            return list(np.frombuffer(header, kind, number, offset * number).tolist())

        counts, types = column(216, "<u4"), column(220, "<u4")
        if strange := [t for t, n in zip(types, counts, strict=True) if n and t not in _TYPES]:
            raise damaged(path, f"holds samples of the unknown type {strange[0]}")
        records = Records(path, start, [_TYPES.get(kind, "<u1") for kind in types], counts)
        rate = max(counts) / seconds
        check_limits(path, number, rate, max(counts) * max(claimed, 0))
        held = claimed if claimed >= 0 else (size - start) // records.size
        if size < (end := start + held * records.size):
            raise misfit(path, end)
        file.seek(end)
        events = _events(path, file, version, rate, size - end) if claimed >= 0 else []

    units = list(map(header_text, column(96, "S8" if version < 1.9 else "S6")))
    if version >= 1.9:
        units = list(map(_unit, column(102, "<u2"), units))
    digital = "<i8" if version < 1.9 else "<f8"
    low, high, digital_low, digital_high = np.array(
        [column(104, "<f8"), column(112, "<f8"), column(120, digital), column(128, digital)], float
    )
    with np.errstate(all="ignore"):
        gains = (high - low) / (digital_high - digital_low)
        offsets = low - digital_low * gains
    labels, signals = column(0, "S16"), [n for n in range(number) if counts[n]]
    names = _descriptions(header[_BLOCK * number :]) if version >= 2 else {}
    return OpenedFile(
        path,
        [
            FileChannel(
                header_text(labels[n]),
                counts[n] / seconds,
                counts[n] * held,
                units[n],
                float(gains[n]),
                float(offsets[n]),
            )
            for n in signals
        ],
        lambda picks, first, stop: records.read([signals[n] for n in picks], first, stop),
        [replace(e, name=names[e.name], code=e.name) if e.name in names else e for e in events],
        ["The file was never closed, so it has no table of events."] * (claimed < 0),
        started=_started(fixed, version),
    )


def _started(fixed: bytes, version: float) -> datetime | None:
    if version < 1.9:
        return from_text(header_text(fixed[168:182]), "%Y%m%d%H%M%S")
    return from_day_number(struct.unpack_from("<Q", fixed, 168)[0] / 2**32)


def _fixed_header(fixed: bytes) -> tuple[float, int, int, float, int]:
    """The version, the header's size, the records, their duration, and the channels."""
    version = float(fixed[4:8])
    claimed, numerator, denominator, number = struct.unpack_from("<qIII", fixed, 236)
    if version < 1.9:
        (start,) = struct.unpack_from("<q", fixed, 184)
    else:
        start, number = _BLOCK * struct.unpack_from("<H", fixed, 184)[0], number & 0xFFFF
    # From 2.21 on the duration is a float, but some programs still write a fraction.
    (seconds,) = struct.unpack_from("<d", fixed, 244)
    if version < 2.21 or seconds < 1e-9:
        seconds = numerator / denominator
    if fixed[:3] != b"GDF" or not seconds > 0:
        raise ValueError
    return version, start, claimed, seconds, number


def _unit(code: int, text: str) -> str:
    """The code counts. The text is older, but all that some programs fill in."""
    return text if code in _NO_UNIT else _VOLTAGES.get(code, f"unit {code}")


def _descriptions(third_header: bytes) -> dict[str, str]:
    """The file's own names for the codes from 1 to 255."""
    place = 0
    while place + 4 <= len(third_header) and (tag := third_header[place]):
        end = place + 4 + int.from_bytes(third_header[place + 1 : place + 4], "little")
        if tag == _DESCRIPTIONS_TAG:
            texts = third_header[place + 4 : end].removeprefix(b"\0").split(b"\0", 255)[:255]
            return {str(n): name for n, name in enumerate(map(header_text, texts), 1) if name}
        place = end
    return {}


def _events(path: Path, file: BinaryIO, version: float, rate: float, size: int) -> list[Event]:
    """The table after the samples, of `size` bytes. A code with its top bit set ends an event."""
    head = file.read(8)
    if not any(head):
        return []
    if len(head) < 8 or head[0] not in (1, 3, 5, 7):
        raise damaged(path, "has no table of events where its samples end")
    short = int.from_bytes(head[1:4], "little")
    if version < 1.94:
        count, stated = int.from_bytes(head[4:], "little"), float(short)
    else:
        count, stated = short, struct.unpack("<f", head[4:])[0]
    rate, has_durations = stated if 0 < stated < np.inf else rate, head[0] & 2
    check_event_count(path, count)
    if size < 8 + count * (12 if has_durations else 6):
        raise damaged(path, f"does not hold the {count:,} events that it claims")
    table = file.read(12 * count)
    onsets = (np.frombuffer(table, "<u4", count) - 1.0).clip(0) / rate
    codes = np.frombuffer(table, "<u2", count, 4 * count).tolist()
    lengths = np.frombuffer(table, "<u4", count, 8 * count) if has_durations else np.zeros(count)

    events: list[Event] = []
    running: dict[int, int] = {}
    for onset, code, length in zip(onsets.tolist(), codes, lengths.tolist(), strict=True):
        if code == _NEW_SEGMENT:
            events.append(Event(onset, 0.0, BREAK))
        if code - _END_BIT in running and code not in _OPENVIBE_CODES:
            place = running.pop(code - _END_BIT)
            events[place] = replace(events[place], duration=max(0, onset - events[place].onset))
        elif code not in (0, _SPARSE_SAMPLE):
            running[code] = len(events)
            events.append(Event(onset, length / rate, str(code)))
    return events
