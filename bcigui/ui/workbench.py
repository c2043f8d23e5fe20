"""The state that the window shows: which source runs, with which model, for which subject."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from bcigui.common.errors import BciguiError
from bcigui.common.folders import data_folder
from bcigui.common.progress import Progress
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import load_model, model_to_bytes
from bcigui.evaluation.testing import pairing_warnings
from bcigui.experiment.demo import DEMO_SKILL, prepare_demo
from bcigui.experiment.engine import Engine, Status
from bcigui.experiment.feedback.cursor_settings import CursorSettings, is_second_model
from bcigui.experiment.loop import Snapshot
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.rig import Rig
from bcigui.experiment.runs.conductor import RunView
from bcigui.experiment.runs.subjects import Subject
from bcigui.recordings.recording import Recording
from bcigui.recordings.summary import summarise
from bcigui.ui.jobs import Job
from bcigui.ui.preferences import Preferences
from bcigui.ui.recent_files import Question, read_as_before, remember

_FRAME_MILLISECONDS = 30
_TURNS_A_FRAME = 2
_NEAR_SECONDS = 0.04
_DEMO_HEAD_START_SECONDS = 30

Loaded = tuple[Rig, Sequence[str], Model | None]
"""A rig, warnings about it, and any model that comes with it."""


@dataclass(frozen=True)
class Notice:
    text: str
    tone: str = "warning"
    remedy: tuple[str, Callable[[], object]] | None = None
    """The text and action of a button."""
    topic: str = ""
    """A later notice on the same topic takes its place."""
    lasting: bool = False
    """Whether it stays when the source changes."""


class Workbench(QObject):
    changed = Signal()
    """The source or the model is another."""
    ticked = Signal()
    told = Signal(object)
    """A message from the rig."""
    noticed = Signal(Notice)
    notices_cleared = Signal(str)
    """Of one topic, or with '' all that do not last."""
    step_suggested = Signal(str)
    asked = Signal(object, object)
    """A file's question, and what to do once it is answered."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences()
        self.engine: Engine | None = None
        self.status: Status | None = None
        self.model: Model | None = None
        self.second_model: Model | None = None
        """The hybrid cursor's."""
        self.misfit = ""
        """Why the model cannot decode the source, if it cannot."""
        self.subject: Subject | None = None
        self.turns_left = 0
        """How many more of the panels that take turns may be drawn in this frame."""
        self.loading = Job(self)
        self.loading.failed.connect(self.report)
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    @property
    def rig(self) -> Rig | None:
        """To be changed only through `ask`."""
        return self.engine.rig if self.engine else None

    @property
    def snapshot(self) -> Snapshot | None:
        return self.status.snapshot if self.status else None

    @property
    def run(self) -> RunView | None:
        return self.status.run if self.status else None

    @property
    def recording(self) -> Recording | None:
        return self.rig.recording if isinstance(self.rig, ReplayRig) else None

    @property
    def shown_model(self) -> Model | None:
        """The one that is decoding, which in the replay of a run is that run's own."""
        return (self.snapshot and self.snapshot.model) or self.model

    @property
    def is_live(self) -> bool:
        return bool(self.status and (self.status.link or self.status.run))

    @property
    def model_folder(self) -> Path:
        return self.subject.model_folder if self.subject else data_folder() / "models"

    def ask(self, action: Callable[..., object], *arguments: object) -> None:
        if self.engine:
            self.engine.ask(action, *arguments)

    def report(self, problem: str) -> None:
        self.noticed.emit(Notice(problem, "danger"))

    def load_source(
        self,
        doing: str,
        load: Callable[[Progress], Loaded],
        ask: Callable[[Question], object] | None = None,
    ) -> None:
        if self._may_change_source():
            self.loading.start(doing, load, lambda loaded: self._use_rig(*loaded), ask)

    def open_recording(
        self, path: Path, labels: Path | None = None, model: Path | None = None
    ) -> None:
        def load(progress: Progress) -> Loaded:
            recording = read_as_before(path, labels)
            remember(path)
            warnings = summarise(recording).warnings
            return ReplayRig(recording), warnings, load_model(model) if model else None

        again = partial(self.open_recording, path, labels, model)
        self.load_source(
            f"Opening {path.name}", load, lambda question: self.asked.emit(question, again)
        )

    def start_demo(self, seed: int = 0, skill: float = DEMO_SKILL) -> None:
        def load(progress: Progress) -> Loaded:
            rig, model = prepare_demo(seed, skill, progress)
            rig.play(int(_DEMO_HEAD_START_SECONDS * rig.subject.rate))
            return rig, [], model

        self.step_suggested.emit("Drive")
        self.load_source("Preparing the demo", load)

    def open_model(self, path: Path) -> None:
        self.loading.start(f"Opening {path.name}", lambda _: load_model(path), self.use_model)

    def open_second_model(self, path: Path) -> None:
        self.loading.start(
            f"Opening {path.name}", lambda _: load_model(path), self.use_second_model
        )

    def use_second_model(self, model: Model | None) -> None:
        if model is None or is_second_model(model):
            self.second_model = model
        if rig := self.rig:  # which says what is wrong with any other
            self.ask(rig.change, "second_model", model and model_to_bytes(model))

    def use_cursor(self, settings: CursorSettings) -> None:
        if rig := self.rig:
            self.ask(rig.change, "cursor", asdict(settings))

    def use_model(self, model: Model | None) -> None:
        """A live source and its recording go on."""
        if model and is_second_model(model):
            self.use_second_model(model)
            text = "This is now the cursor's second model. In Drive, choose Cursor and Hybrid."
            self.noticed.emit(Notice(text, "", topic="run"))
            return
        self.model, warnings = model, list[str]()
        self.notices_cleared.emit("")
        if rig := self.rig:
            self.ask(rig.set_model, self._fitting_model(rig, warnings))
        step = "Drive" if rig and not self.misfit else "Train"
        self._announce(step if model and not self.run else None, warnings)

    def disconnect_source(self) -> None:
        if self._may_change_source():
            self._close_source()

    def close(self) -> None:
        self._timer.stop()
        self.loading.cancel()
        self._close_source()
        self.preferences.sync()

    def _may_change_source(self) -> bool:
        if self.run:
            self.report("A run is being recorded. Stop it before you change the source.")
        return self.run is None

    def _use_rig(self, rig: Rig, found: Sequence[str], model: Model | None) -> None:
        if not self._may_change_source():
            return
        self._close_source()
        warnings = list(found)
        if self.model and self.model.simulated and not rig.loop.signal.simulated:
            self.model = None  # the demo's model says nothing about a person
        self.model = model or self.model
        as_recorded = isinstance(rig, ReplayRig) and rig.recorded_model and not model
        fitting = None if as_recorded else self._fitting_model(rig, warnings)
        if fitting is not rig.loop.model:
            rig.set_model(fitting)
        if self.second_model and self.second_model.simulated and not rig.loop.signal.simulated:
            self.second_model = None
        if self.second_model and not as_recorded:
            with suppress(BciguiError):  # the hybrid rule asks for one that fits, if it is chosen
                rig.loop.set_second_model(self.second_model)
        self.engine = Engine(rig)
        self._announce(
            "Drive" if (fitting or as_recorded) and not rig.link() else "Check", warnings
        )
        if as_recorded:
            other = (
                ("Use the current model", lambda: self.use_model(self.model))
                if self.model
                else None
            )
            self.noticed.emit(
                Notice("This run is replayed with the model it was made with.", "", other)
            )

    def _close_source(self) -> None:
        if self.engine:
            self.engine.close()
        self.engine, self.status, self.misfit = None, None, ""
        self.notices_cleared.emit("")
        self.changed.emit()

    def _fitting_model(self, rig: Rig, warnings: list[str]) -> Model | None:
        self.misfit = ""
        if self.model is None:
            return None
        try:
            self.model.layout.columns_in(rig.loop.signal, rig.name)
        except BciguiError as error:
            self.misfit = str(error)
            warnings.append(self.misfit)
            return None
        if isinstance(rig, ReplayRig):
            warnings += pairing_warnings(self.model, rig.recording)
        return self.model

    def _announce(self, step: str | None, warnings: list[str]) -> None:
        self.status = self.engine.status if self.engine else None
        self.changed.emit()
        if step:
            self.step_suggested.emit(step)
        if warnings:
            self.noticed.emit(Notice(" ".join(warnings)))

    def _decision_is_near(self) -> bool:
        """Painting shares the interpreter with the decoder, and would make it late."""
        snapshot = self.snapshot
        if not (snapshot and snapshot.model and snapshot.decoded and self.is_live):
            return False
        times = snapshot.decoded.time[snapshot.decoded.is_decision]
        due = times[-1] + 1 / snapshot.model.decisions_per_second if len(times) else 0.0
        return bool(0 < due - snapshot.time < _NEAR_SECONDS)

    def _tick(self) -> None:
        if engine := self.engine:
            self.status = engine.status
            while not engine.rig.messages.empty():
                self.told.emit(engine.rig.messages.get())
        self.turns_left = 0 if self._decision_is_near() else _TURNS_A_FRAME
        self.ticked.emit()
