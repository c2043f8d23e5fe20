"""Starts Qt and the window."""

import signal
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from bcigui.ui.error_guard import ErrorGuard
from bcigui.ui.interpreter import load_libraries, share_the_interpreter
from bcigui.ui.preferences import Preferences
from bcigui.ui.theme import DARK, LIGHT, THEMES, apply_theme

_FIRST_PAINT_MILLISECONDS = 200


def run(
    file: Path | None = None,
    model: Path | None = None,
    labels: Path | None = None,
    demo: tuple[int, float] | None = None,
) -> int:
    """`demo` is a seed and a skill. Returns the exit code."""
    application = QApplication(["bcigui"])
    prepare(application)
    from bcigui.ui.main_window import MainWindow

    share_the_interpreter(application)
    window = MainWindow()
    ErrorGuard(window, window.bench.report).install()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit())
    window.show()
    QTimer.singleShot(_FIRST_PAINT_MILLISECONDS, lambda: window.build_meanwhile(load_libraries))
    if demo:
        window.bench.start_demo(*demo)
    elif file:
        window.steps.go_to("Check")
        window.bench.open_recording(file, labels, model)
    elif model:
        window.bench.models.open(model)
    code = application.exec()
    window.bench.close()
    return code


def prepare(application: QApplication) -> None:
    application.setStyle("Fusion")
    dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    apply_theme(THEMES.get(Preferences().text("theme"), DARK if dark else LIGHT))
