"""BCI Competition III, data set V: its pattern tables, its raw files and its label files."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Floats, runs
from bcigui.common.errors import BciguiError
from bcigui.recordings.matlab_files import read_matlab_table
from bcigui.recordings.options import Choices, ReadOptions
from bcigui.recordings.recording import (
    PATTERN_RATE,
    WINDOW_SECONDS,
    Event,
    Recording,
    Signal,
    array_reader,
)
from bcigui.recordings.text.layout import Doubt, Layout, is_electrode
from bcigui.recordings.text.table import Table, distinct, read_table

SIGNAL = Signal(
    channels=("C3", "Cz", "C4", "CP1", "CP2", "P3", "Pz", "P4"),
    rate=float(PATTERN_RATE),
    frequencies=tuple(float(hertz) for hertz in range(8, 31, 2)),
)
RAW_SIGNAL = Signal(
    channels=(
        *("Fp1", "AF3", "F7", "F3", "FC1", "FC5", "T7", "C3", "CP1", "CP5", "P7", "P3", "Pz"),
        *("PO3", "O1", "Oz", "O2", "PO4", "P4", "P8", "CP6", "CP2", "C4", "T8", "FC6", "FC2"),
        *("F4", "F8", "AF4", "Fp2", "Fz", "Cz"),
    ),
    rate=512.0,
)
_TASKS = {2: "left", 3: "right", 7: "word"}
_SLOW_LABEL_RATE = 2
_RAW_NAME = re.compile(r"subject\d_raw\d\d", re.IGNORECASE)
_ASC_NUMBER = re.compile(r"-?\d\.\d{7}e[-+]\d{3}")


def as_patterns(table: Table, options: ReadOptions) -> Recording | None:
    """None if the table is not one of spectra. The data set's own rows each sum to 1."""
    values, columns = table.values, SIGNAL.columns
    numbered = (
        table.width > columns and bool((np.diff(values[:, 0]) == 1).all()) and len(values) > 1
    )
    first = int(numbered)  # pandas and R save the row numbers
    if table.width - first not in (columns, columns + 1) or table.clocks:
        return None
    spectra = values[:, first : first + columns]
    sure = np.mean(np.abs(spectra.sum(axis=1) - 1) < 0.02) > 0.5 and np.mean(spectra < 0) < 0.01
    if not sure and not _could_be_spectra(table, spectra, options):
        return None
    table.require_numbers(range(table.width))
    if (spectra < 0).any():
        raise BciguiError(
            f"{table.path} has negative values, first in row {np.argwhere(spectra < 0)[0, 0] + 1}, "
            "so it is not a table of spectral power. Mend that row or, if it holds samples of "
            "EEG, give their rate with --rate."
        )
    warnings, unsure = list(table.warnings), not sure and options.rate is None
    if unsure:
        warnings.append(
            "The table was taken as patterns of data set V for its 96 columns, though its rows do "
            "not sum to 1. If it holds samples of EEG, give their rate with --rate."
        )
    if options.given().keys() - {"rate"} or options.rate not in (None, PATTERN_RATE):
        warnings.append(
            "A pattern table has a fixed rate and columns, so the options were not used."
        )
    labelled = table.width - first > columns
    return Recording(
        table.path,
        SIGNAL,
        len(values),
        array_reader(spectra),
        _events(values[:, -1], PATTERN_RATE, table.path) if labelled else (),
        warnings=tuple(warnings),
        choices=Choices(
            ReadOptions(rate=SIGNAL.rate), ("rate",) * unsure, distinct(table.labels), table.preview
        ),
    )


