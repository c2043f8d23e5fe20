"""FIF, and the rarer formats that MNE reads."""

import gzip
import struct
import threading
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.binary.opened_file import FileChannel, OpenedFile, damaged
from bcigui.recordings.channels import OTHER
from bcigui.recordings.dates import believable
from bcigui.recordings.limits import check_limits
from bcigui.recordings.recording import Event
from bcigui.recordings.scratch import Scratch

# MNE's log level is global, and its readers keep file state.
_MNE_LOCK = threading.RLock()
_FIF_START = struct.pack(">iii", 100, 31, 20)
_BLOCK_DEPTH = {104: 1, 105: -1}
_CHANNEL_COUNT_TAG = 200
_FREE_TAGS, _BYTES_A_TAG = 20_000, 64  # a real file's many tags are blocks of samples
_VOLTAGES = ("eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs")
_VALUES_AT_ONCE = 1 << 20


def open_fif(path: Path) -> OpenedFile:
    """Checks the tags before MNE sees them. A .gz is unpacked first, so that it can seek."""
    scratch = Scratch() if path.suffix.lower() == ".gz" else None
    plain = scratch.folder / "unpacked_raw.fif" if scratch else path
    if scratch:
        try:
            with gzip.open(path) as packed:
                if packed.read(len(_FIF_START)) != _FIF_START:
                    raise damaged(path, "holds no FIF file")
            scratch.gunzip(path, plain)
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise damaged(path, "cannot be unpacked") from None
    _check_tags(path, plain)
    return open_with_mne(path, plain, scratch)


def open_with_mne(
    path: Path, fif: Path | None = None, scratch: Scratch | None = None
) -> OpenedFile:
    """`fif` is the plain FIF file to read for `path`, and `scratch` the folder that holds it."""
    import mne

    try:
        with _MNE_LOCK, np.errstate(all="ignore"):
            opener = mne.io.read_raw_fif if fif else mne.io.read_raw
            raw = opener(fif or path, verbose="error")
            kinds, notes = raw.get_channel_types(), raw.annotations
            rate, count = float(raw.info["sfreq"]), int(raw.n_times)
            onsets = (notes.onset - raw.first_time).tolist()
    except Exception as error:  # MNE's readers raise anything on a damaged file
        raise _unreadable(path, error) from error
    check_limits(path, len(kinds), rate, count)
    step = max(1, _VALUES_AT_ONCE // len(kinds))

    def read(picks: Sequence[int], start: int, stop: int, _kept: object = scratch) -> Floats:
        try:
            with _MNE_LOCK, np.errstate(all="ignore"):
                parts = [
                    raw.get_data(list(picks), first, min(first + step, stop), verbose="error").T
                    for first in range(start, stop, step)
                ]
            return np.concatenate(parts)
        except Exception as error:
            raise _unreadable(path, error) from error

    channels = [
        FileChannel(
            name,
            rate,
            count,
            "V" if kind in _VOLTAGES else "",
            type=kind if kind in ("eeg", "stim") else OTHER,
            bad=name in raw.info["bads"],
        )
        for name, kind in zip(raw.ch_names, kinds, strict=True)
    ]
    events = list(map(Event, onsets, notes.duration.tolist(), map(str, notes.description)))
    description, started = raw.info["description"] or "", believable(raw.info["meas_date"])
    return OpenedFile(path, channels, read, events, description=description, started=started)


def _check_tags(path: Path, plain: Path) -> None:
    """MNE believes each tag's size and link, and reads a cut file without a word."""
    size, place, depth, seen = plain.stat().st_size, 0, 0, set[int]()
    most_tags = _FREE_TAGS + path.stat().st_size // _BYTES_A_TAG
    with plain.open("rb", buffering=0) as file:
        if file.read(len(_FIF_START)) != _FIF_START:
            raise damaged(path, "does not start as a FIF file does")
        while 0 <= place < size:
            file.seek(place)
            kind, _, length, following, value = struct.unpack(">5i", file.read(20).ljust(20))
            if place in seen or not 0 <= length <= size - place - 16:
                raise damaged(path, "claims more than it holds")
            if len(seen) > most_tags:
                raise damaged(path, "has far more parts than a recording of its size")
            if kind == _CHANNEL_COUNT_TAG:
                check_limits(path, value, 1.0, 0)
            seen.add(place)
            depth += _BLOCK_DEPTH.get(kind, 0)
            place = following or place + 16 + length
    if depth > 0:
        raise damaged(path, "ends too early")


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
