"""The events of another program's XDF file, from its marker streams or its trigger channels."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Ints
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.marker_repeats import join_repeats
from bcigui.recordings.markers import (
    Marker,
    marker_name,
    marker_text,
    without_echoes,
    without_holds,
)
from bcigui.recordings.recording import Event
from bcigui.recordings.run_log import NO_TASK
from bcigui.recordings.xdf_clocks import Loaded
from bcigui.recordings.xdf_samples import BLOCK_BYTES, DiskSamples
from bcigui.recordings.xdf_survey import Stream
from bcigui.recordings.xdf_timeline import Timing

_NEAR_SECONDS = 1.0
_CODE_BITS = 1 << 16  # BioSemi keeps its own status above them


def marker_events(
    streams: Mapping[str, Stream],
    loaded: Mapping[Stream, Loaded],
    eeg: Timing,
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


def trigger_events(
    samples: DiskSamples, count: int, column: int, rate: float
) -> list[Event] | None:
    """One for each stretch away from the idle level. None if it changes too often for codes."""
    if (changes := _changes(samples, count, [column])) is None:
        return None
    starts, codes = changes[0], changes[1][:, 0]
    if len(starts) > max(100, count / 2):
        return None
    if (codes == np.round(codes)).all() and np.abs(codes).max() >= _CODE_BITS:
        codes = codes % _CODE_BITS
        differs = np.append(True, codes[1:] != codes[:-1])
        starts, codes = starts[differs], codes[differs]
    lengths = np.diff(starts, append=count)
    levels, level = np.unique(codes, return_inverse=True)
    # Zero is idle if the channel keeps returning to it, however long the codes are held.
    held = np.bincount(level, lengths)
    idle = levels[held.argmax()]
    if (codes == 0).mean() >= 0.4 or held.max() < count * 0.75:
        idle = 0
    return [
        Event(start / rate, length / rate, marker_text([code]))
        for start, length, code in zip(starts.tolist(), lengths.tolist(), codes, strict=True)
        if code not in (idle, 0) and length < count
    ]


def _markers(name: str, stream: Stream, loaded: Loaded, warnings: list[str]) -> list[Marker]:
    header = stream.header
    if stream.timeline and stream.samples and len(loaded.times):
        changes = _changes(stream.samples, stream.count, range(len(header.channels)))
        if changes is None:
            warnings.append(f"{name} changes too often to be markers, and is left out.")
            return []
        times = stream.timeline.timing(loaded.times).times_of(np.append(changes[0], stream.count))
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
    starts, values, total = [], [], 0
    for start, rows in _overlapping(samples, count):
        codes = np.nan_to_num(rows[:, list(columns)].astype(float), posinf=0, neginf=0)
        new = np.flatnonzero(np.append(start == 0, (codes[1:] != codes[:-1]).any(axis=1)))
        starts.append(start + new)
        values.append(codes[new])
        if (total := total + len(new)) > MOST_EVENTS:
            return None
    return np.concatenate(starts), np.concatenate(values)


def _overlapping(samples: DiskSamples, count: int) -> Iterator[tuple[int, NDArray[Any]]]:
    size = 1 + 16 * BLOCK_BYTES // samples.sample_bytes
    for start in range(0, count, size):
        yield start, samples.read(start, min(count, start + size + 1))
