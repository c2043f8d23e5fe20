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

SOURCE, MODEL, SECOND_MODEL = "source", "model", "second model"
"""Topics of jobs: of two choices, the later one counts."""

_POLL_MILLISECONDS = 30
Discard = Callable[[Any], object]
"""Lets go of a result that nobody wants any more."""


class _Work(threading.Thread):
    """Holds no Qt object, so it may safely outlive the widget that asked for it."""

    def __init__(self, work: Callable[[Progress], Any], discard: Discard | None) -> None:
        super().__init__(name=JOB_THREAD, daemon=True)
        self._work, self._discard = work, discard
        self._cancelled = False
        self._ending = threading.Lock()
        self.progress = (0.0, "")
        self.result: Any = None
        self.problem: str | None = None
        self.error: Exception | None = None

    def run(self) -> None:
        wait_for_libraries()
        try:
            result = self._work(self._report)
            with self._ending:
                self.result = result
                self._discard_if_due()
        except Cancelled:
            pass
        except Exception as error:
            self.problem, self.error = explain(error), error

    def cancel(self) -> None:
        with self._ending:
            self._cancelled = True
            self._discard_if_due()

    def _discard_if_due(self) -> None:
        if self._cancelled and self._discard and self.result is not None:
            self._discard(self.result)

    def _report(self, fraction: float, doing: str) -> None:
        if self._cancelled:
            raise Cancelled
        self.progress = (fraction, doing)


class Job(QObject):
    """One line of work, such as a page's fit. Starting it again supersedes the earlier try."""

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
        discard: Discard | None = None,
    ) -> None:
        """`done` gets the result on the GUI thread, unless the work fails or is cancelled.

        `ask` takes a file's question, which is otherwise a failure.
        """
        self.cancel()
        self._work, self._done, self._ask = _Work(work, discard), done, ask
        self._work.progress = (0.0, doing)
        self._work.start()
        self._timer.start()
        self.busy_changed.emit(True)
        self.progressed.emit(0.0, doing)

    def cancel(self) -> None:
        if self._work:
            self._work.cancel()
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


class Jobs(QObject):
    """The window's jobs, side by side. Only a later choice on the same topic replaces one."""

    added = Signal(Job)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: dict[Job, tuple[str, str]] = {}

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def doing(self, *topics: str) -> list[str]:
        """What is going on under these topics. Work that makes a file has the topic ''."""
        return [doing for topic, doing in self._running.values() if topic in topics]

    def start(
        self,
        doing: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        topic: str = "",
        ask: Callable[[Question], object] | None = None,
        discard: Discard | None = None,
    ) -> None:
        """As `Job.start`."""
        if topic:
            self.cancel(topic)
        job = Job(self)
        self._running[job] = topic, doing
        job.failed.connect(self.failed)
        self.added.emit(job)
        job.start(doing, work, done, ask, discard)
        job.busy_changed.connect(lambda: self._forget(job))

    def cancel(self, topic: str | None = None) -> None:
        """Those of one topic, or all."""
        for job, (its_topic, _) in list(self._running.items()):
            if topic in (None, its_topic):
                job.cancel()

    def _forget(self, job: Job) -> None:
        del self._running[job]
        job.deleteLater()
