"""From a table, its layout and what the user said of it to a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.channels import find_channels, standard_names
from bcigui.recordings.dates import from_unix_time
from bcigui.recordings.limits import check_limits
from bcigui.recordings.options import NO_COLUMN, UNITS, Choices, NeedsOptions, ReadOptions
from bcigui.recordings.recording import Event, Recording, Signal
from bcigui.recordings.text.layout import Doubt, Layout, holds_states, split_unit
from bcigui.recordings.text.markers import column_events, has_markers
from bcigui.recordings.text.table import Table, distinct
from bcigui.recordings.text.timing import find_timing

_LARGEST_VOLTS = 1e-3
_LARGEST_MILLIVOLTS = 0.1


def recording_of(table: Table, layout: Layout, options: ReadOptions) -> Recording:
    """The user's options overrule the layout. Raises `NeedsOptions` for what neither settles."""
    offered = Choices(options, ("columns",), layout.names, table.preview)
    marker, doubts = _marker_column(table, layout, options, offered)
    eeg = [column for column in layout.eeg if column != marker]
    if options.columns is not None:
        eeg = [_find(name, "--columns", table, offered) for name in options.columns]
    if not eeg or len(set(eeg)) < len(eeg):
        cause = "a column was chosen twice" if eeg else "no column looks like EEG"
        raise NeedsOptions(
            f"In {table.path}, {cause}. Choose among {listed(layout.names)} with --columns.",
            offered,
        )
    table.require_numbers(eeg)
    channels = _channel_names(table, [layout.names[column] for column in eeg], options, offered)
    units, unit_doubts = _units(table, layout, eeg, options)
    timing = find_timing(table, layout, options.rate)
    if timing.rate:
        check_limits(table.path, len(eeg), timing.rate, len(table.values))

    given = options.given()
    doubts = [*layout.doubts, *timing.doubts, *unit_doubts, *doubts]
    doubts = [doubt for doubt in doubts if doubt.options[0] not in given]
    unsure = [name for doubt in doubts for name in doubt.options if name not in given]
    used = ReadOptions(
        rate=timing.rate,
        unit=units[0] if len(set(units)) == 1 else None,
        columns=tuple(layout.names[column] for column in eeg),
        names=channels,
        event_column=NO_COLUMN if marker is None else layout.names[marker],
    )
    unsure = unsure if timing.rate else ["rate", *unsure]
    choices = replace(offered, used=used, unsure=tuple(dict.fromkeys(unsure)))
    if not timing.rate:
        why = "has no times" if layout.time is None else "has times that do not settle it"
        raise NeedsOptions(
            f"{table.path} does not state its sampling rate, and {why}. "
            "Give the rate in hertz with --rate.",
            choices,
        )

    try:
        events = () if marker is None else _events(table, layout, marker, timing.rate)
    except BciguiError as error:
        raise NeedsOptions(str(error), replace(choices, unsure=("event_column",))) from error
    values, scale = table.values, np.array([UNITS[unit] for unit in units])

    @np.errstate(over="ignore")
    def read(start: int, stop: int) -> Floats:
        return np.ascontiguousarray(values[start:stop, eeg] * scale)

    return Recording(
        table.path,
        Signal(channels, timing.rate),
        len(values),
        read,
        events,
        timing.gaps,
        (*table.warnings, *layout.warnings, *timing.warnings, *(doubt.warning for doubt in doubts)),
        choices=choices,
        slips=timing.slips,
        started=None if layout.time is None else from_unix_time(float(values[0, layout.time])),
    )


def _find(name: str, option: str, table: Table, offered: Choices) -> int:
    """By its name, or by its number from 1."""
    name, names = name.strip(), offered.columns
    if name not in names and name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(names):
        return int(name) - 1
    for spellings in (names, table.labels, [split_unit(each)[0] for each in names]):
        if name and (column := find_channels([name], spellings)[0]) is not None:
            return column
    raise NeedsOptions(
        f"{table.path} has no column '{name}'. Give {option} a number from 1 to {len(names)}, or "
        f"one of {listed(names)}.",
        offered,
    )


def _marker_column(
    table: Table, layout: Layout, options: ReadOptions, offered: Choices
) -> tuple[int | None, list[Doubt]]:
    """The one that the user named, or else the first that holds any markers."""
    if options.event_column is not None:
        if options.event_column.lower() == NO_COLUMN:
            return None, []
        return _find(options.event_column, "--event-column", table, offered), []
    chosen = {_find(name, "--columns", table, offered) for name in options.columns or ()}
    markers = [column for column in layout.markers if column not in chosen]
    filled = [column for column in markers if has_markers(table, column)]
    if len(filled) < 2:
        return next(iter(filled or markers), None), []
    first, *others = (layout.names[column] for column in filled)
    said = f"Events were read from {first}, not from {listed(others)}; choose with --event-column."
    return filled[0], [Doubt(("event_column",), said)]


def _events(table: Table, layout: Layout, column: int, rate: float) -> tuple[Event, ...]:
    own = layout.events(column, rate) if layout.events else None
    if own is not None:
        return own
    return column_events(table, column, rate, holds_states(layout.names[column]))


def _channel_names(
    table: Table, labels: Sequence[str], options: ReadOptions, offered: Choices
) -> tuple[str, ...]:
    if options.names is None:
        return standard_names(distinct([split_unit(label)[0] for label in labels]))
    names = [name.strip() for name in options.names]
    if not len(labels) == len(names) == len(set(names) - {""}):
        raise NeedsOptions(
            f"--names has {len(set(names) - {''})} different names for the {len(labels)} EEG "
            f"columns of {table.path} ({listed(labels)}). Give one for each, in that order.",
            replace(offered, unsure=("names",)),
        )
    return standard_names(names)


def _units(
    table: Table, layout: Layout, eeg: list[int], options: ReadOptions
) -> tuple[list[str], list[Doubt]]:
    """The unit of each EEG column. Where none is stated, it is guessed from the amplitude."""
    stated = [options.unit or split_unit(layout.names[c])[1] or layout.unit for c in eeg]
    open_columns = [column for column, unit in zip(eeg, stated, strict=True) if unit is None]
    if not open_columns:
        return [str(unit) for unit in stated], []
    probes = table.values[:: max(1, len(table.values) // 2000), open_columns].T
    finite = (each[np.abs(each) < 1e100] for each in probes)
    spread = np.median([each.std() for each in finite if len(each) and np.ptp(each)] or [1.0])
    guess = "V" if spread < _LARGEST_VOLTS else "mV" if spread < _LARGEST_MILLIVOLTS else "µV"
    said = f"The file states no unit, so its numbers were taken as {guess}. If not, give --unit."
    return [unit or guess for unit in stated], [Doubt(("unit",), said)]
