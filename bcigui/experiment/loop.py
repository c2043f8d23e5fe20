"""The loop: chunks go to the display and the decoder, and decisions go to the feedback."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.control.commands import Command
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.decoding import Decoding
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.decoders.sessions import cues_at
from bcigui.experiment.cue_track import CueTrack
from bcigui.experiment.feedback.cursor_feedback import CursorFeedback, CursorView
from bcigui.experiment.feedback.cursor_settings import MOODS, CursorSettings, is_second_model
from bcigui.experiment.feedback.robot_feedback import RobotFeedback, RobotView
from bcigui.experiment.monitor import LONGEST_SPAN, DisplayFilter, Monitor, Spectrum
from bcigui.recordings.recording import PATTERN_RATE, Event, Signal
from bcigui.recordings.trials import Trial
from bcigui.scoring.metrics import UNKNOWN, confusion
from bcigui.sources.chunk import Chunk


class Feedback(StrEnum):
    ROBOT = "robot"
    CURSOR = "cursor"


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The last half minute, for drawing. Nothing in it changes afterwards."""

    signal: Signal
    sample_count: int
    revision: object
    """A new one whenever what earlier snapshots showed no longer holds, as after a seek."""
    traces: Floats
    spectrum: Spectrum | None
    events: list[Event]
    trials: list[Trial]
    tasks: tuple[str, ...]
    model: Model | None
    decoded: Decoded | None
    confusion: Ints | None
    """Of all decisions since the model started, against their cues."""
    feedback: Feedback
    robot: RobotView
    cursor: CursorView
    bad_channels: tuple[str, ...]
    caution: float

    @property
    def time(self) -> float:
        return self.sample_count / self.signal.rate


