"""The place of the panel of whichever feedback is in use."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout

from bcigui.experiment.feedback.cursor_feedback import CURSOR
from bcigui.experiment.feedback.robot_feedback import ROBOT
from bcigui.ui.drawing.evidence_bars import EvidenceBars
from bcigui.ui.feedback_views import FeedbackStage
from bcigui.ui.panel import NO_MODEL, Panel
from bcigui.ui.panels.cursor import CursorPanel
from bcigui.ui.panels.feedback_choice import feedback_choice
from bcigui.ui.panels.robot import RobotPanel
from bcigui.ui.widgets import STRETCH, ShortLabel, column, label, row
from bcigui.ui.workbench import Workbench


class PluginFeedbackPanel(Panel):
    """For a feedback without controls of its own: its view and the evidence, or why it is gone."""

    title = "Feedback"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.feedback = feedback_choice(bench)
        self.state = ShortLabel("muted")
        self.problem = label(tone="warning", wrap=True)
        self.problem.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.stage = FeedbackStage()
        self.bars = EvidenceBars()
        layout = column(row(self.feedback, self.state, STRETCH), margin=4, spacing=2)
        layout.addWidget(self.problem, 1)
        layout.addWidget(self.stage, 1)
        layout.addWidget(self.bars)
        self.set_content(layout, picture=True)

    def progress_mark(self) -> object:
        return self.bench.snapshot

    def draw(self) -> None:
        if (snapshot := self.bench.snapshot) is None:
            return
        name = snapshot.feedback
        shown = name in snapshot.scenes and self.stage.show_scene(name, snapshot.scenes[name])
        failure = snapshot.failures.get(name) or self.stage.failures.get(name)
        self.problem.setText(failure or "This run's feedback is not installed.")
        self.problem.setVisible(not shown)
        self.stage.setVisible(shown)
        self.state.setText("Stopped." * snapshot.stopped if snapshot.model else NO_MODEL)
        self.bars.show_snapshot(snapshot)


class FeedbackPanel(Panel):
    """It only brings the right panel to the front."""

    title = "Feedback"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.robot_panel, self.cursor_panel = RobotPanel(bench), CursorPanel(bench)
        self.plugin_panel = PluginFeedbackPanel(bench)
        self._stack = QStackedLayout()
        for panel in (self.robot_panel, self.cursor_panel, self.plugin_panel):
            self._stack.addWidget(panel)
        self.set_content(self._stack)
        self.setStyleSheet("FeedbackPanel { border: none; }")  # those inside have their own

    def progress_mark(self) -> Panel:
        if (snapshot := self.bench.snapshot) is None:
            return self.robot_panel
        own = {ROBOT: self.robot_panel, CURSOR: self.cursor_panel}
        works = snapshot.feedback in snapshot.scenes
        return own.get(snapshot.feedback, self.plugin_panel) if works else self.plugin_panel

    def draw(self) -> None:
        self._stack.setCurrentWidget(self.progress_mark())
