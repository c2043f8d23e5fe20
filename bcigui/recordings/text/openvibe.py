"""OpenViBE's CSV: the rate in the header and events in three columns, or the older layout."""

import math
import re
from dataclasses import replace

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.recordings.channels import EEG, channel_kind
from bcigui.recordings.event_names import code_name
from bcigui.recordings.recording import Event
from bcigui.recordings.text.cells import number
from bcigui.recordings.text.layout import Layout
from bcigui.recordings.text.table import Table


def openvibe(table: Table, plain: Layout) -> Layout | None:
    """None for another program's table. OpenViBE's files that hold no signal are refused."""
    first, second = (*table.labels, "")[:2]
    if (first.startswith("Time:") and second == "End Time") or (
        first == "Time (s)" and (second == "Identifier" or table.matching("Min frequency band"))
    ):
        raise BciguiError(
            f"{table.path} holds OpenViBE's spectra, features or stimulations, not a signal. "
            "Choose the file of a CSV writer whose input is the signal."
        )
    if first == "Time (s)" and table.labels[-1].lower() == "sampling rate":
        return replace(plain, eeg=_channels(table, 1, table.width - 1), doubts=())
    stated = re.fullmatch(r"Time:(\d+(?:[.,]\d+)?)\s*Hz", first, re.I)
    if not stated:
        return None
    ids = table.matching("Event Id")[:1]
    return replace(
        plain,
        eeg=_channels(table, 1 + (second.lower() == "epoch"), ids[0] if ids else table.width),
        markers=ids or plain.markers,
        time=0,
        rate=number(stated[1].replace(",", ".")),
        doubts=(),
        events=lambda column, rate: _events(table, column, rate) if column in ids else None,
    )


def _channels(table: Table, start: int, stop: int) -> tuple[int, ...]:
    return tuple(c for c in range(start, stop) if channel_kind(table.labels[c]) == EEG)


def _events(table: Table, column: int, rate: float) -> tuple[Event, ...]:
    """A row lists its events with colons between them. Their dates count from the row's time."""
    ids, dates, durations = (_lists(table, column + offset) for offset in range(3))
    times, events = table.values[:, 0], []
    for row, codes in ids.items():
        given = dates.get(row, [])
        lengths = durations.get(row) or [0.0] * len(codes)
        if not len(codes) == len(given) == len(lengths) or not np.isfinite(given).all():
            raise BciguiError(
                f"Row {row + 1} of {table.path} does not give a date and a duration for each of "
                "its events. Mend that row, or give --event-column none."
            )
        for code, date, length in zip(codes, given, lengths, strict=True):
            onset = _row_at(times, row, date, rate) / rate
            if math.isfinite(onset + code):
                events.append(
                    Event(onset, length if 0 < length < math.inf else 0.0, code_name(code))
                )
    return tuple(sorted(events, key=lambda event: event.onset))


def _row_at(times: np.ndarray, row: int, date: float, rate: float) -> float:
    """An event may be written some rows from its date, and a gap may lie between."""
    start = max(0, row - round(2 * rate))
    near = start + int(np.abs(times[start : row + round(2 * rate) + 1] - date).argmin())
    if abs(times[row] - date) * rate < 1:
        near = row
    return max(0.0, near + min(1.0, float(date - times[near]) * rate))


def _lists(table: Table, column: int) -> dict[int, list[float]]:
    """The numbers in each filled cell of a column, by row."""
    if column >= table.width:
        return {}
    values = table.values[:, column]
    lists = {row: [float(values[row])] for row in np.flatnonzero(~np.isnan(values)).tolist()}
    if words := table.words.get(column):
        for row, text in zip(words.rows, words.texts, strict=True):
            parts = [number(part) for part in text.replace(",", ".").split(":")]
            lists[row] = [math.nan if part is None else part for part in parts]
    return lists
