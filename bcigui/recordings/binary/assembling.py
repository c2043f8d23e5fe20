"""From what a binary file states, and what the user says of it, to a recording."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.binary import choosing
from bcigui.recordings.binary.bids import apply_sidecars
from bcigui.recordings.binary.opened_file import BREAK, OpenedFile, damaged
from bcigui.recordings.binary.triggers import trigger_events
from bcigui.recordings.channels import standard_names
from bcigui.recordings.event_names import plain_code
from bcigui.recordings.limits import check_limits
from bcigui.recordings.options import NO_COLUMN, UNITS, Choices, NeedsOptions, ReadOptions
from bcigui.recordings.recording import (
    EXPORT_MARK,
    NOTE_PREFIX,
    Event,
    LoggedChange,
    Recording,
    Signal,
)

_BREAKS = (BREAK, "bad boundary", "edge boundary", "new segment/")


def assemble(opened: OpenedFile, options: ReadOptions) -> Recording:
    """Picks the EEG, converts it to microvolts, and gathers events from wherever they are kept."""
    path, warnings = opened.path, opened.warnings
    if not any(channel.samples for channel in opened.channels):
        raise BciguiError(f"{path} holds no EEG samples. Choose another recording.")
    tabled = apply_sidecars(opened)
    labels = choosing.distinct_labels(opened.channels)
    named = [] if options.event_column in (None, NO_COLUMN) else [str(options.event_column)]
    triggers = choosing.find_columns(opened, labels, named)
    picks = _picks(opened, labels, options, triggers)
    names = _names(opened, [labels[n] for n in picks], options)
    stated_rate, count = opened.channels[picks[0]].rate, opened.channels[picks[0]].samples
    rate = options.rate or stated_rate
    check_limits(path, len(picks), rate, count)
    units, assumed = (
        ([options.unit] * len(picks), False)
        if options.unit
        else choosing.units_of(opened, picks, labels)
    )
    if not options.names and (unnamed := sum(not opened.channels[n].label for n in picks)):
        warnings.append(f"{unnamed} channel(s) have no name, so they are numbered.")
    if bad := [name for name, n in zip(names, picks, strict=True) if opened.channels[n].bad]:
        warnings.append(f"Marked as bad: {listed(bad)}. Training leaves them out.")

    marks = opened.events
    if tabled is not None:
        marks = [*tabled, *(each for each in marks if each.name.lower() in _BREAKS)]
    elif options.event_column is None:
        triggers = [n for n in choosing.trigger_columns(opened) if n not in picks]
    trigger, pulses = _first_with_events(opened, labels, triggers)
    marks = _merged(marks, pulses, 1.5 / stated_rate)
    if rate != stated_rate:  # the events stay on their samples
        ratio = stated_rate / rate
        marks = [replace(e, onset=e.onset * ratio, duration=e.duration * ratio) for e in marks]
    events, notes, gaps = _sorted_out(marks, rate, count, warnings)

    used = ReadOptions(
        rate=rate,
        unit=units[0] if len(set(units)) == 1 else None,
        columns=tuple(labels[n] for n in picks),
        names=names,
        event_column=trigger,
    )
    simulated = EXPORT_MARK in opened.description and "simulated EEG" in opened.description
    return Recording(
        path=path,
        signal=Signal(names, rate, simulated=simulated),
        sample_count=count,
        read=_microvolt_reader(opened, picks, units),
        events=events,
        gaps=gaps,
        warnings=tuple(warnings),
        notes=notes,
        changes=(LoggedChange(0, "bad_channels", bad),) if bad else (),
        choices=Choices(used, ("unit",) if assumed else (), tuple(labels)),
        started=opened.started,
    )


def _picks(
    opened: OpenedFile, labels: list[str], options: ReadOptions, triggers: list[int]
) -> list[int]:
    """The places of the EEG channels. They must share a rate and have a scale."""
    if options.columns:
        picks = choosing.find_columns(opened, labels, options.columns)
    elif not (picks := choosing.eeg_columns(opened, labels, triggers)):
        raise NeedsOptions(
            f"{opened.path} holds no EEG by the names and types of its channels, "
            f"{listed(labels)}. Say which are EEG (--columns), or choose another recording.",
            Choices(replace(options, columns=()), ("columns",), tuple(labels)),
        )
    if len(rates := sorted({opened.channels[n].rate for n in picks})) > 1:
        raise BciguiError(
            f"The chosen channels of {opened.path} have rates of "
            f"{listed([f'{rate:g}' for rate in rates])} Hz. Choose channels of one rate."
        )
    if unscaled := [labels[n] for n in picks if not choosing.is_scaled(opened.channels[n])]:
        raise damaged(opened.path, f"states no scale for {listed(unscaled)}")
    return picks


def _names(opened: OpenedFile, labels: list[str], options: ReadOptions) -> tuple[str, ...]:
    names = [name.strip() for name in options.names or labels]
    if not len(labels) == len(names) == len(set(filter(None, names))):
        raise BciguiError(
            f"{opened.path} has {len(labels)} EEG channels. Give as many names, all different."
        )
    return standard_names(names)


def _first_with_events(
    opened: OpenedFile, labels: list[str], triggers: list[int]
) -> tuple[str, list[Event]]:
    """The label and events of the first trigger channel that has any. Warns of the rest."""
    for place, trigger in enumerate(triggers, start=1):
        events, warnings = trigger_events(opened.channels[trigger], opened.read, trigger)
        opened.warnings += warnings
        if events and (others := [labels[n] for n in triggers[place:]]):
            opened.warnings.append(
                f"Events are read from {labels[trigger]}, not from {listed(others, 4)}. "
                "To change that, give the channel (--event-column)."
            )
        if events:
            return labels[trigger], events
    return NO_COLUMN, []


def _merged(marks: list[Event], pulses: list[Event], slack: float) -> list[Event]:
    """Many programs annotate each trigger too. It is one event then, with the trigger's code."""
    marks = sorted((each for each in marks if math.isfinite(each.onset)), key=lambda e: e.onset)
    onsets = [each.onset for each in marks]
    twins = [
        range(bisect_left(onsets, pulse.onset - slack), bisect_left(onsets, pulse.onset + slack))
        for pulse in pulses
    ]
    all_annotated, alone = all(len(near) == 1 for near in twins), []
    for pulse, near in zip(pulses, twins, strict=True):
        if any(pulse.name in (plain_code(marks[n].name), marks[n].code) for n in near):
            continue
        twin = marks[near[0]] if all_annotated else None
        if twin and not (twin.code or _is_note(twin) or twin.name.lower() in _BREAKS):
            marks[near[0]] = replace(twin, code=pulse.name)
        else:
            alone.append(pulse)
    return sorted([*marks, *alone], key=lambda each: each.onset)


