"""A model: a fitted decoder with all that is needed to run it on a signal."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath
from typing import Any, ClassVar

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.common.storable import OPTIONAL, Storable
from bcigui.common.text import listed
from bcigui.decoders.decoder import Decoded, Decoder
from bcigui.decoders.model_run import ModelRun
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.decoders.recentred.population import shipped_population
from bcigui.decoders.settings import TrainingSettings
from bcigui.features.layout import FeatureLayout
from bcigui.guard.norms import SignalNorms
from bcigui.recordings.fingerprint import overlap
from bcigui.recordings.recording import PATTERN_RATE, Recording, Signal
from bcigui.recordings.trials import UNKNOWN_NAME, TaskMapping, known_tasks
from bcigui.scoring.metrics import balanced_accuracy

TRIALS_TO_TEST = 5
"""Of each task, before their score is told."""


@dataclass(eq=False)
class TrainingFile(Storable, kind="training-file"):
    """A recording that a model learned from: enough to recognise it, and to train on it again."""

    path: str
    fingerprint: str
    tasks: dict[str, str]
    """The task of each event."""
    simulated: bool
    meanings: dict[str, str]
    """What its events mean by convention, where that is known."""
    excluded: tuple[tuple[float, float], ...] = ()
    """The stretches that the operator's edits kept out, in seconds."""
    options: dict[str, Any] | None = None
    """How it was read, where the file did not say."""
    labels: str | None = None
    at_rest: bool | None = field(default=None, metadata=OPTIONAL)
    """Whether it had no cues, and was declared to be rest."""

    @property
    def name(self) -> str:
        # A Windows path splits at either kind of slash, wherever the model was trained.
        return PureWindowsPath(self.path).name


@dataclass(eq=False)
class Contrast(Storable, kind="contrast"):
    """How the evidence for `first` less that for `second` fell in cross-validation."""

    first: str
    second: str
    d_prime: float
    """The distance between its means under the two tasks, in `sigma`."""
    boundary: float
    sigma: float


@dataclass(eq=False)
class Trials(Storable, kind="trials"):
    """The cued trials that a model has met in use. Each was decided before it was learned."""

    since: ClassVar[int] = 2
    counts: Ints
    """Of each task."""
    confusion: Ints
    """Of their decisions: (tasks, tasks and unknown)."""
    learned: int
    untested: int = 0
    """Trials that count in no score, since the model knew their recording or its subject."""
    simulated: bool = False

    @property
    def accuracy(self) -> float | None:
        """Balanced, once each task has had enough trials."""
        return balanced_accuracy(self.confusion) if self.counts.min() >= TRIALS_TO_TEST else None


@dataclass(eq=False)
class Model(Storable, kind="model"):
    """All that decoding needs, with no other file. `skip` and `length` are seconds after a cue."""

    decoder_name: str
    tasks: tuple[str, ...]
    rate: float
    settings: TrainingSettings
    layout: FeatureLayout
    decoder: Decoder
    training_files: tuple[TrainingFile, ...]
    skip: float
    length: float | None
    validated_accuracy: float | None = None
    """Cross-validated balanced accuracy, if it was measured."""
    contrasts: tuple[Contrast, ...] = ()
    task_patterns: Floats | None = None
    """(tasks, channels, frequencies): each task's mean pattern in training."""
    task_spectra: Floats | None = None
    """The same shape: each task's median spectra, not normalised."""
    norms: SignalNorms | None = field(default=None, metadata=OPTIONAL)
    """For the signal guard. Pattern tables and the oldest models have none."""
    trials: Trials | None = field(default=None, metadata=OPTIONAL)
    grown: bool | None = field(default=None, metadata=OPTIONAL)
    """Whether it has learned in steps, so that no single training gives it again."""

    @property
    def can_learn(self) -> bool:
        """Whether it can learn in use, and be re-centred."""
        return isinstance(self.decoder.evidence, RecentredDiscriminant)

    @property
    def is_ready_made(self) -> bool:
        """Whether it began without a calibration."""
        return bool(self.decoder.analysis_.of_evidence)

    def prior_warning(self, recording: Recording) -> str:
        """Empty unless the recording is among those that its population was made of."""
        stage = self.decoder.evidence
        people = stage.knowledge_.people if isinstance(stage, RecentredDiscriminant) else ()
        if not (people and set(people) & set(shipped_population().holding(recording.fingerprint))):
            return ""
        return (
            f"{recording.name} is among the recordings that the model's prior was made of, so "
            "its scores there are inflated. Test on another person, such as S007."
        )

    def has_learned_from(self, recording: Recording) -> bool:
        return any(overlap(recording.fingerprint, each.fingerprint) for each in self.training_files)

    @property
    def label_names(self) -> tuple[str, ...]:
        """The name of each label. UNKNOWN, being -1, finds the last."""
        return (*self.tasks, UNKNOWN_NAME)

    @property
    def scores_whole_trials(self) -> bool:
        """Whether only the last decision of each trial counts."""
        return self.decoder.evidence.whole_trials

    @property
    def simulated(self) -> bool:
        return any(each.simulated for each in (*self.training_files, self.trials) if each)

    @property
    def decisions_per_second(self) -> float:
        return PATTERN_RATE / self.decoder.supervisor.period

    def contrast(self, first: str, second: str) -> Contrast | None:
        """None if the model was not validated."""
        return next((c for c in self.contrasts if (c.first, c.second) == (first, second)), None)

    def mapping(
        self,
        events: Mapping[str, str] | None = None,
        skip: float | None = None,
        length: float | None = None,
    ) -> TaskMapping:
        """How to read a new recording's events: by default as in training, where files agreed."""
        if strangers := set((events or {}).values()) - set(self.tasks):
            raise BciguiError(
                f"The model has no task {listed(sorted(strangers))}. "
                f"Map the events to {listed(self.tasks)}."
            )
        meanings: dict[str, set[str]] = {}
        for file in self.training_files:
            for event, task in file.tasks.items():
                meanings.setdefault(event, set()).add(task)
        agreed = {event: tasks.pop() for event, tasks in meanings.items() if len(tasks) == 1}
        return TaskMapping(
            events or {task: task for task in self.tasks} | agreed,
            self.skip if skip is None else skip,
            self.length if length is None else length,
        )

    def mapping_for(
        self,
        recording: Recording,
        events: Mapping[str, str] | None = None,
        skip: float | None = None,
        length: float | None = None,
    ) -> TaskMapping:
        """As `mapping`. One that began with no recording also knows what events usually mean."""
        mapping = self.mapping(events, skip, length)
        if events or not (self.is_ready_made or self.grown):
            return mapping
        usual = {e: task for e, task in known_tasks(recording).items() if task in self.tasks}
        return replace(mapping, tasks=usual | dict(mapping.tasks or {}))

    def start(self, signal: Signal, origin: int = 0) -> ModelRun:
        """Begin decoding from reset state, at sample number `origin`."""
        return ModelRun(self, signal, origin)

    def try_out(self, bad_channels: Sequence[str] = ()) -> Decoded:
        """Decode a little noise. The guard looks at it too, but may not withhold it."""
        layout = self.layout
        signal = Signal(layout.inputs, self.rate, layout.frequencies if layout.is_table else ())
        run = ModelRun(self, signal, 0, heeds_guard=False)
        if bad_channels:
            run.set_bad_channels(bad_channels)
        shape = (math.ceil(1.25 * self.rate), signal.columns)
        return run.push(np.random.default_rng(0).random(shape))
