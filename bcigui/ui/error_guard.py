"""Turns an error that nothing caught, on any thread, into one message."""

import sys
import threading
import time
import traceback
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal

from bcigui.common.errors import BciguiError
from bcigui.common.logs import explain

_QUIET_SECONDS = 5.0


class ErrorGuard(QObject):
    """Passes each uncaught error to `report`, in words and on the window's thread.

    A fault in drawing comes again with each frame. So it is logged once, and told again only if it
    comes back after a quiet spell.
    """

    _caught = Signal(str)

    def __init__(self, parent: QObject, report: Callable[[str], object]) -> None:
        super().__init__(parent)
        self._seen: dict[object, tuple[str, float]] = {}
        # Queued, as a message cannot be put up from another thread or in the middle of painting.
        self._caught.connect(report, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        """Takes over Python's hooks for uncaught errors, for the whole process."""
        sys.excepthook = lambda kind, error, trace: self._take(error)
        threading.excepthook = lambda failure: self._take(failure.exc_value)

    def _take(self, error: BaseException | None) -> None:
        if error is None:
            return
        lines = traceback.walk_tb(error.__traceback__)
        place = (type(error), *((frame.f_code, line) for frame, line in lines))
        fault = str(error) if isinstance(error, BciguiError) else place
        now = time.monotonic()
        text, last = self._seen.get(fault) or (explain(error), -float("inf"))
        self._seen[fault] = (text, now)
        if now - last > _QUIET_SECONDS:
            self._caught.emit(text)
