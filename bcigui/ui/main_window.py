"""The operator's window: it only puts the parts together."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QMessageBox

from bcigui.common.files import resource_path
from bcigui.recordings.recording import Recording
from bcigui.ui.actions import Actions
from bcigui.ui.banner import Banners
from bcigui.ui.dock_area import DockArea
from bcigui.ui.header import Header
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.link_bar import LinkBar
from bcigui.ui.menus import build_menus
from bcigui.ui.panels.amplifier import AmplifierPanel
from bcigui.ui.panels.cursor_analysis import CursorAnalysisPanel
from bcigui.ui.panels.feedback import FeedbackPanel
from bcigui.ui.panels.model import ModelPanel
from bcigui.ui.panels.panel import Panel
from bcigui.ui.panels.quality import QualityPanel
from bcigui.ui.panels.record import PreviewPanel, RecordPanel
from bcigui.ui.panels.runs import RunsPanel
from bcigui.ui.panels.source import SourcePanel
from bcigui.ui.panels.spaces import SpacesPanel
from bcigui.ui.panels.spectrum import SpectrumPanel
from bcigui.ui.panels.timeline import TimelinePanel
from bcigui.ui.panels.traces import TracesPanel
from bcigui.ui.review.actions import ReviewActions
from bcigui.ui.review.desk import Desk
from bcigui.ui.review.panels import PatternPanel, PatternsPanel, ReviewPanel, ReviewTimelinePanel
from bcigui.ui.run_control import RunControl
from bcigui.ui.steps import STEPS, StepList
from bcigui.ui.subject_screen import SubjectScreen
from bcigui.ui.transport_bar import TransportBar
from bcigui.ui.widgets import column, holder, row
from bcigui.ui.workbench import Workbench

_SIZE = QSize(1366, 768)
_TITLE_BAR = 40


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("bcigui")
        self.setWindowIcon(QIcon(str(resource_path("icons", "bcigui.svg"))))
        bench = self.bench = Workbench(self)
        self.operator = Actions(self, bench)
        control = self.control = RunControl(bench, self.operator)
        self.subject_screen = SubjectScreen(self, bench, control)
        feedback = FeedbackPanel(bench)
        self.desk = Desk(bench)
        self.reviewer = ReviewActions(self, self.desk)
        self.review_panel = ReviewPanel(self.desk, self.reviewer)
        patterns = PatternsPanel(self.desk)
        self.review_panel.edits.retrain_button.clicked.connect(
            lambda: patterns.tabs.setCurrentWidget(patterns.what_if)
        )
        docked: dict[str, Panel] = {
            "amplifier": AmplifierPanel(bench),
            "source": SourcePanel(bench, self.operator),
            "traces": TracesPanel(bench),
            "spectrum": SpectrumPanel(bench),
            "quality": QualityPanel(bench, control),
            "record": RecordPanel(bench, control, self.subject_screen),
            "runs": RunsPanel(bench, control, self.desk),
            "preview": PreviewPanel(bench, self.subject_screen),
            "model": ModelPanel(bench, self.operator),
            "spaces": SpacesPanel(bench),
            "timeline": TimelinePanel(bench),
            "feedback": feedback,
            "review": self.review_panel,
            "patterns": patterns,
            "whole recording": ReviewTimelinePanel(self.desk),
            "pattern": PatternPanel(self.desk),
            "cursor analysis": CursorAnalysisPanel(bench),
        }
        self.panels = docked | {"robot": feedback.robot_panel, "cursor": feedback.cursor_panel}
        self.header = Header(bench, control)
        self.link_bar = LinkBar(bench)
        self.banners = Banners(bench)
        self.steps = StepList(bench)
        self.dock_area = DockArea(docked, bench.preferences)
        self.transport = TransportBar(bench)

        layout = column(self.header, self.banners, margin=5, spacing=3)
        layout.addLayout(row(self.steps, self.dock_area), 1)
        layout.addWidget(JobBar(bench.loading))
        layout.addWidget(self.transport)
        layout.addWidget(self.link_bar)
        self.setCentralWidget(holder(layout))
        build_menus(self)
        self.setAcceptDrops(True)

        if not self.restoreGeometry(bench.preferences.blob("geometry")):
            self.resize(_SIZE)
            room = self.screen().availableSize()
            if room.width() < _SIZE.width() or room.height() < _SIZE.height() + _TITLE_BAR:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.steps.currentRowChanged.connect(lambda number: self.dock_area.show_step(STEPS[number]))
        self.steps.setCurrentRow(0)
        control.offer_interrupted()

    def shown_recording(self) -> Recording | None:
        reviewed = self.desk.case.review.recording if self.desk.case else None
        return (
            (reviewed if self.review_panel.isVisible() else None)
            or self.bench.recording
            or reviewed
        )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the sender may delete it
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.operator.open_dropped([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.bench.run and not self._may_end_run():
            event.ignore()
            return
        self.subject_screen.window.hide()
        self.operator.close_wizard()
        for job in self.findChildren(Job):
            job.cancel()
        self.dock_area.remember()
        self.bench.preferences.setValue("geometry", self.saveGeometry())
        self.bench.close()
        super().closeEvent(event)

    def _may_end_run(self) -> bool:
        buttons = QMessageBox.StandardButton
        question = "A run is being recorded. End it, save it, and close?"
        answer = QMessageBox.question(
            self, "Close bcigui", question, buttons.Yes | buttons.No, buttons.No
        )
        return answer == buttons.Yes
