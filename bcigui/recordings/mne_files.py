"""Raw EEG in the formats that MNE reads. Samples stay on disk until they are asked for."""

import re
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats, runs
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.channels import standard_names
from bcigui.recordings.edf_header import check_edf_size
from bcigui.recordings.options import NO_OPTIONS, ReadOptions
from bcigui.recordings.recording import NOTE_PREFIX, Change, Event, Recording, Signal

_NOT_EEG = re.compile(r"^[hv]?(eog|ecg|ekg|emg)", re.IGNORECASE)
_BREAKS = ("boundary", "bad boundary", "edge boundary", "new segment/")
_NO_EEG_IS_ABOVE_UV = 1e6
# MNE's log level is global, and its readers keep file state.
_MNE_LOCK = threading.RLock()


def read_with_mne(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    import mne

    warnings = check_edf_size(path) if path.suffix.lower() in (".edf", ".bdf") else []
    try:
        with _MNE_LOCK, np.errstate(all="ignore"):
            raw = mne.io.read_raw(path, verbose="error")
    except Exception as error:  # MNE's readers raise anything on a damaged file
        raise _unreadable(path, error) from error
    picks = [
        index
        for index, kind in enumerate(raw.get_channel_types())
        if kind == "eeg" and not _NOT_EEG.match(raw.ch_names[index])
    ]
    if not picks or raw.n_times == 0:
        raise BciguiError(f"{path} holds no EEG samples. Choose another recording.")

    def read_volts(channels: list[int], start: int, stop: int) -> Floats:
        try:
            with _MNE_LOCK:
                return raw.get_data(channels, start, stop, verbose="error").T
        except Exception as error:
            raise _unreadable(path, error) from error

    rate, count = float(raw.info["sfreq"]), int(raw.n_times)
    # Reading the end now finds a cut file before work is spent on it.
    ending = read_volts(picks, max(0, count - round(5 * rate)), count)
    scale = 1e6
    if np.median(np.nan_to_num(ending).std(axis=0)) * scale > _NO_EEG_IS_ABOVE_UV:
        scale = 1.0
        warnings.append("As volts the signal would be far too large, so it is read as microvolts.")

    events = _annotated_events(raw)
    notes = [
        e for e in events if e.name.lower().startswith("bad") and e.name.lower() not in _BREAKS
    ]
    notes += [event for event in events if event.name.startswith(NOTE_PREFIX)]
    events = [event for event in events if event not in notes]
    notes = [replace(note, name=note.name.removeprefix(NOTE_PREFIX)) for note in notes]
    names = standard_names([raw.ch_names[index] for index in picks])
    bad = [
        name for name, n in zip(names, picks, strict=True) if raw.ch_names[n] in raw.info["bads"]
    ]
    if bad:
        warnings.append(f"Marked as bad: {listed(bad)}. Training leaves them out.")
    for index, kind in enumerate(raw.get_channel_types()):
        if kind == "stim" and not events:
            events = _trigger_events(read_volts([index], 0, count)[:, 0], rate)
    breaks = {round(event.onset * rate) for event in events if event.name.lower() in _BREAKS}
    return Recording(
        path=path,
        signal=Signal(names, rate),
        sample_count=count,
        read=lambda start, stop: read_volts(picks, start, stop) * scale,
        events=tuple(event for event in events if event.name.lower() not in _BREAKS),
        gaps=tuple(sorted(sample for sample in breaks if 0 < sample < count)),
        warnings=tuple(warnings),
        notes=tuple(notes),
        changes=(Change(0, "bad_channels", bad),) if bad else (),
    )


def _unreadable(path: Path, error: Exception) -> BciguiError:
    if isinstance(error, FileNotFoundError):
        return BciguiError(
            f"{path} keeps its samples in a second file, which is missing. Keep them together."
        )
    detail = next(iter(str(error).splitlines()), type(error).__name__).rstrip(".")
    return BciguiError(
        f"{path} could not be read as EEG ({detail[:200]}). It is damaged, cut short, or of a "
        "kind that MNE cannot read. Copy it again from its source, or export it as EDF."
    )


def _annotated_events(raw: Any) -> list[Event]:
    notes = raw.annotations
    return [
        Event(float(onset - raw.first_time), float(duration), str(name))
        for onset, duration, name in zip(
            notes.onset, notes.duration, notes.description, strict=True
        )
    ]


def _trigger_events(levels: Floats, rate: float) -> list[Event]:
    codes = np.nan_to_num(levels).astype(np.int64) & 0xFFFF  # BioSemi keeps its status above
    idle = np.bincount(codes).argmax()
    return [
        Event(start / rate, (stop - start) / rate, str(codes[start]))
        for start, stop in runs(codes)
        if codes[start] not in (0, idle)
    ]
