"""The events of another program's XDF file, from its marker streams or its trigger channels."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats, Ints
from bcigui.recordings.binary.opened_file import FileChannel
from bcigui.recordings.binary.triggers import trigger_events
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.markers import (
    Marker,
    marker_name,
    without_echoes,
    without_holds,
)
from bcigui.recordings.recording import Event
from bcigui.recordings.run_log import NO_TASK
from bcigui.recordings.xdf.clocks import Loaded
from bcigui.recordings.xdf.marker_repeats import join_repeats
from bcigui.recordings.xdf.samples import BLOCK_BYTES, DiskSamples
from bcigui.recordings.xdf.survey import Stream
from bcigui.recordings.xdf.timeline import SampleTimes

_NEAR_SECONDS = 1.0


def marker_events(
    streams: Mapping[str, Stream],
    loaded: Mapping[Stream, Loaded],
    eeg: SampleTimes,
    rate: float,
    chosen: bool,
) -> tuple[list[Event], list[str], list[str]]:
    """The events, the streams that gave them, and warnings. `chosen` is true if by the user."""
    warnings: list[str] = []
    found = {name: _markers(name, each, loaded[each], warnings) for name, each in streams.items()}
    found, echoes = without_echoes(found, keep_reworded=chosen)
    warnings += echoes
    markers: list[Marker] = []
    for own in found.values():
        joined, remarks = join_repeats(own)
        markers += (marker for marker in joined if marker.name != NO_TASK)
        warnings += remarks
    first, last = eeg.times[0] - _NEAR_SECONDS, eeg.times[-1] + _NEAR_SECONDS
    inside = sorted(marker for marker in markers if first <= marker.time <= last)
    if len(inside) < len(markers):
        warnings.append(
            f"{len(markers) - len(inside)} markers lie outside the EEG and are left out."
        )
    times = np.array([marker.time for marker in inside])
    onsets = eeg.samples_at(times) / rate
    ends = eeg.samples_at(times + [marker.duration for marker in inside]) / rate
    after = np.searchsorted(eeg.samples, eeg.gaps)
    unseen = np.searchsorted(times, eeg.times[after] - _NEAR_SECONDS) - np.searchsorted(
        times, eeg.times[after - 1], "right"
    )
    if lost := int(unseen.clip(0).sum()):
        warnings.append(f"{lost} markers came while no EEG did, and stand at its gaps.")
    events = [
        Event(onset, end - onset, marker.name)
        for marker, onset, end in zip(inside, onsets.tolist(), ends.tolist(), strict=True)
    ]
    return events, list(found), warnings


def channel_events(
    eeg: Stream, count: int, columns: Sequence[int]
) -> tuple[list[Event], list[str], list[str]]:
    """The events of trigger channels, the channels that gave any, and warnings."""
    samples = eeg.samples
    assert samples is not None

    def read(wanted: Sequence[int], start: int, stop: int) -> Floats:
        parts = _pieces(samples, start, stop)
        return np.concatenate([rows[:, list(wanted)].astype(float) for _, rows in parts])

    channels = [FileChannel(channel.label, eeg.rate, count) for channel in eeg.header.channels]
    found, warnings = {}, []
    for column in columns:
        events, remarks = trigger_events(channels[column], read, column)
        warnings += remarks
        if events:
            found[channels[column].label] = events
    events = [
        replace(event, name=f"{label} {event.name}") if len(found) > 1 else event
        for label, own in found.items()
        for event in own
    ]
    return events, list(found), warnings


def _markers(name: str, stream: Stream, loaded: Loaded, warnings: list[str]) -> list[Marker]:
    """A stream's markers in order. A value that is held is one marker with a duration."""
    header = stream.header
    if stream.timeline and stream.samples and len(loaded.times):
        changes = _changes(stream.samples, stream.count, range(len(header.channels)))
        if changes is None:
            warnings.append(f"{name} changes too often to be markers, and is left out.")
            return []
        times = stream.timeline.sample_times(loaded.times).times_of(
            np.append(changes[0], stream.count)
        )
        rows = zip(times.tolist(), changes[1], np.diff(times).tolist(), strict=False)
        markers = [Marker(time, marker_name(header, row), length) for time, row, length in rows]
    else:
        pairs = zip(loaded.times.tolist(), loaded.values, strict=True)
        markers = [Marker(time, marker_name(header, row)) for time, row in pairs]
        markers = [marker for marker in markers if np.isfinite(marker.time)]
        markers = without_holds(sorted(markers, key=lambda marker: marker.time), header.rate)
    return [marker for marker in markers if marker.name not in ("", "nan")]


def _changes(
    samples: DiskSamples, count: int, columns: Sequence[int]
) -> tuple[Ints, NDArray[Any]] | None:
    """The samples at which those columns change, and their new values."""
    starts, values, total, last = [], [], 0, np.full((1, len(columns)), np.nan)
    for start, rows in _pieces(samples, 0, count):
        codes = np.nan_to_num(rows[:, list(columns)].astype(float), posinf=0, neginf=0)
        new = np.flatnonzero((np.diff(codes, axis=0, prepend=last) != 0).any(axis=1))
        starts.append(start + new)
        values.append(codes[new])
        last, total = codes[-1:], total + len(new)
        if total > MOST_EVENTS:
            return None
    return np.concatenate(starts), np.concatenate(values)


def _pieces(samples: DiskSamples, start: int, stop: int) -> Iterator[tuple[int, NDArray[Any]]]:
    """The samples in parts of a few megabytes, each with the number of its first."""
    size = 1 + 16 * BLOCK_BYTES // samples.sample_bytes
    for first in range(start, stop, size):
        yield first, samples.read(first, min(stop, first + size))
