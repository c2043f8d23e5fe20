"""From recordings to a model: checks the material, computes its frames once, fits decoders."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, portion, silent
from bcigui.common.text import listed
from bcigui.decoders.by_name import check_material, fit_decoder
from bcigui.decoders.cvt import class_means
from bcigui.decoders.model import Model, TrainingFile
from bcigui.decoders.portable import portable
from bcigui.decoders.sessions import Session, cues_at, unbroken_frames
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training_norms import norms_of
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.layout import FeatureLayout, make_layout
from bcigui.guard.survey import ElectrodeSurvey, survey_electrodes
from bcigui.recordings.channels import channel_key, find_channels, standard_name
from bcigui.recordings.edits import Edits, edits_note, read_edits
from bcigui.recordings.fingerprint import overlap
from bcigui.recordings.recording import PATTERN_RATE, Recording
from bcigui.recordings.rejections import rejections_of
from bcigui.recordings.summary import survey_channels
from bcigui.recordings.trials import UNKNOWN_NAME, TaskMapping, known_tasks, mixed_meanings

FEWEST_SECONDS_A_TASK = 5
MOST_TASKS = 12
_GROSS_FACTORS = np.array([6, 5])  # times the 90th percentile of swing, and of band amplitude


@dataclass(frozen=True, eq=False)
class CuedRecording:
    """A recording with the meaning of its events. Unlike a recording, it pickles."""

    recording: Recording
    mapping: TaskMapping
    edits: Edits | None = None
    """None stands for those that are stored beside the recording."""

    def __reduce__(self) -> tuple[Any, ...]:
        return CuedRecording, (portable(self.recording), self.mapping, self.edits)


@dataclass(frozen=True, eq=False)
class Training:
    """Checked material from which any decoder can be fitted."""

    inputs: Sequence[CuedRecording]
    settings: TrainingSettings
    data: TrainingSet
    warnings: list[str]
    surveys: Mapping[int, ElectrodeSurvey]

    def fit(self, decoder_name: str) -> Model:
        """A model that is not validated."""
        first = self.inputs[0]
        check_material(decoder_name, self.settings, self.data)
        patterns, spectra = self.data.shared("typical patterns", self._typical_patterns)
        return Model(
            decoder_name=decoder_name,
            tasks=self.data.tasks,
            rate=first.recording.signal.rate,
            settings=self.settings,
            layout=self.data.layout,
            decoder=fit_decoder(decoder_name, self.settings, self.data),
            training_files=tuple(_describe(item) for item in self.inputs),
            skip=first.mapping.skip_for(first.recording.signal),
            length=first.mapping.length,
            task_patterns=patterns,
            task_spectra=spectra,
            norms=self.data.shared("signal norms", lambda: norms_of(self.data, self.surveys)),
        )

    def _typical_patterns(self) -> tuple[Floats, Floats]:
        """Each task's mean pattern, and its median spectra."""
        frames, labels = self.data.labelled()
        means = class_means(frames.patterns, labels)
        medians = np.array([np.median(frames.spectra[labels == n], 0) for n in range(len(means))])
        return means.reshape(medians.shape), medians


