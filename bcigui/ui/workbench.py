"""The state that the window shows: which source runs, with which model, for which subject."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from bcigui.common.progress import Progress
from bcigui.decoders.model import Model
from bcigui.experiment.engine.requests import Request, Stop
from bcigui.experiment.messages import EngineDied, RunEnded
from bcigui.experiment.rigs.rig import RigFacts
from bcigui.experiment.runs.conductor import RunView
from bcigui.experiment.runs.subjects import Subject
from bcigui.experiment.snapshot import Snapshot, Status
from bcigui.loop.changes import Halt, Release
from bcigui.loop.feedback import FEEDBACK
from bcigui.recordings.recording import Recording
from bcigui.ui.jobs import MODEL, SOURCE, Jobs
from bcigui.ui.model_choice import ModelChoice
from bcigui.ui.notice import Notice
from bcigui.ui.preferences import Preferences
from bcigui.ui.recent_files import Question
from bcigui.ui.subject_choice import SubjectChoice

if TYPE_CHECKING:  # the first window waits for none of the engine
    from bcigui.experiment.engine.engine import Engine
    from bcigui.ui.sources import Opened

_FRAME_MILLISECONDS = 30
_TURNS_A_FRAME = 2


class Workbench(QObject):
    """Panels read it at each tick, and act on the source only through `send`."""

    changed = Signal()
    """The source or the model is another."""
    ticked = Signal()
    told = Signal(object)
    """A message from the rig."""
    noticed = Signal(Notice)
    notices_cleared = Signal(str)
    """Of one topic, or with '' all that do not last."""
    step_suggested = Signal(str)
    protocol_wanted = Signal(str)
    """By its name, for the next run."""
    progress_asked = Signal(object)
    """A `ProgressRequest`, or None for the subject who is being recorded."""
    model_in_use = Signal()
    """A model that fits the source has been chosen between runs."""
    asked = Signal(object, object)
    """A file's question, and what to do once it is answered."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences()
        self.engine: Engine | None = None
        self.status: Status | None = None
        self.who = SubjectChoice(self)
        self.stopped = False
        """Whether Stop holds. It is kept here, so that it outlasts the source."""
        self.turns_left = 0
        """How many more of the panels that take turns may be drawn in this frame."""
        self.jobs = Jobs(self)
        self.jobs.failed.connect(self.report)
        self.models = ModelChoice(self, self.who, self.jobs)
        self.models.chosen.connect(self._announce_model)
        self.models.requested.connect(self.send)
        self.models.noticed.connect(self.noticed)
        self.models.notices_cleared.connect(self.notices_cleared)
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    @property
    def rig(self) -> RigFacts | None:
        return self.engine.rig if self.engine else None

    @property
    def snapshot(self) -> Snapshot | None:
        return self.status.snapshot if self.status else None

    @property
    def run(self) -> RunView | None:
        return self.status.run if self.status else None

    @property
    def recording(self) -> Recording | None:
        return self.rig.recording if self.rig else None

    @property
    def can_move(self) -> bool:
        """Whether a source that is no replay runs, or may be about to."""
        return bool((self.rig and self.rig.recordable) or self.jobs.doing(SOURCE))

    @property
    def model(self) -> Model | None:
        return self.models.first

    @property
    def shown_model(self) -> Model | None:
        """The one that is decoding, which in the replay of a run is that run's own."""
        return (self.snapshot and self.snapshot.model) or self.model

    @property
    def taught_model(self) -> Model | None:
        """`shown_model` after the trials that it has met."""
        return (self.snapshot and self.snapshot.taught) or self.models.latest

    @property
    def subject(self) -> Subject | None:
        """Set to None, it asks for a new one."""
        return self.who.subject

    @subject.setter
    def subject(self, subject: Subject | None) -> None:
        self.who.choose(subject)

    @cached_property
    def feedback_names(self) -> list[str]:
        return FEEDBACK.names()

    def folder_for(self, model: Model) -> Path:
        return self.who.model_folder(file.path for file in model.training_files)

    def send(self, request: Request) -> None:
        if isinstance(request, Stop | Halt | Release) and self.can_move:
            self.stopped = not isinstance(request, Release)
        if self.engine:
            self.engine.send(request)

    def report(self, problem: str) -> None:
        self.noticed.emit(Notice(problem, "danger"))

    def connect_device(self, doing: str, device: str, advice: str = "", **options: Any) -> None:
        """A live or simulated source. `advice` follows any warnings about it."""
        from bcigui.ui.sources import connect

        self._load_source(doing, partial(connect, doing, device, options, advice))

    def open_recording(
        self, path: Path, labels: Path | None = None, model: Path | None = None
    ) -> None:
        from bcigui.ui.sources import replay

        again = partial(self.open_recording, path, labels, model)
        self._load_source(
            f"Opening {path.name}",
            partial(replay, path, labels, model),
            lambda question: self.asked.emit(question, again),
        )

    def start_demo(self, seed: int = 0, skill: float | None = None) -> None:
        from bcigui.ui.sources import demo

        self.step_suggested.emit("Drive")
        self._load_source("Preparing the demo", partial(demo, seed, skill))

    def use_model(self, model: Model | None) -> None:
        self.models.use(model)

    def use_ready_made(self, tasks: Sequence[str], without: Sequence[str] = ()) -> None:
        """For the source's cap, less those channels and any that are marked as bad."""
        if not ((rig := self.rig) and self.snapshot):
            return
        in_file = sorted(rig.recording.bad_channels) if rig.recording else []
        bad = [*dict.fromkeys((*without, *self.snapshot.bad_channels, *in_file))]

        def make(_: Progress) -> Model:
            from bcigui.decoders.ready_made import ready_made_model

            return ready_made_model(rig.signal, tasks, bad, name=rig.name)

        self.jobs.start("Making a ready-made model", make, self.use_model, MODEL)

    def disconnect_source(self) -> None:
        if self._may_change_source():
            self._close_source()

    def close(self) -> None:
        self._timer.stop()
        self.jobs.cancel()
        self._close_source()
        self.models.keeper.finish()
        self.jobs.cancel()
        self.preferences.sync()

    def _may_change_source(self) -> bool:
        if self.run:
            self.report("A run is being recorded. Stop it before you change the source.")
        return self.run is None

    def _load_source(
        self,
        doing: str,
        load: Callable[[Progress], Opened],
        ask: Callable[[Question], object] | None = None,
    ) -> None:
        if self._may_change_source():
            self.jobs.start(doing, load, self._use, SOURCE, ask, lambda late: late.engine.close())

    def _use(self, opened: Opened) -> None:
        if not self._may_change_source():
            opened.engine.close()
            return
        self._close_source()
        if opened.engine.rig.recordable:  # a replay may have brought anyone's model
            self.models.put_away()
        engine = self.engine = opened.engine
        engine.still_here()
        if self.stopped and engine.rig.recordable:
            engine.send(Halt())
        rig, warnings = engine.rig, [*engine.rig.warnings, *opened.warnings]
        warnings += self.models.attach(rig, opened.model, engine.status.snapshot.model)
        as_recorded = rig.own_model and not opened.model
        driving = (
            (self.model and not self.models.misfit) or as_recorded
        ) and not engine.status.link
        practised = as_recorded and rig.recording and rig.recording.feedback_trials
        self._announce("Practise" if practised else "Drive" if driving else "Check", warnings)
        if as_recorded:
            other = ("Use the current model", self.models.resume) if self.model else None
            self.noticed.emit(
                Notice("This run is replayed with the model it was made with.", "", other)
            )

    def _close_source(self) -> None:
        if self.engine:
            self.engine.close()
            self._follow_learning(self.engine)  # a run's last trial is learned as it closes
        self.engine, self.status = None, None
        self.models.detach()
        self.notices_cleared.emit("")
        self.changed.emit()

    def _follow_learning(self, engine: Engine) -> None:
        if engine.rig.recordable:
            self.models.keeper.follow(engine.status)

    def _announce_model(self, warnings: list[str]) -> None:
        chosen, fits = self.model and not self.run, self.rig and not self.models.misfit
        self._announce("Train" if chosen and not fits else None, warnings)
        if chosen and fits:
            self.model_in_use.emit()

    def _announce(self, step: str | None, warnings: list[str]) -> None:
        self.status = self.engine.status if self.engine else None
        self.changed.emit()
        if step:
            self.step_suggested.emit(step)
        if warnings:
            self.noticed.emit(Notice(" ".join(warnings)))

    def _tick(self) -> None:
        if engine := self.engine:
            engine.still_here()
            messages = engine.take_messages()  # first, so that the status is no older than they
            self.status = engine.status
            self._follow_learning(engine)
            for message in messages:
                if isinstance(message, EngineDied):
                    self._close_source()
                elif isinstance(message, RunEnded):
                    self.models.keeper.save()
                self.told.emit(message)
        self.turns_left = _TURNS_A_FRAME
        self.ticked.emit()