class Loop:
    """All time in here is the sample clock, so the size and pace of the chunks do not matter."""

    def __init__(self, signal: Signal, seed: int = 0) -> None:
        self.signal = signal
        self.cues = CueTrack()
        self.robot = RobotFeedback(seed)
        self.cursor = CursorFeedback()
        self.feedback = Feedback.ROBOT
        self.on_decisions: Callable[[Decoded], object] = lambda decisions: None
        """Is told of them at once, before the feedback and the display are."""
        self._decoding = Decoding(signal)
        self._second = Decoding(signal)
        self._log: Callable[[str, Any], object] | None = None
        self._display_filter = DisplayFilter()
        self.restart()

    @property
    def sample_count(self) -> int:
        return self._decoding.sample_count

    @property
    def time(self) -> float:
        return self.sample_count / self.signal.rate

    @property
    def model(self) -> Model | None:
        return self._decoding.model

    @property
    def second_model(self) -> Model | None:
        return self._second.model

    @property
    def bad_channels(self) -> tuple[str, ...]:
        return self._decoding.bad_channels

    def restart(self) -> None:
        """Go back to sample 0 with the same model and settings."""
        self._decoding.sample_count = self._second.sample_count = 0
        self._second.set_model(self.second_model)
        self._revision = object()
        self._monitor = Monitor(self.signal, self._display_filter)
        self.robot.restart(0.0)
        self.set_model(self.model)

    def set_model(self, model: Model | None) -> None:
        """The model starts from reset state at the next sample."""
        self._decoding.set_model(model)
        self._history: Decoded | None = None
        self._confusion: Ints | None = None
        self.robot.set_tasks(model.tasks if model else ())
        self._restart_cursor()
        self._changed("model")

    def set_second_model(self, model: Model | None) -> None:
        """The one that tells the hybrid rule whether the subject is satisfied."""
        if model and not is_second_model(model):
            raise BciguiError(
                f"The second model must have the tasks {listed(MOODS)}, not {listed(model.tasks)}. "
                "Train it on a run of the protocol 'Cursor with wrong steps'."
            )
        self._second.set_model(model)
        self._restart_cursor()
        self._changed("second_model")

    def set_feedback(self, feedback: str) -> None:
        """The one that takes over starts afresh."""
        if feedback not in tuple(Feedback):
            raise BciguiError(f"There is no feedback '{feedback}'. Give robot or cursor.")
        if feedback != self.feedback:
            self.feedback = Feedback(feedback)
            self.robot.restart(self.time)
            self._restart_cursor()
        self._changed("feedback")

    def set_cursor(self, settings: CursorSettings) -> None:
        self.cursor.settings = settings
        self._restart_cursor()
        self._changed("cursor")

    def stop(self) -> None:
        """The stop key: neither feedback moves until `resume`."""
        self.robot.stop()
        self._set_cursor_stopped(True)

    def resume(self) -> None:
        self.robot.resume()
        self._set_cursor_stopped(False)

    def set_bad_channels(self, names: Sequence[str]) -> None:
        self._decoding.set_bad_channels(names)
        self._second.set_bad_channels(names)
        self._changed("bad_channels")

    def set_caution(self, caution: float) -> None:
        self._decoding.set_caution(caution)
        self._changed("caution")

    def set_commands(self, commands: Mapping[str, str]) -> None:
        self.robot.set_commands({task: Command(command) for task, command in commands.items()})
        self._changed("commands")

    def log_changes_to(self, log: Callable[[str, Any], object] | None) -> None:
        """`log` is told every setting as it stands now, and then each change."""
        self._log = log
        for setting in self._settings():
            self._changed(setting)

    def change(self, setting: str, value: Any) -> None:
        """Set a logged setting by name. One of a later version is passed over."""
        if setting in self._settings():
            self._settings()[setting][1](value)

    def check(self) -> Spectrum | None:
        return self._monitor.spectrum()

    def wanted_task(self) -> str | None:
        """What a subject who plays along would think of now."""
        return (self.robot if self.feedback == Feedback.ROBOT else self.cursor).wanted_task()

    def set_display_filter(self, display_filter: DisplayFilter) -> None:
        if display_filter != self._display_filter:
            self._display_filter = display_filter
            self._monitor.set_filter(display_filter)
            self._revision = object()

    def feed(self, chunk: Chunk) -> Decoded | None:
        """Returns the decisions that the chunk completed, if any."""
        if chunk.after_gap:
            self.cues.mark_gap(self.time)
            self.robot.halt()
            self.cursor.drop_trial()
        decisions = None
        decoded = self._decoding.push(chunk.samples, chunk.after_gap)
        if self.model and decoded:
            if decoded.is_decision.any():
                decisions = decoded.decisions()
                self.on_decisions(decisions)
                self._act_on(decisions, self.model)
            recent = Decoded.join([self._history, decoded]) if self._history else decoded
            self._history = recent[-(LONGEST_SPAN + 1) * PATTERN_RATE :]
        second = self._second.push(chunk.samples, chunk.after_gap)
        if self.feedback == Feedback.ROBOT:
            self.robot.advance(self.time)
        else:
            self.cursor.push(decisions, second.decisions() if second else None)
        self._monitor.push(chunk)
        return decisions

    def snapshot(self) -> Snapshot:
        since = self.time - LONGEST_SPAN
        return Snapshot(
            signal=self.signal,
            sample_count=self.sample_count,
            revision=self._revision,
            traces=self._monitor.traces(),
            spectrum=self._monitor.spectrum(),
            events=self.cues.events_between(since, self.time),
            trials=self.cues.trials_between(since, self.time),
            tasks=self.model.tasks if self.model else self.cues.tasks,
            model=self.model,
            decoded=self._history,
            confusion=self._confusion,
            feedback=self.feedback,
            robot=self.robot.view(),
            cursor=self.cursor.view(),
            bad_channels=self.bad_channels,
            caution=self._decoding.caution,
        )

    def _settings(self) -> dict[str, tuple[Callable[[], Any], Callable[[Any], object]]]:
        """How each logged setting is read and set, in the form in which it is stored."""

        def unpacked(content: bytes | None) -> Model | None:
            return model_from_bytes(content, "The recorded model") if content else None

        return {
            "model": (
                lambda: self.model and model_to_bytes(self.model),
                lambda content: self.set_model(unpacked(content)),
            ),
            "bad_channels": (lambda: self.bad_channels, self.set_bad_channels),
            "caution": (lambda: self._decoding.caution, self.set_caution),
            "commands": (lambda: self.robot.commands, self.set_commands),
            "feedback": (lambda: self.feedback, self.set_feedback),
            "cursor": (
                lambda: asdict(self.cursor.settings),
                lambda values: self.set_cursor(CursorSettings.from_stored(values)),
            ),
            "second_model": (
                lambda: self.second_model and model_to_bytes(self.second_model),
                lambda content: self.set_second_model(unpacked(content)),
            ),
            "cursor_stopped": (lambda: self.cursor.stopped, self._set_cursor_stopped),
        }

    def _restart_cursor(self) -> None:
        self.cursor.restart(self.model, self.second_model)

    def _set_cursor_stopped(self, stopped: bool) -> None:
        self.cursor.set_stopped(stopped)
        self._changed("cursor_stopped")

    def _changed(self, setting: str) -> None:
        if self._log:
            self._log(setting, self._settings()[setting][0]())

    def _act_on(self, decisions: Decoded, model: Model) -> None:
        if self.feedback == Feedback.ROBOT:
            for time, label in zip(decisions.time.tolist(), decisions.label.tolist(), strict=True):
                self.robot.decide(time, None if label == UNKNOWN else model.tasks[label])
        trials = self.cues.trials_between(decisions.time[0] - 1, decisions.time[-1])
        cues = cues_at(decisions.time, trials, model.tasks, model.skip)
        if np.any(cues.counts):
            counts = confusion(
                cues.task[cues.counts], decisions.label[cues.counts], len(model.tasks)
            )
            self._confusion = counts if self._confusion is None else self._confusion + counts
