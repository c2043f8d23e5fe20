"""EDF, EDF+ and BDF.

MNE takes an unknown unit for volts, ignores the pauses of EDF+D, and resamples mixed rates
differently for each chunk. So these are read here, and tested against MNE on ordinary files.
"""

import math
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.recordings.binary.opened_file import (
    BREAK,
    FileChannel,
    OpenedFile,
    check_event_count,
    damaged,
    header_text,
    misfit,
)
from bcigui.recordings.binary.records import INT24, Records
from bcigui.recordings.channels import OTHER
from bcigui.recordings.dates import from_text
from bcigui.recordings.limits import check_limits
from bcigui.recordings.recording import Event

_FIXED_BYTES = 256
_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TIMES = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?")
_FINEST_EEG_GAIN = 0.01
_BIOSEMI_EXTERNAL = re.compile(r"EXG[1-8]")


def open_edf(path: Path) -> OpenedFile:
    """Also BDF. A file that is cut short gives the records that are whole, with a warning."""
    with path.open("rb") as file:
        fixed = file.read(_FIXED_BYTES)
        try:
            claimed, number = int(_number(fixed[236:244])), int(_number(fixed[252:256]))
            seconds, header_size = _number(fixed[244:252]), _number(fixed[184:192])
            check_limits(path, number, 1.0, 0)
            labels, _, units, *ranges, _, counted, _ = (
                [file.read(width) for _ in range(number)] for width in _FIELD_WIDTHS
            )
            counts = [int(_number(field)) for field in counted]
            if min(counts) < 0 or max(counts) == 0 or seconds < 0:
                raise ValueError
        except ValueError:
            raise damaged(path, f"has no whole {path.suffix[1:].upper()} header") from None
    names, start = list(map(header_text, labels)), _FIXED_BYTES * (number + 1)
    signals = [n for n in range(number) if names[n] not in _ANNOTATIONS and counts[n]]
    if not signals:
        raise BciguiError(f"{path} holds only annotations. Choose the file with the signals.")
    if seconds == 0:
        raise damaged(path, "states no duration for its records, and so no rate")
    records = Records(path, start, [INT24 if fixed[0] == 0xFF else "<i2"] * number, counts)
    held, spare = divmod(path.stat().st_size - start, records.size)
    most = max(counts[n] for n in signals)
    check_limits(path, len(signals), most / seconds, most * max(claimed, held, 0))
    expected, exact = start + max(claimed, 1) * records.size, (held, spare) == (claimed, 0)
    if held < 1 or (0 < claimed <= held and spare) or (header_size != start and not exact):
        raise misfit(path, expected)

    has_cap = any(not _BIOSEMI_EXTERNAL.fullmatch(names[n]) for n in signals[:-1])
    channels = [
        FileChannel(
            names[n],
            counts[n] / seconds,
            counts[n] * held,
            header_text(units[n]),
            *_scaling([fields[n] for fields in ranges]),
            type=OTHER if has_cap and _BIOSEMI_EXTERNAL.fullmatch(names[n]) else "",
        )
        for n in signals
    ]
    if fixed[0] == 0xFF:
        channels = list(map(_bare_if_status, channels))
    opened = OpenedFile(
        path,
        channels,
        lambda picks, first, stop: records.read([signals[n] for n in picks], first, stop),
        description=header_text(fixed[88:168]).replace("_", " "),
        started=_started(fixed),
    )
    if held < claimed or spare:
        total = f" of the {claimed} records in its header" if claimed > 0 else " whole records"
        opened.warnings.append(f"The file is cut short: it holds {held}{total}.")
    elif 0 < claimed < held:
        opened.warnings.append(f"The file holds {held} records, but its header says {claimed}.")
    if texts := [n for n in range(number) if names[n] in _ANNOTATIONS and counts[n]]:
        starts, events = _annotations(path, records, texts, held)
        paused = fixed[193:197] == b"DF+D"
        if len(starts) < held and (paused or not exact):  # the records are not where they belong
            raise damaged(path, "has records without a time") if exact else misfit(path, expected)
        if not paused:
            starts = starts[:1] if len(starts) == held else [0.0]
        _place(opened, events, starts, seconds, 0.5 * seconds / most)
    return opened


