"""A model: a fitted decoder with all that is needed to run it on a signal."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.run_state import RunState
from bcigui.common.storable import OPTIONAL, Storable
from bcigui.common.text import listed
from bcigui.decoders.decoder import Decoded, Decoder, DecoderRun
from bcigui.decoders.settings import TrainingSettings
from bcigui.features.frames import Frames, FrameStream
from bcigui.features.layout import FeatureLayout
from bcigui.guard.norms import SignalNorms
from bcigui.guard.signal_guard import SignalGuard
from bcigui.guard.stand_in import StandIn
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import PATTERN_RATE, Signal
from bcigui.recordings.trials import UNKNOWN_NAME, TaskMapping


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
        return any(file.simulated for file in self.training_files)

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

    def start(self, signal: Signal, origin: int = 0) -> "ModelRun":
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


class ModelRun(RunState):
    """Chunks of samples in, decoded patterns out. After a gap, start a new one."""

    constants = ("frames", "_no_frames", "_nothing")

    def __init__(self, model: Model, signal: Signal, origin: int, heeds_guard: bool = True) -> None:
        self._model, self._rate, self._columns = model, signal.rate, signal.columns
        self._count, self._heeds_guard = origin, heeds_guard
        self._marked: tuple[str, ...] = ()
        self._stand_in: StandIn | None = None
        self._guard = (
            None
            if model.layout.is_table
            else SignalGuard(model.layout, model.norms, model.task_spectra, signal.rate)
        )
        self._frames = FrameStream(model.layout, signal, origin)
        self._decoder = DecoderRun(model.decoder)
        self._no_frames = self._frames.push(np.empty((0, signal.columns)))
        self.frames = self._no_frames
        """Those that the last push completed. A copy has had no push."""
        self._nothing = self._decoder.push(self.frames)

    def still_needed(self) -> dict[str, Any]:
        return {"frames": self._no_frames}

    def take_over(self, earlier: "ModelRun") -> None:
        """After a gap, the guard's verdict goes on."""
        if self._guard and earlier._guard:
            self._guard.take_over(earlier._guard)
            self._decoder.verdict = self._guard.verdict
            self._replace_channels()

    def set_bad_channels(self, names: Sequence[str]) -> None:
        inputs = self._model.layout.inputs
        self._marked = tuple(inputs[n] for n in find_channels(names, inputs) if n is not None)
        if self._guard:
            self._guard.mark_bad(self._marked)
        self._replace_channels()

    def set_caution(self, caution: float) -> None:
        """From 0, which rejects nothing more, to 1, which asks for a belief of 95 %."""
        if not 0 <= caution <= 1:
            raise BciguiError(f"The caution is {caution}. Give 0 (quick) to 1 (careful).")
        self._decoder.caution = caution

    def push(self, samples: Floats) -> Decoded:
        """`samples` is (samples, columns), in microvolts."""
        if samples.ndim != 2 or samples.shape[1] != self._columns:
            raise BciguiError(
                f"A chunk has the shape {samples.shape}. Give (samples, {self._columns})."
            )
        inputs, start, parts = self._frames.inputs_of(samples), 0, []
        verdicts = list(self._guard.push(inputs)) if self._guard else []
        for stop, verdict in verdicts if self._heeds_guard else ():
            parts.append(self._decode(inputs[start:stop]))
            start, self._decoder.verdict = stop, verdict
            self._replace_channels()
        self.frames, decoded = self._decode(inputs[start:])
        if parts:
            self.frames = Frames.join([*(frames for frames, _ in parts), self.frames])
            decoded = Decoded.join([*(each for _, each in parts), decoded])
        return decoded

    def _decode(self, inputs: Floats) -> tuple[Frames, Decoded]:
        if self._stand_in:
            self._stand_in.fill(inputs, self._count)
        self._count += len(inputs)
        frames = self._frames.push_inputs(inputs)
        return frames, self._decoder.push(frames) if len(frames.step) else self._nothing

    def _replace_channels(self) -> None:
        """Those that are marked, and those that the guard has found."""
        model, verdict = self._model, self._decoder.verdict
        names = {*self._marked, *verdict.channels}
        missing = [n for n, name in enumerate(model.layout.inputs) if name in names]
        if model.norms and 0 < len(missing) < len(model.layout.inputs):
            self._stand_in = StandIn(model.norms, missing, self._rate)
            self._frames.set_bad_channels(())
        else:
            self._stand_in = None
            self._frames.set_bad_channels(sorted(names))
