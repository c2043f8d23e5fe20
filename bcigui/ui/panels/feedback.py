"""The place of the robot's panel or the cursor's, whichever is in use."""

from PySide6.QtWidgets import QStackedLayout

from bcigui.experiment.loop import Feedback
from bcigui.ui.panels.cursor import CursorPanel
from bcigui.ui.panels.panel import Panel
from bcigui.ui.panels.robot import RobotPanel
from bcigui.ui.workbench import Workbench


class FeedbackPanel(Panel):
    title = "Feedback"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.robot_panel, self.cursor_panel = RobotPanel(bench), CursorPanel(bench)
        self._stack = QStackedLayout()
        self._stack.addWidget(self.robot_panel)
        self._stack.addWidget(self.cursor_panel)
        self.set_content(self._stack)
        self.setStyleSheet("FeedbackPanel { border: none; }")  # those inside have their own

    def progress_mark(self) -> object:
        return self.bench.snapshot and self.bench.snapshot.feedback

    def draw(self) -> None:
        cursor = self.progress_mark() == Feedback.CURSOR
        self._stack.setCurrentWidget(self.cursor_panel if cursor else self.robot_panel)
