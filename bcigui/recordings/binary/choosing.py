"""Which channels of a file are its EEG and its trigger, and what their numbers are worth."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.binary.opened_file import FileChannel, OpenedFile
from bcigui.recordings.channels import EEG, TRIGGER, channel_kind, find_channels
from bcigui.recordings.options import UNITS

_VOLTS = re.compile(r"(.*?) ?v(?:olts?)?")
_PREFIXES = {"": "V", "m": "mV", "milli": "mV", "n": "nV", "nano": "nV"}
# Also what is left of µ after a wrong code page.
_MICRO = re.compile(r"u|mu|mc|mk|micro|\?{1,2}|[^\x00-\x7f]{1,3}")
_NO_UNIT = ("", "n/a", "na", "none", "unknown", "-", "?", "a.u.", "au")
_SUMMING_TRIGGERS = ("sti101", "sti 014", "status")
_NO_EEG_IS_ABOVE_UV = 1e6
_LEAST_UV = 0.3
_SURVEYED_SAMPLES = 2048


def voltage_unit(text: str) -> str | None:
    """The key of UNITS that a header's spelling means."""
    if not (match := _VOLTS.fullmatch(text.strip("[]() ").lower())):
        return None
    return "µV" if _MICRO.fullmatch(match[1]) else _PREFIXES.get(match[1])


def distinct_labels(channels: Sequence[FileChannel]) -> list[str]:
    """Unnamed channels are numbered from 1. Equal names are numbered from 0, as in MNE."""
    labels = [channel.label or f"Ch{n}" for n, channel in enumerate(channels, start=1)]
    uses, taken = Counter(labels), set(labels)
    for place, label in enumerate(labels):
        if uses[label] > 1:
            names = (f"{label}-{n}" for n in range(2 * len(labels)))
            labels[place] = next(name for name in names if name not in taken)
            taken.add(labels[place])
    return labels


def find_columns(opened: OpenedFile, labels: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """By name in any spelling, or else by number from 1."""
    numbers = {str(n + 1): n for n in range(len(labels))}
    columns = []
    for name, column in zip(wanted, find_channels(wanted, labels), strict=True):
        if (column := numbers.get(name) if column is None else column) is None:
            raise BciguiError(f"{opened.path} has no channel '{name}'. It has {listed(labels)}.")
        if column in columns:
            raise BciguiError(f"The channel {labels[column]} is given twice. Give it once.")
        columns.append(column)
    return columns


def eeg_columns(opened: OpenedFile, labels: Sequence[str], trigger: Sequence[int]) -> list[int]:
    """Those that are EEG by name, type and unit, and have the usual rate."""
    channels = opened.channels
    picks = [
        n
        for n, each in enumerate(channels)
        if channel_kind(each.label, each.type) == EEG and n not in trigger
    ]

    def keep(kept: list[int], reason: str) -> list[int]:
        if kept and (lost := [labels[n] for n in sorted({*picks} - {*kept})]):
            opened.warnings.append(f"Left out, as {reason}: {listed(lost)}.")
        return kept or picks

    picks = keep([n for n in picks if _may_be_volts(channels[n].unit)], "their unit is no voltage")
    picks = keep([n for n in picks if is_scaled(channels[n])], "the header gives them no scale")
    # Slow sensors may outnumber the EEG of a sleep recording.
    rates = Counter(channels[n].rate for n in picks)
    rate = max(rates, key=lambda rate: (rate >= 64, rates[rate], rate), default=0.0)
    return keep([n for n in picks if channels[n].rate == rate], f"their rate is not {rate:g} Hz")


def trigger_columns(opened: OpenedFile) -> list[int]:
    """The likeliest first."""
    picks = [
        n
        for n, each in enumerate(opened.channels)
        if (each.type if each.is_state else channel_kind(each.label, each.type)) == TRIGGER
    ]
    return sorted(picks, key=lambda n: opened.channels[n].label.lower() not in _SUMMING_TRIGGERS)


def is_scaled(channel: FileChannel) -> bool:
    return math.isfinite(channel.gain) and math.isfinite(channel.offset)


def units_of(
    opened: OpenedFile, picks: Sequence[int], labels: Sequence[str]
) -> tuple[list[str], bool]:
    """Each channel's unit, and whether any had to be assumed."""
    stated = [voltage_unit(opened.channels[n].unit) for n in picks]
    spreads = _spreads(opened, picks)
    if open_ones := [place for place, unit in enumerate(stated) if unit is None]:
        spread = float(np.median(spreads[open_ones]))
        fitting = (unit for unit in ("µV", "mV", "V") if spread * UNITS[unit] >= _LEAST_UV)
        guess = next(fitting, "µV")
        which = listed([labels[picks[place]] for place in open_ones], 4)
        opened.warnings.append(
            f"The file states no known unit for {which}, so {guess} is assumed from the "
            "amplitude. If that is wrong, give the unit (--unit)."
        )
        return [unit or guess for unit in stated], True
    if set(stated) == {"V"} and np.median(spreads) > _NO_EEG_IS_ABOVE_UV / UNITS["V"]:
        opened.warnings.append(
            "As volts the signal would be far too large, so it is read as microvolts."
        )
        return ["µV"] * len(picks), True
    return [unit for unit in stated if unit], False


def _may_be_volts(unit: str) -> bool:
    return unit.strip().lower() in _NO_UNIT or voltage_unit(unit) is not None


def _spreads(opened: OpenedFile, picks: Sequence[int]) -> Floats:
    """Standard deviations in the file's unit. Reading the end also finds a cut file early."""
    count = opened.channels[picks[0]].samples
    size = min(count, _SURVEYED_SAMPLES)
    gains = np.abs([opened.channels[n].gain for n in picks])
    with np.errstate(all="ignore"):
        spreads = [
            np.nan_to_num(opened.read(picks, start, start + size)).std(axis=0) * gains
            for start in (0, (count - size) // 2, count - size)
        ]
        return np.median(np.nan_to_num(spreads).clip(max=1e100), axis=0)
