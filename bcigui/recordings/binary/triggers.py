"""Events from a channel whose level is a code."""

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.recordings.binary.opened_file import FileChannel, Read
from bcigui.recordings.levels import Levels, idle_of_wire, level_events
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.recording import Event

_SAMPLES_AT_ONCE = 1 << 18
_CODE_BITS, _UPPER_BYTE, _GRAZ_BYTE = 0xFFFF, 0xFF00, 0x0300


def trigger_events(channel: FileChannel, read: Read, index: int) -> tuple[list[Event], list[str]]:
    """The events of the channel that `read` knows by `index`, and warnings."""
    starts, values = _stretches(read, index, channel.samples)
    codes = None if starts is None else _codes(values, channel)
    if starts is None or codes is None:
        return [], [f"{channel.label} holds a signal rather than codes, so it gives no events."]
    if not channel.is_state:
        codes = _without_status_bits(_levels(starts, codes, channel), channel)
    changed = np.diff(codes, prepend=codes[0] - 1) != 0
    levels = _levels(starts[changed], codes[changed], channel)
    if len(levels.codes) > max(100, channel.samples // 2):
        return [], [f"{channel.label} changes all the time, so it gives no events."]
    idle = 0 if channel.is_state else idle_of_wire(levels)
    events = level_events(levels, idle=idle, settles=True)
    warning = f"{channel.label} is taken to idle at {idle}, so that level is no event."
    return events, [warning] * bool(idle and events)


def _levels(starts: Ints, codes: Ints, channel: FileChannel) -> Levels:
    lengths = np.diff(starts, append=channel.samples)
    return Levels(starts, lengths, codes, channel.samples, channel.rate)


def _stretches(read: Read, index: int, count: int) -> tuple[Ints | None, Floats]:
    """Where the stored value changes, and to what. None if it does so too often."""
    starts, levels, last, total = [], [], np.nan, 0
    for first in range(0, count, _SAMPLES_AT_ONCE):
        values = read([index], first, min(first + _SAMPLES_AT_ONCE, count))[:, 0]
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


def _without_status_bits(levels: Levels, channel: FileChannel) -> Ints:
    """BioSemi keeps its own state above 16 bits, and inputs that are not wired stay high."""
    codes, usual = levels.codes, levels.commonest
    if channel.label.lower() == "status" or not 0 <= usual <= _CODE_BITS:
        codes, usual = codes & _CODE_BITS, usual & _CODE_BITS
    stuck = int(np.bitwise_and.reduce(codes[codes != 0], initial=-1)) & _UPPER_BYTE
    if usual and stuck != _GRAZ_BYTE and stuck in (usual, _UPPER_BYTE):
        return codes & ~stuck
    return codes
