"""XDF files, bcigui's own and LabRecorder's. The EEG stays on disk."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.limits import check_limits
from bcigui.recordings.losses import Losses
from bcigui.recordings.options import NO_COLUMN, NO_OPTIONS, UNITS, Choices, ReadOptions
from bcigui.recordings.recording import Recording
from bcigui.recordings.run_log import read_log
from bcigui.recordings.stream_header import NO_EEG, NO_LABEL, NO_UNIT, Channel, ChannelMap
from bcigui.recordings.xdf.choice import StreamChoice, choose_channels, trigger_columns
from bcigui.recordings.xdf.clocks import load
from bcigui.recordings.xdf.events import channel_events, marker_events
from bcigui.recordings.xdf.samples import XdfBytes
from bcigui.recordings.xdf.survey import Stream, Survey
from bcigui.recordings.xdf.timeline import SampleTimes

_ANSWERED_BY = {NO_EEG: "columns", NO_LABEL: "names", NO_UNIT: "unit"}
_USUAL_MICROVOLTS = (0.2, 2000)


@np.errstate(all="ignore")  # a dying sender can give any bit pattern
def read_xdf(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    """A file that is cut or damaged gives what is whole of it, with a warning."""
    survey = Survey(XdfBytes(path), options.rate)
    choice = StreamChoice(survey, options)
    check_limits(path, len(choice.eeg.header.channels), choice.eeg.rate, choice.eeg.count)
    if survey.log and survey.log.count:
        recording = _own_recording(survey, survey.log, choice, options)
    else:
        recording = _other_recording(survey, choice, options)
    damage = []
    if survey.whole_bytes < survey.size:
        damage = [
            f"It is cut or damaged: {survey.whole_bytes:,} of {survey.size:,} bytes were read."
        ]
    elif survey.xdf.is_cut:
        damage = [f"It is cut: only {survey.size:,} bytes could be unpacked."]
    return replace(recording, warnings=(*damage, *choice.warnings, *recording.warnings))


def _own_recording(
    survey: Survey, stream: Stream, choice: StreamChoice, options: ReadOptions
) -> Recording:
    """Its log counts in samples, and so needs no clocks."""
    path, eeg = survey.xdf.path, choice.eeg
    missing = None if eeg.footer_count is None else max(0, eeg.footer_count - eeg.count)
    losses = Losses(eeg.breaks, missing, eeg.header.rate)
    warnings = _loss_warnings(losses, eeg)
    rows = load(survey.xdf, [stream], synchronise=False)[stream].values
    try:
        log = read_log((row[0] for row in rows), eeg.rate, eeg.count, str(path), losses)
        if not log.version and losses.places:
            log.channels = list(eeg.header.channels)
            warnings.append("Any corrections of its channels' labels and units are lost.")
        if len(log.channels) != len(eeg.header.channels):
            raise ValueError("it describes other channels")
        recording = _signal(path, choice, log.channels, eeg.count, options)
        gaps = tuple(sorted(gap for gap in {*log.gaps, *losses.gaps} if 0 < gap < eeg.count))
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise BciguiError(f"The log inside {path} is damaged. Use a copy of the file.") from error
    if not log.closed:
        warnings.append(f"The run was interrupted; {recording.duration:.1f} s were saved.")
    if log.late_cues:
        warnings.append(f"{log.late_cues} cues were shown late. They count from when they showed.")
    if log.stretched:
        warnings.append(f"{log.stretched} trial(s) were stretched by a freeze, and are left out.")
    return replace(
        recording,
        events=tuple(log.events),
        gaps=gaps,
        slips=frozenset(log.slips) - {*losses.gaps},
        warnings=tuple(warnings),
        notes=tuple(log.notes),
        changes=tuple(log.changes),
        log_version=log.version,
        feedback_trials=tuple(log.feedback_trials),
        started=log.started,
    )


def _loss_warnings(losses: Losses, eeg: Stream) -> list[str]:
    if not (
        inside := [f"{place / eeg.rate:.1f} s" for place in losses.places if place < eeg.count]
    ):
        return []
    cues = "Later cues are in place."
    if losses.unsure:
        cues = "Later cues are placed by time stamps, and are early if the amplifier paused there."
    return [
        f"At {listed(inside, 5)}, {losses.samples / eeg.rate:.2f} s of EEG are lost, with any cue "
        f"or change of a setting in that time. {cues}"
    ]


def _other_recording(survey: Survey, choice: StreamChoice, options: ReadOptions) -> Recording:
    """Another program's file, whose markers reach their samples through the streams' clocks."""
    path, eeg, given = survey.xdf.path, choice.eeg, options.given()
    loaded = load(survey.xdf, [eeg, *choice.markers.values()], synchronise=True)
    if not (eeg.timeline and len(loaded[eeg].times) and np.isfinite(loaded[eeg].times).any()):
        raise BciguiError(f"The time stamps of {path} are damaged. Copy it again.")
    timing = eeg.timeline.sample_times(loaded[eeg].times)
    count = min(eeg.count, eeg.footer_count or eeg.count) if loaded[eeg].lost_its_end else eeg.count
    recording = _signal(path, choice, eeg.header.channels, count, options)
    warnings, unsure = _check_rate(timing, eeg.rate)
    doubts = [
        doubt
        for doubt in eeg.header.doubts
        if not any(doubt.endswith(text) and name in given for text, name in _ANSWERED_BY.items())
    ]
    unsure += ["columns"] * (NO_EEG in doubts) + ["unit"] * _unit_is_doubtful(recording, eeg)

    chosen = options.marker_streams is not None
    events, streams, remarks = marker_events(choice.markers, loaded, timing, eeg.rate, chosen)
    if len(streams) > 1 and not chosen:
        remarks.append(f"The events come from {listed(streams)}. --marker-stream chooses.")
    remarks += _check_clocks(choice, streams)
    channels, triggers = eeg.header.channels, list[str]()
    columns = trigger_columns(path, channels, options)
    if options.event_column or not events:
        coded, triggers, more = channel_events(eeg, count, columns)
        events, remarks = sorted([*events, *coded], key=lambda event: event.onset), remarks + more
    elif columns:
        label = channels[columns[0]].label
        remarks.append(f"The trigger channel {label} is not read. --event-column reads it.")

    assert recording.choices
    used = replace(
        recording.choices.used,
        marker_streams=tuple(streams),
        event_column=None if len(triggers) > 1 else next(iter(triggers), NO_COLUMN),
    )
    return replace(
        recording,
        events=tuple(events),
        gaps=tuple(sorted(gap for gap in {*timing.gaps, *eeg.breaks} if 0 < gap < count)),
        slips=frozenset(timing.slips) - {*eeg.breaks},
        warnings=(*warnings, *remarks, *doubts),
        started=survey.started,
        choices=replace(
            recording.choices,
            used=used,
            unsure=tuple(name for name in (*choice.unsure, *unsure) if name not in given),
        ),
    )


def _signal(
    path: Path, choice: StreamChoice, channels: Sequence[Channel], count: int, options: ReadOptions
) -> Recording:
    """The recording without its events."""
    eeg, samples = choice.eeg, choice.eeg.samples
    assert samples is not None
    columns, wanted = choose_channels(path, channels, options)
    channel_map = ChannelMap(replace(eeg.header, rate=eeg.rate), wanted)
    scales = {channel.microvolts for channel in wanted}
    used = ReadOptions(
        rate=eeg.rate,
        unit=next((unit for unit, worth in UNITS.items() if scales == {worth}), None),
        columns=tuple(channels[column].label for column in columns),
        names=channel_map.signal.channels,
        eeg_stream=choice.eeg_name,
    )
    return Recording(
        path,
        channel_map.signal,
        count,
        lambda start, stop: channel_map(samples.read(start, min(stop, count))[:, columns]),
        choices=Choices(
            used,
            columns=tuple(channel.label for channel in channels),
            eeg_streams=tuple(choice.signals),
            marker_streams=tuple(choice.offered),
        ),
    )


def _check_rate(timing: SampleTimes, rate: float) -> tuple[list[str], list[str]]:
    """Warnings, and the options to ask for."""
    if timing.steps_back:
        return [
            f"Its time stamps step back in {timing.steps_back} places, so markers near them may "
            "be misplaced."
        ], []
    if not timing.seconds > 5:
        return [], []
    true = (int(timing.samples[-1] - timing.samples[0])) / timing.seconds
    if abs(true / rate - 1) <= 0.02:
        return [], []
    warning = f"It is read at {rate:g} Hz, but its true rate is {true:.1f} Hz. --rate sets it."
    return [warning], ["rate"] * (abs(true / rate - 1) > 0.1)


def _check_clocks(choice: StreamChoice, names: Sequence[str]) -> list[str]:
    """Warns where the EEG was synchronised and a marker stream was not, or the reverse."""
    return [
        f"Only one of {choice.eeg_name} and {name} has clock offsets, so the events may be shifted."
        for name in names
        for pair in [(choice.eeg.offsets, choice.markers[name].offsets)]
        if not all(pair) and any(abs(offset) > 0.01 for each in pair for _, offset in each)
    ]


def _unit_is_doubtful(recording: Recording, eeg: Stream) -> bool:
    """Most amplifiers state no unit and send microvolts, so that alone is no reason to ask."""
    if eeg.header.format.startswith("int") and any(NO_UNIT in d for d in eeg.header.doubts):
        return True
    middle = recording.sample_count // 2
    samples = recording.read(middle, middle + min(2000, max(20, round(eeg.rate))))
    sizes = samples.std(axis=0)
    sizes = sizes[sizes > 0]
    low, high = _USUAL_MICROVOLTS
    return len(sizes) > 0 and not low <= np.median(sizes) <= high
