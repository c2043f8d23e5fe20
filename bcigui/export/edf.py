"""EDF+, written a chunk at a time.

MNE's exporter pads to whole seconds. edfio checks lengths in floating point, and so refuses long
recordings whose records are no whole seconds. Both hold the whole signal in memory.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Bools, Floats, runs
from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing
from bcigui.common.progress import Progress, portion
from bcigui.common.text import listed
from bcigui.export.contents import Contents, as_ascii
from bcigui.export.edf_records import RecordPlan, choose_records
from bcigui.recordings.recording import EXPORT_MARK, NOTE_PREFIX, Event

_LOWEST, _HIGHEST = -32768, 32767
_LARGEST_UV = 9_999_998  # with its sign, a limit has eight characters
_COARSE_STEP_UV = 0.1
_LABEL_LENGTH = 16
_ANNOTATION_LABEL = "EDF Annotations"
_STAMP_BYTES = 20
_MOST_ANNOTATION_BYTES = 2**25  # each record has room for the longest, so short records cost


@dataclass(frozen=True, eq=False)
class _Survey:
    """The range and the missing values of the signal, which the header needs beforehand.

    Of each channel, but `missing`, which says of each sample whether a channel lacks it.
    """

    low: Floats
    high: Floats
    holed: Bools
    missing: Bools


def write_edf(contents: Contents, path: Path, progress: Progress) -> None:
    """Reads the recording twice: for each channel's range, and then to store it in 16 bits."""
    recording = contents.recording
    contents.fit_channels(lambda n: as_ascii(n).replace(_ANNOTATION_LABEL, ""), _LABEL_LENGTH)
    survey = _survey(contents, portion(progress, 0.0, 0.4))
    limits = _limits(contents, survey)
    _mark_missing(contents, survey)
    _mark_bad_channels(contents)
    contents.fit_annotations(lambda name: name.replace("@@", "@ @"))  # MNE's link to a channel

    longest = max((len(_entry(each)) for each in contents.annotations), default=0)
    most_records = max(1, _MOST_ANNOTATION_BYTES // (_STAMP_BYTES + longest))
    records = choose_records(recording.sample_count, recording.signal.rate, most_records)
    _mark_padding(contents, records)
    contents.fit_rate(records.rate)
    entries = _entries_by_record(contents.annotations, records)
    width = 2 * math.ceil((_STAMP_BYTES + max(map(len, entries.values()), default=0)) / 2)

    low, high = np.array(limits, dtype=float).T
    samples = _held(contents.chunks(portion(progress, 0.4, 1.0)), (low + high) / 2)
    with replacing(path) as file:
        file.write(_header(contents, records, limits, width))
        number = 0
        for block in _whole_records(samples, records.samples):
            steps = np.rint((block - low) / (high - low) * (_HIGHEST - _LOWEST)) + _LOWEST
            for record in steps.astype("<i2").transpose(0, 2, 1):
                stamp = f"+{number * records.seconds:f}\x14\x14\0".encode()
                file.write(
                    record.tobytes() + (stamp + entries.get(number, b"")).ljust(width, b"\0")
                )
                number += 1


def is_exported_edf(path: Path) -> bool:
    with path.open("rb") as file:
        return EXPORT_MARK.replace(" ", "_").encode() in file.read(256)


def _survey(contents: Contents, progress: Progress) -> _Survey:
    channels = len(contents.channels)
    low, high = np.full(channels, np.nan), np.full(channels, np.nan)
    holed, lacking = np.zeros(channels, bool), np.zeros(contents.recording.sample_count, np.int32)
    for start, chunk in contents.chunks(progress):
        absent = ~np.isfinite(chunk)
        values = np.where(absent, np.nan, chunk)
        low, high = np.fmin(low, np.fmin.reduce(values)), np.fmax(high, np.fmax.reduce(values))
        holed |= absent.any(axis=0)
        lacking[start : start + len(chunk)] = absent.sum(axis=1)
    # A channel without any value is bad by itself, and spoils no stretch of the others.
    return _Survey(low, high, holed, lacking > np.isnan(low).sum())


def _limits(contents: Contents, survey: _Survey) -> list[tuple[str, str]]:
    """Each channel's own range, so that an offset costs no precision."""
    limits, coarse = [], {}
    ranges = np.nan_to_num([survey.low, survey.high]).T
    for name, (low, high) in zip(contents.channels, ranges, strict=True):
        if max(-low, high) > _LARGEST_UV:
            raise BciguiError(
                f"{name} of {contents.recording.name} reaches {max(-low, high):.3g} µV, more than "
                "EDF can hold. Export it as FIF."
            )
        # A flat channel needs a range too, and its value stays exact at one end.
        limits.append((_limit(low, up=False), _limit(max(high, low + 1), up=True)))
        if (step := (high - low) / (_HIGHEST - _LOWEST)) > _COARSE_STEP_UV:
            coarse[name] = step
    if coarse:
        contents.warnings.append(
            f"EDF has 16 bits, so the wide range of {listed(list(coarse))} is stored in steps of "
            f"up to {max(coarse.values()):.2g} µV. FIF keeps every value."
        )
    return limits


def _limit(value: float, up: bool) -> str:
    """A value as text of at most eight characters, rounded outwards."""
    rounded = math.ceil if up else math.floor
    texts = (f"{rounded(value * 10**d) / 10**d:.{d}f}" for d in range(4, -1, -1))
    return next(text for text in texts if len(text) <= 8)


def _mark_missing(contents: Contents, survey: _Survey) -> None:
    """Annotates as bad the stretches and channels whose missing values will be filled in."""
    if not survey.holed.any():
        return
    rate, names = contents.recording.signal.rate, np.array(contents.channels)
    contents.annotations += [
        Event(start / rate, (stop - start) / rate, "BAD_missing")
        for start, stop in runs(survey.missing)
        if survey.missing[start]
    ]
    contents.annotations += [_bad_channel(0.0, name) for name in names[np.isnan(survey.low)]]
    contents.warnings.append(
        f"EDF cannot hold the missing values of {listed(names[survey.holed].tolist())}. There the "
        "last value is repeated, and marked as bad. FIF keeps them missing."
    )


def _mark_bad_channels(contents: Contents) -> None:
    """EDF has no field for them, so each gets a note where it was first marked."""
    signal = contents.recording.signal
    unnoted = dict(zip(signal.channels, contents.channels, strict=True))
    for change in contents.recording.bad_channel_changes:
        for name in change.value:
            if name in unnoted:
                onset = min(change.sample / signal.rate, contents.recording.duration)
                contents.annotations.append(_bad_channel(onset, unnoted.pop(name)))


def _bad_channel(onset: float, name: str) -> Event:
    return Event(onset, 0.0, f"{NOTE_PREFIX}bad channel {name}")


def _mark_padding(contents: Contents, records: RecordPlan) -> None:
    recording = contents.recording
    if added := records.total - recording.sample_count:
        seconds = added / recording.signal.rate
        contents.annotations.append(Event(recording.duration, seconds, "BAD_ACQ_SKIP"))
        contents.warnings.append(
            f"EDF holds only whole records, so the last sample is repeated {added} time(s), "
            "marked BAD_ACQ_SKIP. FIF keeps the exact length."
        )


def _entry(annotation: Event) -> bytes:
    """One annotation as EDF+ stores it."""
    onset, duration = (
        np.format_float_positional(abs(seconds), 9, trim="-")
        for seconds in (annotation.onset, annotation.duration)
    )
    return f"+{onset}\x15{duration}\x14{annotation.name}\x14\0".encode()


def _entries_by_record(annotations: Sequence[Event], records: RecordPlan) -> dict[int, bytes]:
    entries: dict[int, bytes] = {}
    for each in sorted(annotations, key=lambda each: each.onset):
        number = min(int(each.onset / float(records.seconds)), records.count - 1)
        entries[number] = entries.get(number, b"") + _entry(each)
    return entries


def _held(chunks: Iterable[tuple[int, Floats]], last: Floats) -> Iterator[Floats]:
    """The chunks with each missing value replaced by the one before it."""
    for _, chunk in chunks:
        if not np.isfinite(chunk).all():
            rows = np.vstack([last, chunk])
            sources = np.where(np.isfinite(rows), np.arange(len(rows))[:, None], 0)
            chunk = np.take_along_axis(rows, np.maximum.accumulate(sources), axis=0)[1:]
        last = chunk[-1]
        yield chunk


def _whole_records(chunks: Iterable[Floats], size: int) -> Iterator[Floats]:
    """Blocks of (records, samples, channels). The last record is filled with its last sample."""
    rest = np.empty(0)
    for chunk in chunks:
        rows = np.concatenate([rest, chunk]) if len(rest) else chunk
        whole, rest = np.split(rows, [len(rows) - len(rows) % size])
        yield whole.reshape(-1, size, rows.shape[1])
    if len(rest):
        yield np.pad(rest, ((0, size - len(rest)), (0, 0)), mode="edge")[None]


def _header(
    contents: Contents, records: RecordPlan, limits: list[tuple[str, str]], annotation_bytes: int
) -> bytes:
    """The patient and the date are given as unknown, in the way that EDF+ lays down."""
    signals: list[tuple[object, ...]] = [
        (name, "", "uV", low, high, _LOWEST, _HIGHEST, "", records.samples, "")
        for name, (low, high) in zip(contents.channels, limits, strict=True)
    ]
    signals.append(
        (_ANNOTATION_LABEL, "", "", -1, 1, _LOWEST, _HIGHEST, "", annotation_bytes // 2, "")
    )
    fields: list[tuple[object, int]] = [
        (0, 8),
        ("X X X X", 80),
        (f"Startdate X X X {contents.description.replace(' ', '_')}", 80),
        ("01.01.85", 8),
        ("00.00.00", 8),
        (256 * (len(signals) + 1), 8),
        ("EDF+C", 44),
        (records.count, 8),
        (f"{records.seconds:f}", 8),
        (len(signals), 4),
    ]
    for column, width in enumerate((_LABEL_LENGTH, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(signal[column], width) for signal in signals]
    return "".join(f"{value!s:{width}.{width}}" for value, width in fields).encode("ascii")
