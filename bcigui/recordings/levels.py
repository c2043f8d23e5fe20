"""Events from a value that is kept with each sample: a trigger channel or a column of markers."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Bools, Ints
from bcigui.recordings.recording import Event

_LONGEST_PULSE_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Levels:
    """The stretches at one level, in order and in samples. A table's empty cells are in none."""

    starts: Ints
    lengths: Ints
    codes: Ints
    samples: int
    """Of the whole signal."""
    rate: float

    @property
    def commonest(self) -> int:
        """The code that covers most samples."""
        distinct, places = np.unique(self.codes, return_inverse=True)
        return int(distinct[np.bincount(places, self.lengths).argmax()])

    def share(self, code: int) -> float:
        """How much of the signal is at this code, from 0 to 1."""
        return float(self.lengths[self.codes == code].sum() / self.samples)

    def are_held(self, chosen: Bools) -> bool:
        """Whether the stretches in this mask are mostly too long for pulses."""
        return bool(np.median(self.lengths[chosen]) >= max(2, _LONGEST_PULSE_SECONDS * self.rate))


class TooManyEvents(Exception):
    """Raised before any event is made, so that the reader can name the column at fault."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.count = count


def level_events(
    levels: Levels,
    name: Callable[[int], str] = str,
    *,
    idle: int = 0,
    settles: bool = False,
    instants: bool = False,
    classes: bool = False,
    most: float = math.inf,
) -> list[Event]:
    """One event for each stretch whose code is neither 0 nor `idle`, as long as that stretch.

    The keywords are where trigger channels and tables must differ:

    - `idle` is `idle_of_wire` for a channel and `idle_of_column` for a table.
    - `settles`: a port that idles above 0 holds any level until it is first set, so what it
      holds at the first sample is no event.
    - `instants`: a marker in a single row says when, not how long, so it lasts 0 s.
    - `classes`: the column says what each sample is. If its levels are held, 0 is a class like
      any other, and the durations are exact.
    - `most`: more events than this raise `TooManyEvents`. A channel is bounded while it is read.
    """
    marked = (levels.codes != 0) & (levels.codes != idle)
    if settles and idle:
        marked &= levels.starts > 0
    if exact := bool(classes and marked.any() and levels.are_held(marked)):
        marked[:] = True
    if (count := int(marked.sum())) > most:
        raise TooManyEvents(count)
    lengths = np.where(levels.lengths > 1, levels.lengths, 0) if instants else levels.lengths
    found = np.column_stack([levels.starts, lengths, levels.codes])[marked].tolist()
    return [
        Event(start / levels.rate, length / levels.rate, name(code), exact=exact)
        for start, length, code in found
    ]


def idle_of_wire(levels: Levels) -> int:
    """0, unless the channel keeps coming back to another level. A held label is not that.

    A port may rest at any level between codes of any length, so their length tells nothing.
    """
    usual, visits = levels.commonest, Counter(levels.codes.tolist())
    if visits[0] > max(1, visits[usual] / 2):
        return 0
    share = levels.share(usual)
    between_all = len(visits) > 2 and visits[usual] >= 0.45 * len(levels.codes) and share > 0.5
    pulled_high = usual & 0xF0 == 0xF0
    return usual if share > 2 / 3 or between_all or pulled_high else 0


def idle_of_column(levels: Levels) -> int:
    """0, unless one level fills most rows and the others are short pulses.

    A table's codes may be words, and its commonest held level is often a class, such as rest.
    """
    usual = levels.commonest
    others = (levels.codes != 0) & (levels.codes != usual)
    pulsed = levels.share(usual) > 0.5 and others.any() and not levels.are_held(others)
    return usual if pulsed else 0
