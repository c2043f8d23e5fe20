"""From recordings to a model: checks the material, computes its frames once, fits decoders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.progress import Progress, portion, silent
from bcigui.decoders.by_name import check_material, fit_decoder
from bcigui.decoders.cued import CuedRecording, describe
from bcigui.decoders.cvt import class_means
from bcigui.decoders.model import Model, TrainingFile
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.decoders.recentred.task_filter import TaskFilter
from bcigui.decoders.sessions import Session, cues_at
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training_channels import choose_layout, require_working, without_channels
from bcigui.decoders.training_checks import (
    check_addition,
    check_amount,
    check_recordings,
    mapped_tasks,
    overlap_warnings,
)
from bcigui.decoders.training_norms import norms_of
from bcigui.decoders.training_set import Background, TrainingSet
from bcigui.features.layout import FeatureLayout
from bcigui.features.recorded_frames import unbroken_frames
from bcigui.features.spectra import normalise
from bcigui.guard.survey import ElectrodeSurvey, survey_electrodes
from bcigui.recordings.edits import edits_note, read_edits
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.recordings.rejections import rejections_of
from bcigui.recordings.trials import known_tasks, mixed_meanings

_GROSS_FACTORS = np.array([6, 5])  # times the 90th percentile of swing, and of band amplitude


@dataclass(frozen=True, eq=False)
class Training:
    """Checked material from which any decoder can be fitted."""

    inputs: Sequence[CuedRecording]
    settings: TrainingSettings
    data: TrainingSet
    warnings: list[str]
    surveys: Mapping[int, ElectrodeSurvey]
    start: Model | None = None
    """The model whose knowledge these recordings add to."""

    def fit(self, decoder_name: str) -> Model:
        """A model that is not validated."""
        first = next((item for item in self.inputs if not item.at_rest), self.inputs[0])
        check_material(decoder_name, self.settings, self.data)
        patterns, spectra = self.data.shared("typical patterns", self._typical_patterns)
        decoder = fit_decoder(decoder_name, self.settings, self.data)
        if self.start and decoder.gate and (earlier := self.start.decoder).gate:
            assert isinstance(decoder.supervisor, TaskFilter)
            assert isinstance(earlier.supervisor, TaskFilter)
            decoder.gate.inherit(
                earlier.gate, decoder.supervisor.sharpness_ / earlier.supervisor.sharpness_
            )
        listens_to_sites = isinstance(decoder.evidence, RecentredDiscriminant)
        layout = self.data.layout if listens_to_sites else replace(self.data.layout, sites=None)
        return Model(
            decoder_name=decoder_name,
            tasks=self.data.tasks,
            rate=first.recording.signal.rate,
            settings=self.settings,
            layout=layout,
            decoder=decoder,
            training_files=self.files,
            skip=first.mapping.skip_for(first.recording.signal),
            length=first.mapping.length,
            task_patterns=patterns,
            task_spectra=spectra,
            norms=self.data.shared(
                f"norms {listens_to_sites}", lambda: norms_of(self.data, layout, self.surveys)
            ),
            grown=bool(self.start) or None,
        )

    @property
    def files(self) -> tuple[TrainingFile, ...]:
        """All that a model of this training has learned from."""
        return (*(self.start.training_files if self.start else ()), *map(describe, self.inputs))

    @property
    def has_all_tasks(self) -> bool:
        """Only recordings that add to a model may lack some."""
        return len(set(self.data.trials[:, 2])) == len(self.data.tasks)

    def _typical_patterns(self) -> tuple[Floats, Floats]:
        """Each task's mean pattern, and its median spectra."""
        labels, means, medians = self.data.labels, [], []
        for spectra in self.data.spectra_by_channel():
            means.append(class_means(normalise(spectra), labels))
            medians.append([np.median(spectra[labels == n, 0], 0) for n in range(len(means[0]))])
        return np.stack(means, axis=1), np.stack(medians, axis=1)


def prepare_training(
    inputs: Sequence[CuedRecording],
    settings: TrainingSettings,
    progress: Progress = silent,
    start: Model | None = None,
) -> Training:
    """Applies the edits, chooses the channels, computes the frames and marks artefacts.

    With a `start`, the tasks and the channels are that model's.
    """
    recordings = [item.recording for item in inputs]
    check_recordings(recordings)
    tasks = check_addition(inputs, start) if start else mapped_tasks(inputs)
    warnings = [f"{item.name}: {warning}" for item in recordings for warning in item.warnings]
    edits = [read_edits(each.recording) if each.edits is None else each.edits for each in inputs]
    inputs = [replace(item, edits=each) for item, each in zip(inputs, edits, strict=True)]
    warnings += (edits_note(item.recording, item.edits) for item in inputs if item.edits)
    edited = [name for each in edits for name in each.channels]
    if not start:
        settings = without_channels(settings, edited, recordings[0].signal.channels)
    progress(0.0, "Checking the channels")
    warnings += overlap_warnings(recordings)
    warnings += mixed_meanings((known_tasks(item.recording), item.mapping) for item in inputs)
    surveys = {
        n: survey for n, each in enumerate(recordings) if (survey := survey_electrodes(each))
    }
    if start:
        layout = replace(start.layout, artefact_limits=None)
        warnings += filter(None, map(start.prior_warning, recordings))
        require_working(layout, recordings, surveys.values(), edited)
    else:
        layout, settings = choose_layout(recordings, settings, surveys.values(), warnings)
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
            sessions.append(Session(file, frames, cues, item.at_rest))

    def check(sessions: Sequence[Session], advice: str = "") -> None:
        check_amount(sessions, tasks, recordings, advice, all_tasks=start is None)

    check(sessions)
    if not layout.is_table:
        _leave_out_artefacts(sessions, layout)
        check(sessions)
    if unusable := sum(int((~session.frames.valid).sum()) for session in sessions):
        warnings.append(
            f"{unusable / PATTERN_RATE:.0f} s of artefacts or missing signal were left out."
        )
    if notes := [each.note(r.name) for each, r in zip(rejected, recordings, strict=True) if each]:
        sessions, warnings = [s.less(rejected[s.file]) for s in sessions], [*warnings, *notes]
        check(sessions, f"{notes[0]} ")
    fingerprints = tuple(each.fingerprint for each in recordings)
    background = Background(fingerprints, start.decoder.evidence if start else None)
    unpruned = None
    if any(each.stretches for each in edits):
        unpruned = sessions
        sessions = [each.without(edits[each.file].touch(each.frames.time)) for each in sessions]
        check(sessions, "Exclude less in Review. ")
    data = TrainingSet(tasks, layout, sessions, unpruned=unpruned, background=background)
    return Training(inputs, settings, data, warnings, surveys, start)


def _leave_out_artefacts(sessions: Sequence[Session], layout: FeatureLayout) -> None:
    """Learn, without labels, how large a window may be, and mark those that are larger."""
    sizes = np.concatenate([session.frames.size[session.frames.valid] for session in sessions])
    layout.artefact_limits = _GROSS_FACTORS * np.percentile(sizes, 90, axis=0)
    for session in sessions:
        session.frames.valid[(session.frames.size > layout.artefact_limits).any(axis=1)] = False
