"""XDF files, bcigui's own and LabRecorder's, through pyxdf."""

import io
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings import xdf_chunks
from bcigui.recordings.options import NO_OPTIONS, ReadOptions
from bcigui.recordings.recording import Event, Recording
from bcigui.recordings.run_log import (
    DECISION_STREAM,
    EVIDENCE_STREAM,
    LOG_STREAM,
    NO_TASK,
    read_log,
)
from bcigui.recordings.stamps import GapFinder
from bcigui.recordings.stream_header import ChannelMap, StreamHeader

_ONE_AT_A_TIME = threading.Lock()  # pyxdf reads lengths through one buffer for all threads


@dataclass(frozen=True, eq=False)
class _Stream:
    header: StreamHeader
    values: Any
    stamps: Floats
    breaks: list[int]
    """The samples that follow damage."""


def read_xdf(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    streams, warnings = _load(path)
    signals = [each for each in streams if not each.header.is_markers and len(each.stamps)]
    if not signals:
        raise BciguiError(f"{path} holds no EEG samples. Choose another recording.")
    # An empty twin is left out above; of the rest, the largest EEG stream is the evident one.
    eeg = max(signals, key=lambda each: (each.header.type.upper() == "EEG", each.values.size))
    if len(signals) > 1:
        warnings.append(f"It holds {len(signals)} signals, of which {eeg.header.name} is read.")
    logs = [each for each in streams if each.header.name == LOG_STREAM and len(each.stamps)]
    if logs:
        return _own_recording(path, eeg, logs[0], warnings)
    return _other_recording(path, eeg, streams, warnings)


def marker_text(values: Any) -> str:
    """A marker's name. The number 1.0 is '1'."""
    texts = (
        value.decode(errors="replace") if isinstance(value, bytes)
        else value if isinstance(value, str) else f"{value:.12g}"
        for value in values
    )  # fmt: skip
    return " ".join(texts).strip()


def marker_name(header: StreamHeader, values: Any) -> str:
    """Empty for the nothing or the zeros with which a regular marker stream fills its silence."""
    name = marker_text(values)
    return "" if header.rate > 0 and set(name.split()) == {"0"} else name


def _own_recording(path: Path, eeg: _Stream, stream: _Stream, warnings: list[str]) -> Recording:
    count = len(eeg.stamps)
    try:
        log = read_log((row[0] for row in stream.values), eeg.header.rate, count, str(path))
        channel_map = ChannelMap(eeg.header, log.channels)
        channel_map(eeg.values[:1])
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise BciguiError(f"The log inside {path} is damaged. Use a copy of the file.") from error
    if not log.closed:
        warnings.append(f"The run was interrupted; {count / eeg.header.rate:.1f} s were saved.")
    if log.late_cues:
        warnings.append(f"{log.late_cues} cues were shown late. They count from when they showed.")
    return Recording(
        path,
        channel_map.signal,
        count,
        lambda start, stop: channel_map(eeg.values[start:stop]),
        events=tuple(log.events),
        gaps=tuple(gap for gap in log.gaps if 0 < gap < count),
        warnings=tuple(warnings),
        notes=tuple(log.notes),
        changes=tuple(log.changes),
    )


def _other_recording(
    path: Path, eeg: _Stream, streams: list[_Stream], warnings: list[str]
) -> Recording:
    header, count = eeg.header, len(eeg.stamps)
    finder, size = GapFinder(header.rate), max(1, round(header.rate))
    times, gaps = np.empty(count), dict[int, float]()
    for start in range(0, count, size):
        stop = start + size
        ahead = eeg.stamps[stop : stop + 2 * size]
        times[start:stop], found = finder.push(eeg.stamps[start:stop], ahead)
        gaps |= {start + index: seconds for index, seconds in found.items()}
    times = np.fmax.accumulate(times)
    seconds = float(times[-1]) - float(times[0]) - sum(gaps.values())
    if finder.steps_back:
        warnings.append(
            f"Its time stamps step back in {finder.steps_back} places, so markers near them may "
            "be misplaced."
        )
    elif seconds > 5 and abs(count / seconds / header.rate - 1) > 0.02:
        warnings.append(
            f"It states {header.rate:g} Hz, but its true rate is {count / seconds:.1f} Hz."
        )

    # A marker goes to the sample with its stamp, so neither a gap nor a wrong rate shifts it.
    markers = [
        (stamp, name)
        for each in streams
        if each.header.is_markers and each.header.name not in (DECISION_STREAM, EVIDENCE_STREAM)
        for stamp, values in zip(each.stamps, each.values, strict=True)
        if (name := marker_name(each.header, values)) not in ("", NO_TASK)
    ]
    inside = sorted(marker for marker in markers if times[0] - 1 <= marker[0] <= times[-1] + 1)
    if len(inside) < len(markers):
        warnings.append(
            f"{len(markers) - len(inside)} markers lie outside the EEG and are left out."
        )
    places = np.interp([stamp for stamp, _ in inside], times, np.arange(count)) / header.rate
    channel_map = ChannelMap(header, header.channels)
    return Recording(
        path,
        channel_map.signal,
        count,
        lambda start, stop: channel_map(eeg.values[start:stop]),
        events=tuple(
            Event(float(at), 0.0, name) for at, (_, name) in zip(places, inside, strict=True)
        ),
        gaps=tuple(sorted({*gaps, *(each for each in eeg.breaks if 0 < each < count)})),
        warnings=(*warnings, *header.doubts),
    )


def _load(path: Path) -> tuple[list[_Stream], list[str]]:
    import pyxdf

    content = path.read_bytes()
    if not content.startswith(xdf_chunks.MAGIC):
        raise BciguiError(f"{path} is not an XDF file, or is cut short. Copy it again.")
    try:
        found = xdf_chunks.survey(content)
        # Our own log counts in samples: it needs no clocks, but is wrong once any are skipped.
        own = any(header.name == LOG_STREAM for header in found.headers.values())
        parts = found.parts[:1] if own else found.parts
        whole = b"".join(content[start:stop] for start, stop in parts)
        with _ONE_AT_A_TIME, _caught_errors() as errors, np.errstate(all="ignore"):
            loaded, _ = pyxdf.load_xdf(
                io.BytesIO(whole), synchronize_clocks=not own, dejitter_timestamps=False
            )
    except Exception as error:  # pyxdf raises anything on a damaged file
        raise BciguiError(
            f"{path} could not be read ({str(error).rstrip('.')[:200]}). Copy it again."
        ) from error
    warnings, streams = [], []
    if len(whole) < len(content):
        warnings.append(
            f"It is cut or damaged: {len(whole):,} of {len(content):,} bytes were read."
        )
    if errors:
        warnings.append(f"It is damaged in {len(errors)} places, and samples may be missing.")
    for each in loaded:
        number = each["info"]["stream_id"]
        breaks = [counts.get(number, 0) for counts in found.counts[:-1]]
        header = found.headers[number]
        streams.append(_Stream(header, each["time_series"], each["time_stamps"], breaks))
    return streams, warnings


@contextmanager
def _caught_errors() -> Iterator[list[logging.LogRecord]]:
    """pyxdf reports damage only to its log."""
    errors: list[logging.LogRecord] = []

    class Catcher(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            errors.append(record)

    logger, catcher = logging.getLogger("pyxdf"), Catcher(logging.ERROR)
    logger.addHandler(catcher)
    try:
        yield errors
    finally:
        logger.removeHandler(catcher)
