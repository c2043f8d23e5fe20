"""The state that the window shows: which source runs, with which model."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import load_model
from bcigui.evaluation.testing import pairing_warnings
from bcigui.experiment.demo import DEMO_SKILL, prepare_demo
from bcigui.experiment.engine import Engine, Status
from bcigui.experiment.loop import Snapshot
from bcigui.experiment.replay_rig import ReplayRig
from bcigui.experiment.rig import Rig
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.summary import summarise
from bcigui.ui.jobs import Job
from bcigui.ui.preferences import Preferences

_FRAME_MILLISECONDS = 30
_DEMO_HEAD_START_SECONDS = 30


@dataclass(frozen=True)
class Notice:
    text: str
    tone: str = "warning"
    remedy: tuple[str, Callable[[], object]] | None = None
    """The text and action of a button."""


class Workbench(QObject):
    changed = Signal()
    """The source or the model is another."""
    ticked = Signal()
    noticed = Signal(Notice)
    notices_cleared = Signal()
    step_suggested = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = Preferences()
        self.engine: Engine | None = None
        self.status: Status | None = None
        self.model: Model | None = None
        self.misfit = ""
        """Why the model cannot decode the source, if it cannot."""
        self.loading = Job(self)
        self.loading.failed.connect(self.report)
        self._timer = QTimer(
            self, interval=_FRAME_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer
        )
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
    def recording(self) -> Recording | None:
        return self.rig.recording if isinstance(self.rig, ReplayRig) else None

    def ask(self, action: Callable[..., object], *arguments: object) -> None:
        if self.engine:
            self.engine.ask(action, *arguments)

    def report(self, problem: str) -> None:
        self.noticed.emit(Notice(problem, "danger"))

    def open_recording(
        self, path: Path, labels: Path | None = None, model: Path | None = None
    ) -> None:
        def load(progress: Progress) -> tuple[Rig, list[str], Model | None]:
            recording = read_recording(path, labels)
            warnings = summarise(recording).warnings
            return ReplayRig(recording), warnings, load_model(model) if model else None

        self.loading.start(f"Opening {path.name}", load, lambda loaded: self.use_rig(*loaded))

    def open_model(self, path: Path) -> None:
        self.loading.start(f"Opening {path.name}", lambda _: load_model(path), self.use_model)

    def start_demo(self, seed: int = 0, skill: float = DEMO_SKILL) -> None:
        def load(progress: Progress) -> tuple[Rig, list[str], Model]:
            rig, model = prepare_demo(seed, skill, progress)
            rig.play(int(_DEMO_HEAD_START_SECONDS * rig.subject.rate))
            return rig, [], model

        self.step_suggested.emit("Drive")
        self.loading.start("Preparing the demo", load, lambda loaded: self.use_rig(*loaded))

    def use_rig(self, rig: Rig, warnings: list[str], model: Model | None = None) -> None:
        self.close_source()
        self.model = model or self.model
        fitting = self._fitting_model(rig, warnings)
        if fitting is not rig.loop.model:
            rig.set_model(fitting)
        self.engine = Engine(rig)
        self._announce("Drive" if fitting else "Check", warnings)

    def use_model(self, model: Model) -> None:
        self.model, warnings = model, list[str]()
        self.notices_cleared.emit()
        if rig := self.rig:
            self.ask(rig.set_model, self._fitting_model(rig, warnings))
        self._announce("Drive" if rig and not self.misfit else "Train", warnings)

    def close_source(self) -> None:
        if self.engine:
            self.engine.close()
        self.engine, self.status, self.misfit = None, None, ""
        self.notices_cleared.emit()
        self.changed.emit()

    def close(self) -> None:
        self._timer.stop()
        self.loading.cancel()
        self.close_source()
        self.preferences.sync()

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

    def _announce(self, step: str, warnings: list[str]) -> None:
        self.status = self.engine.status if self.engine else None
        self.changed.emit()
        self.step_suggested.emit(step)
        if warnings:
            self.noticed.emit(Notice(" ".join(warnings)))

    def _tick(self) -> None:
        if self.engine:
            self.status = self.engine.status
            while self.engine and not self.engine.rig.messages.empty():
                self.report(str(self.engine.rig.messages.get()))
        self.ticked.emit()
