"""Long work off the GUI thread, with progress and Cancel."""

import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from bcigui.common.errors import Cancelled
from bcigui.common.logs import explain
from bcigui.common.progress import Progress
from bcigui.ui.interpreter import JOB_THREAD, wait_for_libraries
from bcigui.ui.recent_files import Question

_POLL_MILLISECONDS = 30


class _Work(threading.Thread):
    """Holds no Qt object, so it may safely outlive the widget that asked for it."""

    def __init__(self, work: Callable[[Progress], Any]) -> None:
        super().__init__(name=JOB_THREAD, daemon=True)
        self._work = work
        self.cancelled = False
        self.progress = (0.0, "")
        self.result: Any = None
        self.problem: str | None = None
        self.error: Exception | None = None

    def run(self) -> None:
        wait_for_libraries()
        try:
            self.result = self._work(self._report)
        except Cancelled:
            pass
        except Exception as error:
            self.problem, self.error = explain(error), error

    def _report(self, fraction: float, doing: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.progress = (fraction, doing)


class Job(QObject):
    """Runs one piece of work at a time. Starting another cancels the one before."""

    progressed = Signal(float, str)
    failed = Signal(str)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._work: _Work | None = None
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._poll)

    @property
    def busy(self) -> bool:
        return self._work is not None

    def start(
        self,
        doing: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        ask: Callable[[Question], object] | None = None,
    ) -> None:
        """`done` gets the result on the GUI thread, unless the work fails or is cancelled.

        `ask` takes a file's question, which is otherwise a failure.
        """
        self.cancel()
        self._work, self._done, self._ask = _Work(work), done, ask
        self._work.progress = (0.0, doing)
        self._work.start()
        self._timer.start()
        self.busy_changed.emit(True)
        self.progressed.emit(0.0, doing)

    def cancel(self) -> None:
        if self._work:
            self._work.cancelled = True
            self._let_go()

    def _let_go(self) -> None:
        self._work = None
        self._timer.stop()
        self.busy_changed.emit(False)

    def _poll(self) -> None:
        work = self._work
        if work is None:
            return
        if work.is_alive():
            self.progressed.emit(*work.progress)
            return
        self._let_go()
        if work.problem is None:
            self._done(work.result)
        elif self._ask and isinstance(work.error, Question):
            self._ask(work.error)
        else:
            self.failed.emit(work.problem)
