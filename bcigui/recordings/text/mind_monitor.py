"""Mind Monitor's CSV: raw EEG beside band powers, and events on rows of their own."""

from dataclasses import replace

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.recordings.recording import Event
from bcigui.recordings.text.clock import find_pace
from bcigui.recordings.text.devices import with_muse_rate
from bcigui.recordings.text.layout import Layout
from bcigui.recordings.text.table import Table, distinct

_SLOWEST_RAW_RATE = 100
_SETTING = "Record again with Mind Monitor's Recording Interval set to Constant"


def mind_monitor(table: Table) -> tuple[Table, Layout] | None:
    """The table without its rows of events, and its layout."""
    eeg = table.matching("RAW[_ ](TP9|AF7|AF8|TP10|FP1|FP2)")
    time = next(iter(table.matching("Time ?Stamp")), None)
    if time is None or not (eeg or table.matching("Delta_TP9")):
        return None
    table.require_numbers([time, *eeg])
    is_sample = np.zeros(len(table.values), bool)
    for column in eeg:
        is_sample |= ~np.isnan(table.values[:, column])
    if not is_sample.any():
        raise BciguiError(f"{table.path} has no raw EEG. {_SETTING}, and with RAW columns.")
    pace = find_pace(table.values[is_sample, time])
    if pace and time in table.clocks and pace.rate(1) < _SLOWEST_RAW_RATE:
        raise BciguiError(
            f"{table.path} keeps only {pace.rate(1):.2g} samples a second, too few for EEG. "
            f"{_SETTING}."
        )
    samples_before = np.cumsum(is_sample) - is_sample
    markers = table.matching("Elements|Marker")

    def events(column: int, rate: float) -> tuple[Event, ...] | None:
        if column not in markers:
            return None
        cells = table.values[:, column]
        found = {row: f"{cells[row]:g}" for row in np.flatnonzero(np.nan_to_num(cells)).tolist()}
        if words := table.words.get(column):
            found.update(zip(words.rows, words.texts, strict=True))
        return tuple(
            Event(int(samples_before[row]) / rate, 0.0, _event_name(text))
            for row, text in sorted(found.items())
            if not text.startswith("/muse/event/")  # connected and disconnected
        )

    names = [name[4:] if column in eeg else name for column, name in enumerate(table.labels)]
    layout = Layout(distinct(names), eeg, markers[:1], time, unit="µV", events=events)
    samples = table.values if is_sample.all() else table.values[is_sample]
    kept = replace(table, values=samples, words={})
    return kept, with_muse_rate(kept, layout)


def _event_name(text: str) -> str:
    return text.removeprefix("/muse/elements/").removeprefix("/Marker/")