def _started(fixed: bytes) -> datetime | None:
    """EDF+ withholds a date with an X. Two digits of a year stand for 1985 to 2084."""
    digits = re.findall(r"\d+", f"{header_text(fixed[168:176])} {header_text(fixed[176:184])}")
    if len(digits) != 6 or fixed[88:168].upper().split()[:2] == [b"STARTDATE", b"X"]:
        return None
    digits[2] = str(1985 + (int(digits[2]) - 85) % 100)
    return from_text(" ".join(digits), "%d %m %Y %H %M %S")


def _number(field: bytes) -> float:
    value = float(header_text(field).replace(",", "."))
    if not math.isfinite(value):
        raise ValueError
    return value


def _scaling(fields: Sequence[bytes]) -> tuple[float, float]:
    """Not a number where the header gives none: that matters only if the channel is used."""
    try:
        low, high, digital_low, digital_high = map(_number, fields)
        gain = (high - low) / (digital_high - digital_low)
    except (ValueError, ZeroDivisionError):
        return math.nan, math.nan
    return gain, low - digital_low * gain


def _bare_if_status(channel: FileChannel) -> FileChannel:
    """BioSemi's Status holds bits, even where the header repeats the scale of the EEG for it."""
    is_status = channel.label.lower() == "status" and channel.gain > _FINEST_EEG_GAIN
    return replace(channel, gain=1.0, offset=0.0) if is_status else channel


def _annotations(
    path: Path, records: Records, channels: Sequence[int], held: int
) -> tuple[list[float], list[Event]]:
    """When each record starts, and the annotations. Both are on the wall clock."""
    starts: list[float] = []
    events: list[Event] = []
    for channel in channels:
        for content in records.contents(channel, held):
            for place, entry in enumerate(content.rstrip(b"\0").split(b"\0")):
                head, *texts = entry.split(b"\x14")
                if not texts or not (times := _TIMES.fullmatch(head)):
                    continue
                onset, duration = float(times[1]), float(times[2] or 0)
                if channel == channels[0] and place == 0 and not texts[0]:
                    starts.append(onset)
                events += [Event(onset, duration, name) for name in map(header_text, texts) if name]
            check_event_count(path, len(events))
    # MNE writes an annotation of several channels once for each, as name@@channel.
    shared = {Event(e.onset, e.duration, e.name.split("@@")[0]) for e in events if "@@" in e.name}
    return starts, [*(e for e in events if "@@" not in e.name), *sorted(shared, key=repr)]


def _place(
    opened: OpenedFile, events: list[Event], starts: list[float], seconds: float, slack: float
) -> None:
    """Put the events on the sample clock, which stands still while the recording is paused."""
    slack = max(slack, 1e-3)
    if any(later - earlier < seconds / 2 for earlier, later in pairwise(starts)):
        raise damaged(opened.path, "has records whose times are out of order")
    jumps = [n for n in range(1, len(starts)) if abs(starts[n] - starts[n - 1] - seconds) > slack]
    firsts = [0, *jumps]
    walls, ends = [starts[n] for n in firsts], [*(n * seconds for n in jumps), math.inf]

    def clock(wall: float) -> tuple[float, bool]:
        part = max(0, bisect_right(walls, wall) - 1)
        time = firsts[part] * seconds + (wall - walls[part])
        return min(time, ends[part]), time >= ends[part]

    lost = 0
    for event in events:
        (onset, in_pause), (stop, _) = clock(event.onset), clock(event.onset + event.duration)
        if in_pause and stop == onset:
            lost += 1
        elif abs(stop - onset - event.duration) < slack:
            opened.events.append(Event(onset, event.duration, event.name))
        else:
            opened.events.append(Event(onset, stop - onset, event.name, exact=True))
    opened.events += [Event(n * seconds, 0.0, BREAK) for n in jumps]
    if lost:
        opened.warnings.append(f"{lost} event(s) fall in pauses of the recording and are left out.")
