"""The views of the feedbacks, and the place that shows whichever is in use."""

from pkgutil import resolve_name
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStackedLayout, QWidget

from bcigui.common.errors import BciguiError
from bcigui.experiment.feedback.cursor_feedback import CursorView
from bcigui.experiment.feedback.robot_feedback import RobotView
from bcigui.loop.feedback import FEEDBACK
from bcigui.ui import cursor_words
from bcigui.ui.drawing.arena_view import ArenaView
from bcigui.ui.drawing.cursor_track import CursorTrack
from bcigui.ui.widgets import column, label


class RobotSubjectView(ArenaView):
    """The robot of whoever drives."""

    def show_scene(self, scene: RobotView) -> None:
        self.show_drive(scene.shown)


class CursorSubjectView(QWidget):
    """The track, and below it what to think of."""

    def __init__(self) -> None:
        super().__init__()
        self.track = CursorTrack()
        self.instruction = label(tone="muted", wrap=True)
        self.instruction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(self.track, self.instruction))

    def show_scene(self, scene: CursorView) -> None:
        self.track.show_scene(scene.scene)
        self.instruction.setText(cursor_words.instruction(scene) if scene.scene else "Relax")

    def resizeEvent(self, event: QResizeEvent) -> None:
        font = self.font()
        font.setPixelSize(max(12, self.height() // 30))
        self.instruction.setFont(font)


class FeedbackStage(QWidget):
    """Makes each view when it is first needed. One that fails is named once, and left out."""

    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.views: dict[str, Any] = {}
        self.failures: dict[str, str] = {}
        self._shown: tuple[str, object] | None = None
        self._stack = QStackedLayout(self)

    def show_scene(self, name: str, scene: object) -> bool:
        """Whether it can be shown."""
        shown = self._shown and self._shown[0] == name and self._shown[1] is scene
        if not (shown or name in self.failures):
            try:
                if name not in self.views:
                    self.views[name] = self._made(name)
                    self._stack.addWidget(self.views[name])
                self.views[name].show_scene(scene)
                self._stack.setCurrentWidget(self.views[name])
                self._shown = name, scene
            except Exception as error:
                self._fail(name, error)
        return name not in self.failures

    def _made(self, name: str) -> QWidget:
        if not (place := FEEDBACK.load(name).view):
            raise BciguiError("it has no view")
        kind: Any = resolve_name(place)
        if not issubclass(kind, QWidget):
            raise BciguiError(f"{place} is no QWidget")

        def paint(view: QWidget, event: QPaintEvent) -> None:
            try:
                kind.paintEvent(view, event)
            except Exception as error:
                self._fail(name, error)

        view: QWidget = type(kind.__name__, (kind,), {"paintEvent": paint})()
        return view

    def _fail(self, name: str, error: Exception) -> None:
        if name not in self.failures:
            self.failures[name] = FEEDBACK.blame(name, error)
            self.failed.emit(self.failures[name])
