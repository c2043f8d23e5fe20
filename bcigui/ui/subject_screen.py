"""The subject's own window, and where it goes."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from bcigui.control.subject_words import Wording
from bcigui.experiment.runs.cueing import Prompt
from bcigui.ui.run_control import RunControl
from bcigui.ui.subject_view import SubjectView
from bcigui.ui.workbench import Workbench

PREVIEW = "preview"
WINDOW = "window"


class SubjectScreen(QObject):
    """A cue is stamped when the subject's window paints it, or else when the preview does."""

    def __init__(self, operator: QWidget, bench: Workbench, control: RunControl) -> None:
        super().__init__(operator)
        self._operator = operator
        self._bench = bench
        self._control = control
        self._stamped = 0
        self._was_running = False
        self.preview = SubjectView(self._preview_painted)
        self.trial_preview = SubjectView(self._preview_painted)
        self._previews = (self.preview, self.trial_preview)
        self.window = SubjectView(self._painted)
        self.window.setWindowTitle("bcigui: subject")
        self.window.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.destroyed.connect(self.window.deleteLater)
        for view in (self.window, *self._previews):
            view.stage.failed.connect(bench.report, Qt.ConnectionType.QueuedConnection)
        control.run_starting.connect(self._take_pictures)
        control.run_starting.connect(self.open)
        bench.ticked.connect(self._follow)

    def places(self) -> list[tuple[str, str]]:
        """The choices, the best first: another monitor if there is one."""
        screens = sorted(QGuiApplication.screens(), key=self._is_operators)
        full = [
            (
                f"Full screen on {'this monitor' if self._is_operators(each) else each.name()}",
                f"full {each.name()}",
            )
            for each in screens
        ]
        return [*full, ("A window of its own", WINDOW), ("Only the preview here", PREVIEW)]

    @property
    def place(self) -> str:
        known = [place for _, place in self.places()]
        chosen = self._bench.preferences.text("subject_screen")
        return chosen if chosen in known else known[0]

    def choose(self, place: str) -> None:
        self._bench.preferences.setValue("subject_screen", place)
        self.window.hide()

    def speak(self, wording: Wording) -> None:
        """In the words of the protocol that is chosen, even before its run."""
        for view in (self.window, *self._previews):
            view.wording = wording

    def toggle(self) -> None:
        if self.window.isVisible():
            self.window.hide()
        else:
            self.open(WINDOW if self.place == PREVIEW else self.place)

    def open(self, place: str = "") -> None:
        place = place or self.place
        if place == PREVIEW or self.window.isVisible():
            return
        screen = next((s for s in QGuiApplication.screens() if place == f"full {s.name()}"), None)
        # On another monitor it must not take the keyboard from the operator.
        covers = screen is not None and self._is_operators(screen)
        self.window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, not covers)
        self.window.setCursor(Qt.CursorShape.BlankCursor if screen else Qt.CursorShape.ArrowCursor)
        if screen:
            self.window.setScreen(screen)
            self.window.setGeometry(screen.geometry())
            self.window.showFullScreen()
        else:
            self.window.showNormal()
            self.window.resize(800, 520)

    def uncover(self) -> None:
        """With one monitor, give it back to the operator."""
        if self.window.isFullScreen() and self._is_operators(self.window.screen()):
            self.window.hide()

    def _take_pictures(self) -> None:
        for view in (self.window, *self._previews):
            view.cue.pictures = self._control.pictures

    def _is_operators(self, screen: QScreen) -> bool:
        return screen.name() == self._operator.screen().name()

    def _follow(self) -> None:
        status, running = self._bench.status, self._bench.run is not None
        if self._was_running and not running:
            self.uncover()
        self._was_running = running
        previewed = any(view.isVisible() for view in self._previews)
        if self._control.cueing and not (self._window_shows() or previewed):
            self.window.hide()
            self.open(WINDOW)  # or the protocol would wait for ever
        for view in (self.window, *self._previews):
            if view.isVisible():
                view.show_status(status, only_trials=self.trial_preview.isVisible())

    def _window_shows(self) -> bool:
        return self.window.isVisible() and not self.window.isMinimized()

    def _preview_painted(self, prompt: Prompt) -> None:
        if not self._window_shows():
            self._painted(prompt)

    def _painted(self, prompt: Prompt) -> None:
        if prompt.serial != self._stamped:
            self._stamped = prompt.serial
            self._control.painted(prompt.serial)
            cueing = self._control.cueing
            if sound := cueing and cueing.protocol.sounds.get(prompt.task or ""):
                self._control.speaker.play(sound)
            elif prompt.beep:
                self._control.speaker.beep()