def _is_note(mark: Event) -> bool:
    """MNE's mark of a bad stretch, but not a word such as `badminton`."""
    name = mark.name
    is_bad = name[:3] == "BAD" or (name[:3].lower() == "bad" and not name[3:4].islower())
    return is_bad or name.startswith(NOTE_PREFIX)


def _sorted_out(
    marks: list[Event], rate: float, count: int, warnings: list[str]
) -> tuple[tuple[Event, ...], tuple[Event, ...], tuple[int, ...]]:
    """The events, the notes and the gaps."""
    events, notes, gaps, outside = [], [], set(), 0
    end, slack = count / rate, 0.5 / rate
    for mark in marks:
        duration = mark.duration if mark.duration > 0 else 0.0
        if not -duration - slack <= mark.onset <= end + slack:
            outside += 1
            continue
        onset = max(mark.onset, 0.0)
        duration = max(0.0, min(duration - (onset - mark.onset), end - onset))
        mark = replace(mark, onset=onset, duration=duration)
        if mark.name.lower() in _BREAKS:
            gaps.add(math.ceil(onset * rate - 0.4))  # EEGLAB marks the middle of two samples
        elif _is_note(mark):
            notes.append(replace(mark, name=mark.name.removeprefix(NOTE_PREFIX)))
        else:
            events.append(mark)
    if outside:
        warnings.append(f"{outside} event(s) lie outside the signal and are left out.")
    return tuple(events), tuple(notes), tuple(sorted(gap for gap in gaps if 0 < gap < count))


def _microvolt_reader(
    opened: OpenedFile, picks: Sequence[int], units: Sequence[str]
) -> Callable[[int, int], Floats]:
    """The recording's `read`: the picked channels, scaled by the header and by their units."""
    channels = [opened.channels[n] for n in picks]
    pairs = list(zip(channels, (UNITS[unit] for unit in units), strict=True))
    gains = np.array([channel.gain * worth for channel, worth in pairs])
    offsets = np.array([channel.offset * worth for channel, worth in pairs])

    def load(start: int, stop: int) -> Floats:
        values = np.ascontiguousarray(opened.read(picks, start, stop))
        with np.errstate(all="ignore"):  # a file can hold any bit pattern
            values *= gains
            values += offsets
        return values

    return load
