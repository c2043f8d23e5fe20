"""Events from a column of markers: single pulses, held levels or words."""

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.recording import Event
from bcigui.recordings.text.table import Table

_LONGEST_PULSE = 0.5


def code_name(value: float) -> str:
    return f"{value:.15g}"


def has_markers(table: Table, column: int) -> bool:
    return column in table.words or bool(np.nan_to_num(table.values[:, column]).any())


def column_events(table: Table, column: int, rate: float, states: bool) -> tuple[Event, ...]:
    """With `states`, the column says what each sample is, so a held 0 is a class like any other."""
    codes, names = _coded(table, column)
    starts = np.flatnonzero(np.diff(codes, prepend=-2))
    lengths, levels = np.diff(starts, append=len(codes)), codes[starts]
    zero = names.index("0") if "0" in names else -1
    marked = (levels >= 0) & (levels != zero)
    if not marked.any():
        return ()
    # A trigger line may idle at any level, between pulses that are short.
    commonest = int(np.bincount(codes[codes >= 0]).argmax())
    others = marked & (levels != commonest)
    idles = (codes == commonest).mean() > 0.5 and others.any()
    if idles and np.median(lengths[others]) < max(2, _LONGEST_PULSE * rate):
        marked = others
    held = bool(np.median(lengths[marked]) >= max(2, _LONGEST_PULSE * rate))
    if held and states:
        marked = levels >= 0
    if marked.sum() > MOST_EVENTS:
        raise BciguiError(
            f"Column {column + 1} of {table.path} changes {marked.sum():,} times, which is too "
            "often for events. Name another with --event-column, or give --event-column none."
        )
    found = zip(*(each[marked].tolist() for each in (starts, lengths, levels)), strict=True)
    return tuple(
        Event(
            start / rate, length / rate if length > 1 else 0.0, names[level], exact=held and states
        )
        for start, length, level in found
    )


def _coded(table: Table, column: int) -> tuple[Ints, list[str]]:
    """For each row the place of its marker among the names, or -1."""
    values: Floats = table.values[:, column] + 0.0  # -0 is 0
    filled = np.isfinite(values)
    codes = np.full(len(values), -1)
    levels, codes[filled] = np.unique(values[filled], return_inverse=True)
    names = [code_name(level) for level in levels.tolist()]
    if words := table.words.get(column):
        places = {text: place for place, text in enumerate(dict.fromkeys(words.texts), len(names))}
        codes[words.rows] = [places[text] for text in words.texts]
        names += places
    return codes, names
