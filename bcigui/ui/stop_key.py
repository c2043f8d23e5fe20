"""Esc stops, whichever of our windows, dialogs, menus or drop-downs has the keyboard."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog

from bcigui.ui.workbench import Workbench


class StopKey(QObject):
    """Sees the application's keys before any widget does, while there is something to stop.

    A shortcut would not do: modal dialogs and menus block those of other windows.
    """

    def __init__(self, bench: Workbench, stop: Callable[[], object]) -> None:
        super().__init__(bench)
        self._bench, self._stop = bench, stop
        self._armed = self._pressed = False
        bench.ticked.connect(self._follow)
        bench.changed.connect(self._follow)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.key() != Qt.Key.Key_Escape:
            return False
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()  # so that it comes as a key, and no shortcut takes it
            return True
        if event.type() != QEvent.Type.KeyPress or self._pressed:
            return False
        spare = event.isAutoRepeat() or self._spares_dialog()
        self._pressed = not spare  # one press passes here for each widget on its way
        QTimer.singleShot(0, self, self._forget_press)
        self._stop()
        return spare

    def _spares_dialog(self) -> bool:
        """An Esc in haste must not discard the wizard. What blocks the window does close."""
        bench, blocking = self._bench, QApplication.activePopupWidget()
        if blocking or QApplication.activeModalWidget() or (bench.stopped and not bench.run):
            return False
        in_dialog = isinstance(QApplication.activeWindow(), QDialog)
        return in_dialog and bool(bench.run or bench.shown_model)

    def _forget_press(self) -> None:
        self._pressed = False

    def _follow(self) -> None:
        application = QApplication.instance()
        if application and (armed := self._bench.can_move) != self._armed:
            self._armed = armed
            # The system's own file choosers keep their keys to themselves.
            application.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs, armed)
            (application.installEventFilter if armed else application.removeEventFilter)(self)
