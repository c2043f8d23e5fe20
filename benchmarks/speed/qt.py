"""The application and window for the benchmarks that draw."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from PySide6.QtCore import QEvent, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from bcigui.ui.application import prepare
from bcigui.ui.interpreter import load_libraries, share_the_interpreter, wait_for_libraries
from bcigui.ui.main_window import MainWindow


def application() -> QApplication:
    if not isinstance(app := QApplication.instance(), QApplication):
        app = QApplication(["bcigui"])
        prepare(app)
        share_the_interpreter(app)
    return app


def run_for(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object], seconds: float = 300) -> None:
    deadline = monotonic() + seconds
    while not condition():
        if monotonic() > deadline:
            raise TimeoutError("the window did not get ready")
        run_for(0.05)


@contextmanager
def main_window() -> Iterator[MainWindow]:
    app, window = application(), MainWindow()
    window.showNormal()
    window.resize(1366, 730)
    window.build_meanwhile(load_libraries)
    run_for(3)
    wait_for_libraries()
    try:
        yield window
    finally:
        window.bench.close()
        window.close()
        window.deleteLater()
        app.sendPostedEvents(None, QEvent.Type.DeferredDelete)
