"""Events from a channel whose level is a code."""

from collections import Counter

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.recordings.binary.source import FileChannel, Source
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.recording import Event

_SAMPLES_AT_ONCE = 1 << 18
_CODE_BITS, _UPPER_BYTE, _GRAZ_BYTE = 0xFFFF, 0xFF00, 0x0300


def trigger_events(source: Source, index: int) -> tuple[list[Event], list[str]]:
    """An event for each stretch at a level other than the idle one, and warnings."""
    channel = source.channels[index]
    starts, levels = _stretches(source, index)
    codes = None if starts is None else _codes(levels, channel)
    if starts is None or codes is None:
        return [], [f"{channel.label} holds a signal rather than codes, so it gives no events."]
    if not channel.is_state:
        codes = _without_status_bits(codes, np.diff(starts, append=channel.samples), channel)
    changed = np.diff(codes, prepend=codes[0] - 1) != 0
    starts, codes = starts[changed], codes[changed]
    lengths = np.diff(starts, append=channel.samples)
    if len(codes) > max(100, channel.samples // 2):
        return [], [f"{channel.label} changes all the time, so it gives no events."]
    idle = 0 if channel.is_state else _idle_level(codes, lengths)
    events = [
        Event(start / channel.rate, length / channel.rate, str(code))
        for start, length, code in np.column_stack([starts, lengths, codes]).tolist()
        if code not in (0, idle) and (start or not idle)
    ]
    warning = f"{channel.label} is taken to idle at {idle}, so that level is no event."
    return events, [warning] * bool(idle and events)


def _stretches(source: Source, index: int) -> tuple[Ints | None, Floats]:
    """Where the stored value changes, and to what. None if it does so too often."""
    starts, levels, last, total = [], [], np.nan, 0
    count = source.channels[index].samples
    for first in range(0, count, _SAMPLES_AT_ONCE):
        values = source.read([index], first, min(first + _SAMPLES_AT_ONCE, count))[:, 0]
        values = np.where(np.abs(values) < 2**53, values, 0.0)
        places = np.flatnonzero(np.diff(values, prepend=last) != 0)
        starts.append(first + places)
        levels.append(values[places])
        last, total = values[-1], total + len(places)
        if total > 2 * MOST_EVENTS:
            return None, values
    return np.concatenate(starts), np.concatenate(levels)


def _codes(levels: Floats, channel: FileChannel) -> Ints | None:
    """Some programs scale their codes like a signal. Others store them bare, under any scaling."""
    whole = bool((levels == np.round(levels)).all())
    with np.errstate(all="ignore"):
        scaled = levels * channel.gain + channel.offset
        slack = min(abs(channel.gain) * 1.01, 0.5) if whole else 1e-3
        fits = ((np.abs(scaled - np.round(scaled)) <= slack) & (np.abs(scaled) < 2**53)).all()
    if fits:
        codes = np.round(scaled).astype(np.int64)
        if not whole or len(np.unique(codes)) == len(np.unique(levels)):
            return codes
    return levels.astype(np.int64) if whole else None


def _without_status_bits(codes: Ints, lengths: Ints, channel: FileChannel) -> Ints:
    """BioSemi keeps its own state above 16 bits, and inputs that are not wired stay high."""
    usual = _commonest(codes, lengths)
    if channel.label.lower() == "status" or not 0 <= usual <= _CODE_BITS:
        codes, usual = codes & _CODE_BITS, usual & _CODE_BITS
    stuck = int(np.bitwise_and.reduce(codes[codes != 0], initial=-1)) & _UPPER_BYTE
    if usual and stuck != _GRAZ_BYTE and stuck in (usual, _UPPER_BYTE):
        return codes & ~stuck
    return codes


def _idle_level(codes: Ints, lengths: Ints) -> int:
    """0, unless the channel keeps coming back to another level. A held label is not that."""
    usual, visits = _commonest(codes, lengths), Counter(codes.tolist())
    if visits[0] > max(1, visits[usual] / 2):
        return 0
    share = lengths[codes == usual].sum() / lengths.sum()
    between_all = len(visits) > 2 and visits[usual] >= 0.45 * len(codes) and share > 0.5
    pulled_high = usual & 0xF0 == 0xF0
    return usual if share > 2 / 3 or between_all or pulled_high else 0


def _commonest(codes: Ints, lengths: Ints) -> int:
    distinct, places = np.unique(codes, return_inverse=True)
    return int(distinct[np.bincount(places, lengths).argmax()])
