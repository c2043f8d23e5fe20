"""Opens the page of progress, which is built only when it is first asked for."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from bcigui.ui.progress.request import ProgressRequest
from bcigui.ui.run_control import RunControl
from bcigui.ui.workbench import Workbench

if TYPE_CHECKING:
    from bcigui.ui.progress.page import ProgressPage


class ProgressOpener(QObject):
    """The page is kept when it is closed, and with it what has been measured."""

    def __init__(self, window: QWidget, bench: Workbench, control: RunControl) -> None:
        super().__init__(window)
        self._window, self._bench, self._control = window, bench, control
        self.page: ProgressPage | None = None
        bench.progress_asked.connect(self._open)

    def _open(self, request: ProgressRequest | None) -> None:
        from bcigui.ui.progress.page import ProgressPage

        if self.page is None:
            self.page = ProgressPage(self._window, self._bench)
            self._control.runs_changed.connect(self.page.refresh)
        self.page.show()
        self.page.raise_()
        self.page.open_for(request or ProgressRequest())
