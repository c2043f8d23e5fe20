"""The next training wizard, made ahead a page at a time: all at once would hold the window up."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from bcigui.ui.workbench import Workbench

if TYPE_CHECKING:  # it is slow to import
    from bcigui.ui.wizard.wizard import TrainingWizard

_PAGE_MILLISECONDS = 150


class SpareWizard(QTimer):
    """Once it is started, it keeps one ready."""

    def __init__(self, window: QWidget, bench: Workbench) -> None:
        super().__init__(window, interval=_PAGE_MILLISECONDS)
        self._window, self._bench = window, bench
        self._wizard: TrainingWizard | None = None
        self.timeout.connect(lambda: next(self._begun().pieces, None))

    def take(self) -> "TrainingWizard":
        """A whole one. The next is not begun before this one is finished with."""
        wizard, self._wizard = self._begun(), None
        list(wizard.pieces)
        if self.isActive():
            self.stop()
            wizard.finished.connect(lambda: self.start())
        return wizard

    def renew(self) -> None:
        """For another theme, as its plots have the old colours."""
        if self._wizard:
            self._wizard.deleteLater()
            self._wizard = None

    def _begun(self) -> "TrainingWizard":
        from bcigui.ui.wizard.wizard import TrainingWizard

        self._wizard = self._wizard or TrainingWizard(self._window, self._bench)
        return self._wizard