def prepare_training(
    inputs: Sequence[CuedRecording], settings: TrainingSettings, progress: Progress = silent
) -> Training:
    """Applies the edits, chooses the channels, computes the frames and marks artefacts."""
    recordings = [item.recording for item in inputs]
    check_recordings(recordings)
    tasks = mapped_tasks(inputs)
    warnings = [f"{item.name}: {warning}" for item in recordings for warning in item.warnings]
    edits = [read_edits(each.recording) if each.edits is None else each.edits for each in inputs]
    inputs = [replace(item, edits=each) for item, each in zip(inputs, edits, strict=True)]
    warnings += (edits_note(item.recording, item.edits) for item in inputs if item.edits)
    edited = [name for each in edits for name in each.channels]
    settings = without_channels(settings, edited, recordings[0].signal.channels)
    progress(0.0, "Checking the channels")
    warnings += _overlap_warnings(recordings)
    warnings += mixed_meanings((known_tasks(item.recording), item.mapping) for item in inputs)
    surveys = {
        n: survey for n, each in enumerate(recordings) if (survey := survey_electrodes(each))
    }
    available, dead = working_channels(recordings, settings.exclude)
    if failed := [name for name in available if any(s.has_failed(name) for s in surveys.values())]:
        warnings.append(f"Left out because they failed during a recording: {listed(failed)}.")
        settings = without_channels(settings, failed, recordings[0].signal.channels)
        available = working_channels(recordings, settings.exclude)[0]
    if dead:
        warnings.append(f"Left out because they are flat, missing or marked bad: {listed(dead)}.")
    if both := set(map(channel_key, settings.exclude)) & set(
        map(channel_key, settings.channels or ())
    ):
        raise BciguiError(f"{standard_name(both.pop())} is both chosen and excluded. Drop one.")
    layout = make_layout(
        recordings[0].signal, available, settings.channels, settings.spatial_filter, settings.band
    )
    for file, survey in surveys.items():
        warnings += [f"{recordings[file].name}: {text}" for text in survey.warnings(layout.inputs)]

    sessions, rejected = [], []
    for file, item in enumerate(inputs):
        recording, signal = item.recording, item.recording.signal
        layout.columns_in(signal, recording.name)
        trials = item.mapping.trials(recording.events)
        rejected.append(rejections_of(recording, item.mapping, trials))
        part = portion(progress, file / len(inputs), (file + 1) / len(inputs))
        for frames in unbroken_frames(recording, layout, part):
            cues = cues_at(frames.time, trials, tasks, item.mapping.skip_for(signal))
            sessions.append(Session(file, frames, cues))
    _check_amount(sessions, tasks, recordings)
    if not layout.is_table:
        _leave_out_artefacts(sessions, layout)
        _check_amount(sessions, tasks, recordings)
    if unusable := sum(int((~session.frames.valid).sum()) for session in sessions):
        warnings.append(
            f"{unusable / PATTERN_RATE:.0f} s of artefacts or missing signal were left out."
        )
    if notes := [each.note(r.name) for each, r in zip(rejected, recordings, strict=True) if each]:
        sessions, warnings = [s.less(rejected[s.file]) for s in sessions], [*warnings, *notes]
        _check_amount(sessions, tasks, recordings, f"{notes[0]} ")
    if not any(each.stretches for each in edits):
        data = TrainingSet(tasks, layout, sessions)
        return Training(inputs, settings, data, warnings, surveys)
    pruned = [each.without(edits[each.file].touch(each.frames.time)) for each in sessions]
    _check_amount(pruned, tasks, recordings, "Exclude less in Review. ")
    data = TrainingSet(tasks, layout, pruned, unpruned=sessions)
    return Training(inputs, settings, data, warnings, surveys)


def without_channels(
    settings: TrainingSettings, channels: Sequence[str], available: Sequence[str]
) -> TrainingSettings:
    """Those of `channels` that are available become excluded, and are no longer chosen."""
    keys = set(map(channel_key, channels))
    lost = [name for name in available if channel_key(name) in keys]
    if not lost:
        return settings
    chosen = settings.channels and tuple(c for c in settings.channels if channel_key(c) not in keys)
    exclude = tuple(dict.fromkeys((*settings.exclude, *lost)))
    return replace(settings, channels=chosen, exclude=exclude)


def check_recordings(recordings: Sequence[Recording]) -> None:
    """Refuse recordings that cannot be trained on together."""
    if not recordings:
        raise BciguiError("There is nothing to train on. Add at least one recording.")
    for recording in recordings:
        if recording.signal.is_table != recordings[0].signal.is_table:
            raise BciguiError(
                f"Of {recordings[0].name} and {recording.name}, one is raw EEG and one a pattern "
                "table. Train on recordings of one kind."
            )
        if not recording.events:
            raise BciguiError(
                f"{recording.name} has no events or labels, so its tasks are not known. "
                "Train on cued recordings."
            )


def _overlap_warnings(recordings: Sequence[Recording]) -> Iterator[str]:
    for first, second in combinations(recordings, 2):
        if not overlap(first.fingerprint, second.fingerprint):
            continue
        names = f"{first.name} and {second.name}"
        if (first.fingerprint, first.sample_count) == (second.fingerprint, second.sample_count):
            raise BciguiError(f"{names} hold the same samples. Leave one out.")
        yield f"{names} share samples, so the cross-validated scores are inflated. Leave one out."


