"""Events from a column of markers: single pulses, held levels or words."""

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.recordings.event_names import code_name
from bcigui.recordings.levels import Levels, TooManyEvents, idle_of_column, level_events
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.recording import Event
from bcigui.recordings.text.table import Table


def has_markers(table: Table, column: int) -> bool:
    return column in table.words or bool(np.nan_to_num(table.values[:, column]).any())


def column_events(table: Table, column: int, rate: float, states: bool) -> tuple[Event, ...]:
    """With `states`, the column says what each sample is, so a held 0 is a class like any other."""
    places, names = _coded(table, column)
    starts = np.flatnonzero(np.diff(places, prepend=-2))
    lengths, filled = np.diff(starts, append=len(places)), places[starts] >= 0
    if not filled.any():
        return ()
    zero = names.index("0") if "0" in names else -1  # codes count from it, so that "0" is 0
    levels = Levels(
        starts[filled], lengths[filled], places[starts[filled]] - zero, len(places), rate
    )
    try:
        events = level_events(
            levels,
            lambda code: names[code + zero],
            idle=idle_of_column(levels),
            instants=True,
            classes=states,
            most=MOST_EVENTS,
        )
    except TooManyEvents as error:
        raise BciguiError(
            f"Column {column + 1} of {table.path} changes {error.count:,} times, which is too "
            "often for events. Name another with --event-column, or give --event-column none."
        ) from None
    return tuple(events)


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
