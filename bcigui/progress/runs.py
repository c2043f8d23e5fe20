"""Measures one run: its feedback trials, its decisions, and how distinct its tasks were."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.decoders.model import Model
from bcigui.evaluation.testing import trials_to_score
from bcigui.experiment.runs.ownership import other_subject_warnings
from bcigui.loop.changes import SetModel
from bcigui.loop.offline import decode_recording
from bcigui.loop.script import read_script
from bcigui.progress.accuracy import TrialTally, tally
from bcigui.progress.models import ModelMark, mark_of
from bcigui.progress.rhythms import trial_rhythms
from bcigui.recordings.outcomes import TrialOutcome, outcomes_of
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, known_tasks, mixed_meanings
from bcigui.recordings.xdf.decisions import live_decisions
from bcigui.scoring.distinctness import FEWEST_TRIALS, Distinctness, distinctness
from bcigui.scoring.metrics import UNKNOWN

CUES_UNKNOWN = "It is not known which events are cues. Give a model that knows, or map them."


@dataclass(frozen=True, eq=False)
class Scoring:
    """`model` scores the runs that were not decoded live. The rest overrules any model's own."""

    model: Model | None = None
    events: Mapping[str, str] | None = None
    skip: float | None = None
    length: float | None = None

    def __post_init__(self) -> None:
        # Bad settings are refused once, and not for each run.
        (self.model.mapping if self.model else TaskMapping)(self.events, self.skip, self.length)

    @cached_property
    def mark(self) -> ModelMark | None:
        return mark_of(self.model) if self.model else None

    def mapping(self, recording: Recording, model: Model | None) -> TaskMapping:
        """`events` hold for the runs that have any of them."""
        given = TaskMapping(self.events or {}, self.skip, self.length)
        events = dict(self.events or {}) if given.trials(recording.events) else {}
        if model:
            known = {event: task for event, task in events.items() if task in model.tasks}
            return model.mapping_for(recording, known, self.skip, self.length)
        # A marker without a duration may as well be a trial's end as its cue.
        lasting = {e.name: e.name for e in recording.events if e.duration > 0.5 or e.exact}
        cues = {e.name: e.name for e in recording.events if TaskMapping().task_of(e)}
        guessed = known_tasks(recording) or {name: name for name in lasting if name in cues}
        return TaskMapping(events or guessed, self.skip, self.length)


@dataclass(eq=False)
class Run:
    """All that is kept of a recording. `models` are those that it tested, in order."""

    path: Path
    started: datetime | None
    fingerprint: str
    simulated: bool
    live: bool = False
    trained_on: bool = False
    """Whether the model that would have scored it had learned from it."""
    models: list[ModelMark] = field(default_factory=list)
    tallies: list[TrialTally] = field(default_factory=list)
    outcomes: list[TrialOutcome] = field(default_factory=list)
    distinctness: Distinctness | None = None
    warnings: list[str] = field(default_factory=list)


def measure_run(recording: Recording, scoring: Scoring, progress: Progress = silent) -> Run:
    """What cannot be measured is left out, with a warning."""
    signal = recording.signal
    run = Run(recording.path.absolute(), recording.started, recording.fingerprint, signal.simulated)
    script = read_script(recording, (SetModel.setting,))
    run.live = bool(script.models or script.warnings)
    run.warnings += [
        *recording.warnings,
        *(text.split(" Until then")[0] for text in script.warnings),
    ]
    spells = [(sample / signal.rate, change) for sample, change in script.lines]
    changes = [(time, each.model) for time, each in spells if isinstance(each, SetModel)]
    model = script.models[-1] if script.models else scoring.model
    if not (recording.events or recording.feedback_trials):
        return run
    try:
        run.outcomes = outcomes_of(recording)
    except BciguiError as error:
        run.warnings.append(f"No hit rate. {error}")
    try:
        if run.live:
            _score_live(run, recording, changes, scoring, progress)
        elif scoring.model and scoring.mark:
            _score_offline(run, recording, scoring.model, scoring.mark, scoring, progress)
    except BciguiError as error:
        run.warnings.append(f"No accuracy. {error}")
    progress(1.0, f"Comparing the tasks of {recording.name}")
    _measure_distinctness(run, recording, scoring, model)
    return run


