"""The pattern tables of BCI Competition III, data set V, and their label files."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Floats, runs
from bcigui.common.errors import BciguiError
from bcigui.recordings.options import NO_OPTIONS, ReadOptions
from bcigui.recordings.recording import PATTERN_RATE, Event, Recording, Signal, array_reader
from bcigui.recordings.text_tables import read_numbers

SIGNAL = Signal(
    channels=("C3", "Cz", "C4", "CP1", "CP2", "P3", "Pz", "P4"),
    rate=float(PATTERN_RATE),
    frequencies=tuple(float(hertz) for hertz in range(8, 31, 2)),
)
_TASKS = {2: "left", 3: "right", 7: "word"}
_ROWS_PER_SLOW_LABEL = 8


def read_pattern_table(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    table = read_numbers(path)
    rows, width = table.values.shape
    if width not in (SIGNAL.columns, SIGNAL.columns + 1):
        raise BciguiError(
            f"{path} has {width} column{'s' * (width != 1)}, but a pattern table has 96, or 97 "
            "with labels. Choose a table of data set V or a recording such as an EDF file."
        )
    spectra = table.values[:, : SIGNAL.columns]
    if (spectra < 0).any():
        raise BciguiError(
            f"{path} has negative values, first in row {np.argwhere(spectra < 0)[0, 0] + 1}, so it "
            "is not a table of spectral power. Check that it is the file you meant."
        )
    events = _events(table.values[:, -1], path) if width > SIGNAL.columns else ()
    return Recording(path, SIGNAL, rows, array_reader(spectra), events, warnings=table.warnings)


def with_labels(recording: Recording, path: Path) -> Recording:
    """The pattern table with the labels of a separate file: one a row, or one for 8 rows."""
    if not recording.signal.is_table:
        raise BciguiError(
            f"A label file goes with a pattern table, but {recording.name} is raw EEG. "
            "Leave the label file out: the recording's own events are used."
        )
    values = read_numbers(path).values
    if min(values.shape) != 1:
        raise BciguiError(
            f"{path} has {values.shape[1]} columns, but a label file has one. "
            "Save the labels alone, as whole numbers, one a line."
        )
    labels, rows = values.ravel(), recording.sample_count
    if len(labels) != rows:
        if abs(len(labels) * _ROWS_PER_SLOW_LABEL - rows) >= _ROWS_PER_SLOW_LABEL:
            raise BciguiError(
                f"{path} has {len(labels)} labels, but {recording.name} has {rows} rows and needs "
                "one label for each row or for each 8. Choose the label file of this session."
            )
        labels = np.repeat(labels, _ROWS_PER_SLOW_LABEL)[:rows]
    return replace(recording, events=_events(labels, path), labels_path=path)


def _events(labels: Floats, path: Path) -> tuple[Event, ...]:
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
        onset, duration = start / PATTERN_RATE, (stop - start) / PATTERN_RATE
        events.append(Event(onset, duration, name, code, exact=True))
    return tuple(events)
