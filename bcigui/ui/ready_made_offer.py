"""The one button that gives a connected cap a model."""

from PySide6.QtWidgets import QWidget

from bcigui.ui import glossary
from bcigui.ui.jobs import MODEL
from bcigui.ui.widgets import allow, button, choice, row
from bcigui.ui.workbench import Workbench

_TASKS = ("left, right", "rest, left, right")


class ReadyMadeOffer(QWidget):
    """The button, and the tasks that the model is to know."""

    def __init__(self, bench: Workbench, primary: bool = False) -> None:
        super().__init__()
        self._bench = bench
        self.button = button("Use a ready-made model", self._make, primary)
        self.tasks = choice([(each, each) for each in _TASKS], tip="The ready-made model's tasks")
        self.setLayout(row(self.button, self.tasks))
        bench.ticked.connect(self._allow)

    def _allow(self) -> None:
        if self.isVisible():
            no_source = "It is made for a cap. Choose a source in Connect." * (not self._bench.rig)
            busy = "A model is on its way." * bool(self._bench.jobs.doing(MODEL))
            allow(self.button, no_source or busy, glossary.READY_MADE)

    def _make(self) -> None:
        self._bench.use_ready_made(self.tasks.currentData().split(", "))
