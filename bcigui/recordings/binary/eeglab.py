"""EEGLAB's .set files, continuous or epoched, with their samples inside or in a .fdt file.

MNE loads samples that are inside the file whole, and does not open epochs as a recording.
"""

import math
import struct
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.binary.companions import companion, missing_samples
from bcigui.recordings.binary.mat_fields import ArrayOnDisk, read_fields
from bcigui.recordings.binary.opened_file import (
    BREAK,
    FileChannel,
    OpenedFile,
    Read,
    check_event_count,
    damaged,
    misfit,
)
from bcigui.recordings.binary.records import Records
from bcigui.recordings.event_names import code_name
from bcigui.recordings.limits import MOST_PACKING, check_limits
from bcigui.recordings.recording import Event
from bcigui.recordings.trials import TaskMapping

_SCALARS = ("nbchan", "pnts", "trials", "srate")
_TABLES = {"chanlocs": ("labels", "type"), "event": ("type", "latency", "duration")}
_WANTED = {"EEG", "data", *_SCALARS, *_TABLES, *_TABLES["chanlocs"], *_TABLES["event"]}
_NUMERIC_BREAK = "-99"
_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError)


def open_eeglab(path: Path) -> OpenedFile:
    """Any MATLAB version. Epochs are joined, with a break between each and the next."""
    with path.open("rb") as file:
        is_hdf5 = file.read(516)[512:] == b"\x89HDF"
    warnings: list[str] = []
    try:
        fields = _hdf5_fields(path) if is_hdf5 else read_fields(path, _WANTED, "data")
        fields = fields["EEG"][0] if "EEG" in fields else fields
        number, points, rate = int(fields["nbchan"]), int(fields["pnts"]), float(fields["srate"])
        epochs = int(fields.get("trials") or 1)
        count = points * epochs
        check_limits(path, number, rate, count)
        if min(points, epochs) < 1:
            raise ValueError
        read = _reader(path, fields["data"], number, count, warnings)
        places = fields.get("chanlocs") or [{}] * number
        if len(places) != number:
            warnings.append(f"It names {len(places)} channels but holds {number}.")
            places = [{}] * number
        channels = [
            FileChannel(_text(each.get("labels")), rate, count, "µV", type=_text(each.get("type")))
            for each in places
        ]
        check_event_count(path, max(epochs, len(fields.get("event") or ())))
        events = [
            _event(each, rate)
            for each in fields.get("event") or ()
            if each.get("latency") is not None
        ]
    except (*_DAMAGE, struct.error, zlib.error) as error:
        raise damaged(path, "holds no whole EEGLAB data set") from error
    if epochs > 1:
        events = [_within_epoch(event, points, rate) for event in events]
        events += [Event(n * points / rate, 0.0, BREAK) for n in range(1, epochs)]
        warnings.append(f"Its {epochs} epochs are read one after another, with gaps between.")
    return OpenedFile(path, channels, read, events, warnings)


def _reader(path: Path, data: Any, number: int, count: int, warnings: list[str]) -> Read:
    """`data` is the name of the file with the samples, or the array inside the .set file."""
    if isinstance(data, str):
        if not (found := companion(path, data, ".fdt", warnings)) or found == path:
            raise missing_samples(path, data)
        if found.stat().st_size != 4 * number * count:
            raise misfit(found, 4 * number * count)
        run = count if found.suffix.lower() == ".dat" else 1  # the older file is transposed
        return Records(found, 0, ["<f4"] * number, [run] * number).read
    if (data.shape[0], math.prod(data.shape[1:])) != (number, count):
        raise damaged(path, f"does not hold the {number} × {count:,} samples that it claims")
    if not isinstance(data, ArrayOnDisk):
        return data.read
    records = Records(data.path, data.start, [data.type] * number, [1] * number)

    def read(picks: Sequence[int], start: int, stop: int, _kept: object = data.scratch) -> Floats:
        return records.read(picks, start, stop)

    return read


