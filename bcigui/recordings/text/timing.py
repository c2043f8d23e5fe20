"""Settles a table's rate among the user's, the stated one and that of its times."""

import math
import re
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.limits import check_limits
from bcigui.recordings.stamps import SLIP_SECONDS
from bcigui.recordings.text.clock import ClockPace, counter_gaps, find_pace
from bcigui.recordings.text.layout import Doubt, Layout, is_epoch_time
from bcigui.recordings.text.table import Table

_NAMED_UNITS = {
    1e-3: r"ms|msecs?|millis(econds?)?",
    1e-6: r"[uµμ]s|usecs?|micros(econds?)?",
    1e-9: r"ns|nanos(econds?)?",
    1.0: r"s|secs?|seconds?",
}
_DAY = 86_400
_RATE_TOLERANCE = 0.02
_SLOWEST_EEG = 50
_SAME_GAP_SECONDS = 0.25


@dataclass(frozen=True)
class TableTiming:
    """A table's rate in Hz, or None if nothing settles it, and the rows that follow gaps."""

    rate: float | None
    gaps: tuple[int, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    warnings: tuple[str, ...] = ()
    slips: frozenset[int] = frozenset()


def find_timing(table: Table, layout: Layout, given: float | None) -> TableTiming:
    """The `given` rate counts first, then the stated one, then that of the time column."""
    rate, doubts, warnings = given or layout.rate, [], []
    if rate:
        check_limits(table.path, 1, rate, len(table.values))
    # A word there marks a row that is no sample, such as one of totals.
    table.require_numbers(c for c in (layout.time, layout.counter) if c is not None)
    if layout.rate_note and not given:
        warnings.append(layout.rate_note)
    pace = None
    if layout.time is not None:
        name, times = layout.names[layout.time], table.values[:, layout.time]
        if layout.time in table.clocks:
            times = _past_midnight(times)
        pace = find_pace(times)
    if pace:
        unit = 1.0 if layout.time in table.clocks else _stated_unit(name, times)
        if rate:
            expected = 1 / (rate * pace.period)
            unit = unit or min(
                _NAMED_UNITS, key=lambda each: abs(math.log(each) - math.log(expected))
            )
            counts_rows = pace.period == 1 and not pace.jitters
            off = abs(pace.rate(unit) / rate - 1) > _RATE_TOLERANCE + pace.doubt
            if off and not counts_rows:
                said = f"By {name} the rate is {pace.rate(unit):.5g} Hz, but {rate:g} Hz was used."
                if given:
                    warnings.append(said)
                else:
                    doubts.append(Doubt(("rate",), f"{said} If that is wrong, give --rate."))
        else:
            rate, doubt = _measured_rate(pace, unit, name)
            doubts += [Doubt(("rate",), f"{doubt} If that is wrong, give --rate.")] * bool(doubt)

    lost = _losses(table, layout, pace, rate or 1)
    gaps = tuple(sorted(lost))
    slips = frozenset(row for row in gaps if round(lost[row], 0) <= SLIP_SECONDS * (rate or 0))
    if gaps and rate:
        warnings.append(
            f"Samples are missing, or the clock was set, in {len(gaps):,} "
            f"place{'s' * (len(gaps) > 1)}, first at {gaps[0] / rate:.1f} s. "
            "Events stay with their samples."
        )
    return TableTiming(rate, gaps, tuple(doubts), tuple(warnings), slips)


def _measured_rate(pace: ClockPace, unit: float | None, name: str) -> tuple[float | None, str]:
    """The rate, and what is doubtful about it."""
    if unit is None and pace.period <= 1 / _SLOWEST_EEG:
        unit = 1.0  # in milliseconds it would be faster than any amplifier
    if unit is None:
        # Steps of 1 may as well count samples.
        if not 0.2 <= pace.period <= 1000 / _SLOWEST_EEG or abs(pace.period - 1) < 1e-6:
            return None, ""
        rate = pace.rate(1e-3)
        return rate, f"{name} has no unit. It was taken as milliseconds, which gives {rate:g} Hz."
    rate = pace.rate(unit)
    if pace.doubt > _RATE_TOLERANCE:
        return rate, f"{name} is too coarse or too short to be sure of the rate, {rate:g} Hz."
    if rate < _SLOWEST_EEG:
        return rate, f"By {name} the rate is {rate:g} Hz, which is slow for EEG."
    if not pace.is_plausible(unit):
        return rate, f"{name} is uneven, and gives the unusual rate of {rate:g} Hz."
    return rate, ""


def _stated_unit(name: str, times: Floats) -> float | None:
    """In seconds: by the size of Unix times, or else by the column's name."""
    if is_epoch_time(times):
        return float(1000.0 ** -round(math.log(times[len(times) // 2] / 2e9, 1000)))
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    for unit, pattern in _NAMED_UNITS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return unit
    return None


def _past_midnight(times: Floats) -> Floats:
    return times + _DAY * np.cumsum(np.diff(times, prepend=times[0]) < -_DAY / 2)


def _losses(table: Table, layout: Layout, pace: ClockPace | None, rate: float) -> dict[int, float]:
    """The row after each gap, and the most rows that may be missing there.

    The counter knows the very row. The times also see pauses, and losses of a whole wrap.
    """
    counted = {} if layout.counter is None else counter_gaps(table.values[:, layout.counter]) or {}
    rows, lost = list(counted), dict(counted)
    near = _SAME_GAP_SECONDS * rate if pace and pace.jitters else 0
    for row, timed in zip(pace.gaps, pace.missing, strict=True) if pace else ():
        for same in rows[bisect_left(rows, row - near) : bisect_left(rows, row + near)] or [row]:
            lost[same] = max(lost.get(same, 0.0), timed)
    return lost