def _score_offline(
    run: Run,
    recording: Recording,
    model: Model,
    mark: ModelMark,
    scoring: Scoring,
    progress: Progress,
) -> None:
    if _is_no_test(run, recording, model):
        return
    mapping = scoring.mapping(recording, model)
    model.layout.columns_in(recording.signal, recording.name)
    trials = trials_to_score(model, recording, mapping)
    made = decode_recording(model, recording, progress).decisions()
    run.tallies = tally(model, made.time, made.label, trials, mapping.skip_for(recording.signal))
    run.models = [mark] * bool(run.tallies)
    trained = [(file.meanings, TaskMapping(file.tasks)) for file in model.training_files]
    run.warnings += mixed_meanings([*trained, (known_tasks(recording), mapping)])
    run.warnings += other_subject_warnings(model, recording.path)


def _score_live(
    run: Run,
    recording: Recording,
    changes: Sequence[tuple[float, Model | None]],
    scoring: Scoring,
    progress: Progress,
) -> None:
    """Each trial goes to the model that was deciding when it began."""
    logged = live_decisions(recording.path)
    for start, stop, model in _spells(changes):
        if _is_no_test(run, recording, model):
            run.outcomes = [each for each in run.outcomes if not start <= each.start < stop]
            continue
        mapping = scoring.mapping(recording, model)
        cued = [each for each in mapping.trials(recording.events) if each.task in model.tasks]
        if not (trials := [each for each in cued if start <= each.start < stop]):
            continue
        times, labels = _decisions(recording, model, logged, progress)
        rows, skip = times <= stop, mapping.skip_for(recording.signal)
        if tallies := tally(model, times[rows], labels[rows], trials, skip):
            run.tallies += tallies
            run.models.append(mark_of(model))
    if not logged and run.tallies:
        run.warnings.append("Its live decisions are damaged, so its own model decoded it again.")


def _spells(changes: Sequence[tuple[float, Model | None]]) -> Iterator[tuple[float, float, Model]]:
    stops = [*(time for time, _ in changes[1:]), math.inf]
    for (start, model), stop in zip(changes, stops, strict=True):
        if model and stop > start:
            yield start, stop, model


def _decisions(
    recording: Recording, model: Model, logged: Sequence[tuple[float, str]], progress: Progress
) -> tuple[Floats, Ints]:
    if not logged:
        made = decode_recording(model, recording, progress).decisions()
        return made.time, made.label
    numbers = {task: number for number, task in enumerate(model.tasks)}
    labels = [numbers.get(label, UNKNOWN) for _, label in logged]
    return np.array([time for time, _ in logged]), np.array(labels)


def _is_no_test(run: Run, recording: Recording, model: Model) -> bool:
    """Marks the run as training if so."""
    learned = model.has_learned_from(recording)
    if in_prior := not learned and bool(model.prior_warning(recording)):
        run.warnings.append("The model's prior was made of it, so it counts as training.")
    run.trained_on |= learned or in_prior
    return learned or in_prior


def _measure_distinctness(
    run: Run, recording: Recording, scoring: Scoring, model: Model | None
) -> None:
    """A model only says which events are cues. One that knows none of them is passed over."""
    mapping = scoring.mapping(recording, model)
    if model and not mapping.trials(recording.events):
        mapping = scoring.mapping(recording, None)
    if not (trials := mapping.trials(recording.events)):
        run.warnings.append(CUES_UNKNOWN)
        return
    skip = mapping.skip_for(recording.signal)
    run.distinctness = distinctness(trial_rhythms(recording, trials, skip))
    if run.distinctness is None and len({each.task for each in trials}) > 1:
        run.warnings.append(f"Distinctness needs {FEWEST_TRIALS} sound trials each of two tasks.")