def _text(value: Any) -> str:
    if isinstance(value, list):
        return _text(value[0])
    if isinstance(value, int | float):
        return code_name(value)
    return value.strip("\0 ") if isinstance(value, str) else ""


def _event(entry: dict[str, Any], rate: float) -> Event:
    name, samples = _text(entry.get("type")) or "unnamed", float(entry.get("duration") or 0)
    onset = max(float(entry["latency"]) - 1, 0.0) / rate
    duration = samples / rate if 0 < samples < math.inf else 0.0
    return Event(onset, duration, BREAK if name == _NUMERIC_BREAK else name)


def _within_epoch(event: Event, points: int, rate: float) -> Event:
    """A task must not run on into the next epoch."""
    left = (points - (event.onset * rate + 0.5) % points + 0.5) / rate
    if left < TaskMapping().length_of(event):
        return replace(event, duration=left, exact=True)
    return event


class _Hdf5Samples:
    """The samples inside a MATLAB 7.3 file, read from disk as they are asked for.

    HDF5 has MATLAB's axes in reverse: (epochs, samples, channels).
    """

    def __init__(self, path: Path, dataset: Any) -> None:
        self._path, self._name, self.shape = path.absolute(), dataset.name, dataset.shape[::-1]
        stored = dataset.id.get_storage_size()
        if not stored or stored > path.stat().st_size or dataset.nbytes > MOST_PACKING * stored:
            raise ValueError

    def read(self, picks: Sequence[int], start: int, stop: int) -> Floats:
        import h5py

        points, parts = self.shape[1], []
        step = max(1, (1 << 20) // self.shape[0])
        try:
            with h5py.File(self._path, "r") as file:
                dataset = file[self._name]
                while start < stop:
                    epoch, first = divmod(start, points)
                    rows = slice(first, min(points, first + min(step, stop - start)))
                    block = dataset[rows] if dataset.ndim == 2 else dataset[epoch, rows]
                    parts.append(block[:, list(picks)])
                    start += rows.stop - first
        except (*_DAMAGE, OSError) as error:
            raise damaged(self._path, "has samples that cannot be read") from error
        with np.errstate(invalid="ignore"):
            return np.concatenate(parts).astype(float)


def _hdf5_fields(path: Path) -> dict[str, Any]:
    """As `read_fields` gives them, from MATLAB 7.3."""
    import h5py

    def value(node: Any) -> Any:
        if isinstance(node, h5py.Group) or node.attrs.get("MATLAB_empty") or not node.size:
            return None
        if node.attrs.get("MATLAB_class") == b"char":
            if node.size > 1 << 16:
                raise ValueError
            return node[()].astype("<u2").tobytes().decode("utf-16-le", errors="replace")
        first = node[(0,) * node.ndim]
        return value(file[first]) if isinstance(first, h5py.Reference) else first.item()

    def column(node: Any) -> list[Any]:
        if h5py.check_ref_dtype(node.dtype) is None:  # a structure of one entry
            return [value(node)]
        check_event_count(path, node.size)
        return [value(file[reference]) for reference in node[()].flat]

    try:
        with h5py.File(path, "r") as file:
            top = file.get("EEG", file)
            fields = {name: value(top[name]) for name in _SCALARS if name in top}
            for name, keys in _TABLES.items():
                if isinstance(group := top.get(name), h5py.Group):
                    columns = {key: column(group[key]) for key in keys if key in group}
                    rows = zip(*columns.values(), strict=True)
                    fields[name] = [dict(zip(columns, row, strict=True)) for row in rows]
            is_name = top["data"].attrs.get("MATLAB_class") == b"char"
            fields["data"] = value(top["data"]) if is_name else _Hdf5Samples(path, top["data"])
    except OSError as error:  # how h5py reports damage
        raise ValueError from error
    return fields
