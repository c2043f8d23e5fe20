"""The steps of a session, and the panels that each one shows."""

from dataclasses import dataclass

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from bcigui.control.bar_trial import BAR
from bcigui.experiment.messages import Message, RunEnded
from bcigui.ui.drawing.icons import step_icon
from bcigui.ui.theme import theme
from bcigui.ui.widgets import tip_text
from bcigui.ui.workbench import Workbench

Column = tuple[int, dict[str, int]]
"""A relative width, and the relative height of each panel in the column."""


@dataclass(frozen=True)
class Step:
    """Its panels stand in columns, from left to right."""

    name: str
    purpose: str
    columns: tuple[Column, ...]


STEPS = (
    Step(
        "Connect", "Choose where the EEG comes from.", ((3, {"amplifier": 1}), (2, {"source": 1}))
    ),
    Step(
        "Check",
        "See that the signal is good.",
        ((3, {"traces": 7, "spectrum": 3}), (2, {"quality": 1})),
    ),
    Step(
        "Record",
        "Record cued mental tasks.",
        ((2, {"record": 11, "runs": 9}), (3, {"preview": 1, "traces": 1})),
    ),
    Step("Train", "Fit a decoder on cued recordings.", ((1, {"model": 1}), (2, {"spaces": 1}))),
    Step(
        "Practise",
        "Train the subject with feedback trials.",
        ((2, {"practice": 11, "thresholds": 9}), (3, {"trial": 3, "score": 2})),
    ),
    Step(
        "Drive",
        "Decode the signal and drive the robot or the cursor.",
        (
            (47, {"traces": 41, "spectrum": 25, "timeline": 34}),
            (53, {"spaces": 46, "feedback": 54}),
        ),
    ),
    Step(
        "Review",
        "See why a run went as it went, mend the training set, and write a report.",
        ((30, {"review": 1}), (70, {"patterns": 43, "whole recording": 26, "pattern": 31})),
    ),
    Step(
        "Cursor", "See what to expect of the cursor, and tune it.", ((1, {"cursor analysis": 1}),)
    ),
)


class StepList(QListWidget):
    """A step gets a tick once it is done."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._shown: object = None
        self.setAccessibleName("Steps")
        self.setProperty("unringed", True)  # its item shows the focus
        self.setIconSize(QSize(18, 18))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Connect") + 56)
        for number, step in enumerate(STEPS, start=1):
            item = QListWidgetItem(step.name)
            item.setToolTip(tip_text(f"{step.purpose} (Ctrl+{number})"))
            item.setSizeHint(QSize(0, self.fontMetrics().height() + 24))
            self.addItem(item)
        bench.ticked.connect(self._mark_done)
        bench.step_suggested.connect(self.go_to)
        bench.model_in_use.connect(self._go_on_with_model)
        bench.told.connect(self._note_run)
        bench.who.changed.connect(self._forget_runs)
        self._recorded = False
        self._visited: set[str] = set()
        self.currentTextChanged.connect(self._visited.add)
        self._mark_done()

    def go_to(self, name: str) -> None:
        self.setCurrentRow([step.name for step in STEPS].index(name))

    def _go_on_with_model(self) -> None:
        """An operator who chose it in Practise wants to stay there."""
        if not (self.currentItem() and self.currentItem().text() == "Practise"):
            self.go_to("Drive")

    def _note_run(self, message: Message) -> None:
        self._recorded |= isinstance(message, RunEnded) and message.cued

    def _forget_runs(self) -> None:
        self._recorded = False

    def _mark_done(self) -> None:
        bench = self._bench
        done = {
            "Connect": bench.rig is not None,
            "Check": bench.rig is not None and "Check" in self._visited,
            "Record": self._recorded,
            "Practise": bool(
                bench.snapshot and (bar := bench.snapshot.scenes.get(BAR)) and bar.outcomes
            ),
            "Train": bench.model is not None and not bench.models.misfit,
        }
        if self._shown == (done, theme()):
            return
        self._shown = (done, theme())
        for number, step in enumerate(STEPS):
            self.item(number).setIcon(step_icon(number + 1, done.get(step.name, False)))