def mapped_tasks(inputs: Sequence[CuedRecording]) -> tuple[str, ...]:
    """The tasks that the mappings give, sorted. Raises unless they make a training."""
    tasks: set[str] = set()
    for item in inputs:
        events = item.recording.events
        found = {task for event in events if (task := item.mapping.task_of(event))}
        if not found:
            raise BciguiError(
                f"No event of {item.recording.name} is mapped to a task. "
                f"Its events are {listed(sorted({event.name for event in events}))}."
            )
        tasks |= found
    names = listed([item.recording.name for item in inputs])
    if UNKNOWN_NAME in map(str.lower, tasks):
        raise BciguiError(
            f"'{UNKNOWN_NAME}' marks a rejected decision. Give the task another name."
        )
    if len(tasks) < 2:
        raise BciguiError(
            f"There is only one task, '{tasks.pop()}', in {names}. A decoder needs two or more: "
            "map another event to a task, or add a recording with another task."
        )
    if len(tasks) > MOST_TASKS:
        raise BciguiError(
            f"There are {len(tasks)} tasks in {names}, and at most {MOST_TASKS} can be decoded. "
            "Map only the events that are cues."
        )
    return tuple(sorted(tasks))


def working_channels(
    recordings: Sequence[Recording], exclude: Sequence[str] = ()
) -> tuple[list[str], list[str]]:
    """The first recording's channels that work in all of them, and those that do not."""
    names = recordings[0].signal.channels
    excluded = find_channels(exclude, names)
    if None in excluded:
        raise BciguiError(
            f"{recordings[0].name} has no channel {exclude[excluded.index(None)]} to exclude. "
            f"Its channels are {listed(names, 64)}."
        )
    wanted = [name for column, name in enumerate(names) if column not in excluded]
    working = wanted
    for recording in recordings:
        marked = np.isin(recording.signal.channels, list(recording.bad_channels))
        dead = survey_channels(recording).dead | marked
        columns = find_channels(working, recording.signal.channels)
        working = [
            n for n, c in zip(working, columns, strict=True) if c is not None and not dead[c]
        ]
        if not working:
            raise BciguiError(
                f"No channel of {recording.name} is left: they are flat, excluded, or not in the "
                "other recordings. Train on recordings with a signal, made with the same cap."
            )
    return working, [name for name in wanted if name not in working]


def _leave_out_artefacts(sessions: Sequence[Session], layout: FeatureLayout) -> None:
    """Learn, without labels, how large a window may be, and mark those that are larger."""
    sizes = np.concatenate([session.frames.size[session.frames.valid] for session in sessions])
    layout.artefact_limits = _GROSS_FACTORS * np.percentile(sizes, 90, axis=0)
    for session in sessions:
        session.frames.valid[(session.frames.size > layout.artefact_limits).any(axis=1)] = False


def _check_amount(
    sessions: Sequence[Session],
    tasks: Sequence[str],
    recordings: Sequence[Recording],
    advice: str = "",
) -> None:
    """Refuse a training in which a task has too few usable seconds."""
    counts = np.zeros(len(tasks))
    for session in sessions:
        usable = session.cues.task[session.cues.counts & session.frames.valid]
        counts += np.bincount(usable, minlength=len(tasks))
    scarcest = int(counts.argmin())
    if counts.min() < FEWEST_SECONDS_A_TASK * PATTERN_RATE:
        raise BciguiError(
            f"There is too little data in {listed([item.name for item in recordings])}: "
            f"{counts.min() / PATTERN_RATE:.1f} usable seconds of '{tasks[scarcest]}', and "
            f"each task needs at least {FEWEST_SECONDS_A_TASK}. {advice}Map only the events that "
            f"are cues (the tasks now are {listed(tasks)}), add recordings, or check the time to "
            "skip."
        )


def without_tasks(inputs: Sequence[CuedRecording], dropped: Collection[str]) -> list[CuedRecording]:
    """The same recordings with those tasks ignored, less any that then have no cue."""
    kept = []
    for item in inputs:
        tasks = {
            event: task for event, task in _tasks_by_event(item).items() if task not in dropped
        }
        if tasks:
            kept.append(replace(item, mapping=replace(item.mapping, tasks=tasks)))
    return kept


def _tasks_by_event(item: CuedRecording) -> dict[str, str]:
    events = item.recording.events
    return {event.name: task for event in events if (task := item.mapping.task_of(event))}


def _describe(item: CuedRecording) -> TrainingFile:
    recording, tasks = item.recording, _tasks_by_event(item)
    path = str(recording.path.absolute())
    excluded = tuple((each.start, each.stop) for each in (item.edits or Edits()).stretches)
    return TrainingFile(
        path,
        recording.fingerprint,
        tasks,
        recording.signal.simulated,
        known_tasks(recording),
        excluded,
        recording.options.given(),
        str(recording.labels_path.absolute()) if recording.labels_path else None,
    )