def _could_be_spectra(table: Table, spectra: Floats, options: ReadOptions) -> bool:
    """Samples are often negative, or else ride on an offset far larger than they are."""
    if options.rate is not None:
        return options.rate == PATTERN_RATE
    if _states_rate(table) or table.matching(r"(time|t\b).*"):
        return False
    if np.mean(spectra < 0) > 0.01 or (np.diff(spectra[:, 0]) > 0).mean() > 0.98:
        return False
    probes = np.nan_to_num(spectra[:: max(1, len(spectra) // 500)])
    if len(probes) > 8 and np.median(probes.std(axis=0) / probes.mean(axis=0)) < 0.1:
        return False
    return not any(is_electrode(name) and not name[-1].isdigit() for name in table.header)


def _states_rate(table: Table) -> bool:
    return any(re.search(r"(rate|fs)\W+(?!16\b)\d", title, re.I) for title in table.titles)


def raw_layout(table: Table, plain: Layout, options: ReadOptions) -> Layout | None:
    """32 columns alone prove nothing: it takes the data set's labels, names or spelling too."""
    count, rate = len(RAW_SIGNAL.channels), options.rate or plain.rate
    if table.width not in (count, count + 1) or rate not in (None, RAW_SIGNAL.rate):
        return None
    named = tuple(map(str.lower, table.labels[:count])) == tuple(
        map(str.lower, RAW_SIGNAL.channels)
    )
    has_labels = table.width > count and bool(np.isin(table.values[:, -1], list(_TASKS)).all())
    if plain.time is not None or plain.counter is not None or table.width - has_labels != count:
        return None
    if any(table.labels[:count]) and not named:
        return None
    sure = bool(_RAW_NAME.search(table.path.stem)) or (named and has_labels)
    spelled = all(map(_ASC_NUMBER.fullmatch, table.preview[0]))
    if not (sure or has_labels or (spelled and not named)):
        return None
    said = (
        "The table was taken as raw EEG of data set V: 512 Hz, in µV, with that data set's 32 "
        "electrodes. If it is not, give --rate, --unit and --names."
    )

    def events(column: int, rate: float) -> tuple[Event, ...] | None:
        return _events(table.values[:, column], rate, table.path) if column == count else None

    return Layout(
        (*RAW_SIGNAL.channels, "Label")[: table.width],
        tuple(range(count)),
        (count,) * has_labels,
        rate=RAW_SIGNAL.rate,
        unit=plain.unit or "µV",
        doubts=() if sure else (Doubt(("names", "rate"), said),),
        events=events,
    )


def with_labels(recording: Recording, path: Path) -> Recording:
    """The recording with the labels of a separate file: one a row, 16 a second or 2 a second."""
    table = read_matlab_table(path) if path.suffix.lower() == ".mat" else read_table(path)
    table.require_numbers(range(table.width))
    values = table.values
    if table.width == 2 and len(values) > 1 and (np.diff(values[:, 0]) == 1).all():
        values = values[:, 1:]  # saved with row numbers
    if min(values.shape) != 1:
        raise BciguiError(
            f"{path} has {table.width} columns, but a label file has one. "
            "Save the labels alone, as whole numbers, one a line."
        )
    labels = values.ravel()
    rate, start = _label_rate(len(labels), recording, path)
    is_ours = recording.signal.is_table or recording.signal.channels == RAW_SIGNAL.channels
    events = tuple(
        replace(
            event,
            onset=start + event.onset,
            duration=min(event.duration, recording.duration - start - event.onset),
            name=event.name if is_ours else event.code,
        )
        for event in _events(labels, rate, path)
    )
    said = f"The labels are fewer than the EEG needs, so they were taken to start at {start:g} s."
    warnings = (*recording.warnings, *table.warnings, *[said] * bool(start))
    return replace(recording, events=events, warnings=warnings, labels_path=path)


def _label_rate(count: int, recording: Recording, path: Path) -> tuple[float, float]:
    """How many labels there are a second, and when the first begins."""
    signal, rows = recording.signal, recording.sample_count
    if count == rows:
        return signal.rate, 0.0
    for rate in (PATTERN_RATE, _SLOW_LABEL_RATE):
        lacking = rows * rate / signal.rate - count
        if abs(lacking) < 1:
            return rate, 0.0
        # Labels made for the patterns of raw EEG begin where the first window ends.
        if not signal.is_table and 0 <= lacking - (WINDOW_SECONDS * rate - 1) < 1:
            return rate, WINDOW_SECONDS - 1 / rate
    needs = "row or for each 8" if signal.is_table else "row, or 16 or 2 a second"
    raise BciguiError(
        f"{path} has {count} labels, but {recording.name} has {rows} rows and needs "
        f"one label for each {needs}. Choose the label file of this session."
    )


def _events(labels: Floats, rate: float, path: Path) -> tuple[Event, ...]:
    """One exact event for each run of equal labels, of which there are `rate` a second."""
    events = []
    for start, stop in runs(labels):
        label = float(labels[start])
        if np.isnan(label):
            continue
        if not label.is_integer():
            raise BciguiError(
                f"Row {start + 1} of {path} has the label {label:g}, but labels are whole numbers "
                "(2 left, 3 right, 7 word). Check that the labels are the last column."
            )
        code = str(int(label))
        name = _TASKS.get(int(label), code)
        events.append(Event(start / rate, (stop - start) / rate, name, code, exact=True))
    return tuple(events)
