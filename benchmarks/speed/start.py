"""From starting Python to a window that is painted and takes events."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.speed.timing import Row, duration, medians

_TARGET = 1.5
# Both programs end as soon as their event loop has shown a window and has nothing left to do.
_WATCH = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

def leave_if_shown():
    if any(window.isExposed() for window in QApplication.topLevelWindows()):
        QApplication.processEvents()
        os._exit(0)

def watched_exec(*_, run=QApplication.exec):
    timer = QTimer(interval=1, timeout=leave_if_shown)
    timer.start()
    run()

QApplication.exec = watched_exec
"""
_OURS = "from bcigui.cli import main; main([])"
_EMPTY = """
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.resize(1366, 730)
window.show()
application.exec()
"""


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as bytecode:
        starts = [partial(_start, program, bytecode) for program in (_OURS, _EMPTY)]
        for start in starts:
            start()
        ours, empty = medians(*starts, repeats=9)
    yield Row(
        "Start to a usable window",
        duration(ours),
        f"{duration(empty)}, an empty PySide6 and pyqtgraph window",
        f"{ours / empty:.2f}×",
        f"at most {_TARGET}×",
        ours / empty <= _TARGET,
    )


def _start(program: str, bytecode: str) -> None:
    """With compiled modules, as from the second start on, whatever this shell says."""
    variables = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
    subprocess.run([sys.executable, "-c", _WATCH + program], check=True, timeout=60, env=variables)
