"""Starts Qt and the window."""

import signal
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from bcigui.common.logs import explain
from bcigui.ui.preferences import Preferences
from bcigui.ui.theme import DARK, LIGHT, THEMES, apply_theme


def run(
    file: Path | None = None,
    model: Path | None = None,
    labels: Path | None = None,
    demo: tuple[int, float] | None = None,
) -> int:
    """`demo` is a seed and a skill. Returns the exit code."""
    application = QApplication(["bcigui"])
    prepare(application)
    from pyqtgraph.util.garbage_collector import GarbageCollector

    from bcigui.ui.main_window import MainWindow

    # Python would otherwise collect on any thread, and Qt objects must die on the GUI thread.
    application.setProperty("collector", GarbageCollector())
    sys.setswitchinterval(0.001)  # the engine and the window each get their turn soon
    window = MainWindow()
    sys.excepthook = lambda kind, error, trace: window.bench.report(explain(error))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.exit())
    window.show()
    if demo:
        window.bench.start_demo(*demo)
    elif file:
        window.steps.go_to("Check")
        window.bench.open_recording(file, labels, model)
    elif model:
        window.bench.open_model(model)
    code = application.exec()
    window.bench.close()
    return code


def prepare(application: QApplication) -> None:
    application.setStyle("Fusion")
    dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    apply_theme(THEMES.get(Preferences().text("theme"), DARK if dark else LIGHT))
