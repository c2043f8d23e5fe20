"""The operator's window: it only puts the parts together."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QMessageBox

from bcigui.common.files import resource_path
from bcigui.common.text import listed
from bcigui.recordings.recording import Recording
from bcigui.ui.actions import Actions
from bcigui.ui.adding_runs import ADDING
from bcigui.ui.bars.banner import Banners
from bcigui.ui.bars.course_bar import CourseBar
from bcigui.ui.bars.header import Header
from bcigui.ui.bars.learning_bar import LearningBar
from bcigui.ui.bars.link_bar import LinkBar
from bcigui.ui.bars.signal_bar import SignalBar
from bcigui.ui.bars.transport_bar import TransportBar
from bcigui.ui.dock_area import DockArea
from bcigui.ui.job_bar import JobBars
from bcigui.ui.jobs import Job
from bcigui.ui.keyboard_focus import FocusMarker, order_tabs
from bcigui.ui.menus import build_menus
from bcigui.ui.panel import Panel
from bcigui.ui.panels.amplifier import AmplifierPanel
from bcigui.ui.panels.source import SourcePanel
from bcigui.ui.parts import Parts
from bcigui.ui.precautions import Precautions
from bcigui.ui.progress.opener import ProgressOpener
from bcigui.ui.review.actions import ReviewActions
from bcigui.ui.review.desk import Desk
from bcigui.ui.run_control import RunControl
from bcigui.ui.steps import STEPS, StepList
from bcigui.ui.subject_screen import SubjectScreen
from bcigui.ui.widgets import column, holder, row, scrolling, tip_text
from bcigui.ui.workbench import Workbench

_SIZE = QSize(1366, 768)
_TITLE_BAR = 40
_PIECE_MILLISECONDS = 10


class MainWindow(QMainWindow):
    """The first step is there at once. The other panels are built once it shows."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("bcigui")
        self.setWindowIcon(QIcon(str(resource_path("icons", "bcigui.svg"))))
        bench = self.bench = Workbench(self)
        self.operator = Actions(self, bench)
        control = self.control = RunControl(bench, self.operator)
        self.subject_screen = SubjectScreen(self, bench, control)
        self.desk = Desk(bench)
        self.reviewer = ReviewActions(self, self.desk)
        self.progress = ProgressOpener(self, bench, control)
        self.header = Header(bench, control)
        self.link_bar = LinkBar(bench)
        self.signal_bar = SignalBar(bench, control.refit)
        self.learning_bar = LearningBar(bench)
        self.course_bar = CourseBar(bench, control)
        self.banners = Banners(bench)
        self.steps = StepList(bench)
        self.dock_area = DockArea(bench.preferences)
        self._panels: dict[str, Panel] = {}
        self._add_panel("amplifier", AmplifierPanel(bench))
        self._source_panel = SourcePanel(bench, self.operator)
        self._add_panel("source", self._source_panel)
        self._building = self._build_the_rest()
        self.transport = TransportBar(bench)
        self._job_bar = JobBars(bench.jobs)
        FocusMarker(self)
        Precautions(bench, control)

        layout = column(self.header, self.course_bar, self.banners, margin=5, spacing=3)
        layout.addLayout(row(self.steps, scrolling(self.dock_area)), 1)
        layout.addWidget(self.learning_bar)
        layout.addWidget(self._job_bar)
        layout.addWidget(self.transport)
        health = row()
        health.addWidget(self.signal_bar, 1)
        health.addWidget(self.link_bar)
        layout.addLayout(health)
        self.setCentralWidget(holder(layout))
        self._parts = Parts(
            *(bench, self.operator, control, self.subject_screen, self.desk, self.reviewer),
            *(self.steps, self.dock_area, self.build_whole, self.shown_recording),
        )
        build_menus(self, self._parts, self.transport, self.course_bar)
        self.setAcceptDrops(True)

        if not self.restoreGeometry(bench.preferences.blob("geometry")):
            self.resize(_SIZE)
            room = self.screen().availableSize()
            if room.width() < _SIZE.width() or room.height() < _SIZE.height() + _TITLE_BAR:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.steps.currentRowChanged.connect(self._show_step)
        self.steps.setCurrentRow(0)
        control.offer_interrupted()

    @property
    def panels(self) -> dict[str, Panel]:
        self.build_whole()
        return self._panels

    def build_whole(self) -> None:
        for _ in self._building:
            pass

    def build_meanwhile(self, then: Callable[[], object]) -> None:
        """A piece at a time, so that the window answers in between."""
        if next(self._building, False):
            QTimer.singleShot(_PIECE_MILLISECONDS, self, lambda: self.build_meanwhile(then))
        else:
            self.operator.spare_wizard.start()
            then()

    def shown_recording(self) -> Recording | None:
        reviewed = self.desk.case.review.recording if self.desk.case else None
        return (
            (reviewed if self.panels["review"].isVisible() else None)
            or self.bench.recording
            or reviewed
        )

    def focusNextPrevChild(self, forwards: bool) -> bool:
        above = (self.header, self.course_bar, *self.banners.shown(), self.steps)
        below = (self.learning_bar, self._job_bar, self.transport, self.signal_bar)
        order_tabs(self, (*above, *self.dock_area.in_reading_order(), *below))
        return super().focusNextPrevChild(forwards)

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
        if not self._may_close():
            event.ignore()
            return
        self.subject_screen.window.hide()
        self.operator.close_wizard()
        if self.progress.page:
            self.progress.page.close()
        for job in self.findChildren(Job):
            job.cancel()
        self.dock_area.remember()
        self.bench.preferences.setValue("geometry", self.saveGeometry())
        self.bench.close()
        super().closeEvent(event)

    def _build_the_rest(self) -> Iterator[bool]:
        import pyqtgraph  # noqa: F401, as it is the slowest piece

        yield True
        self._source_panel.offer_devices()
        from bcigui.ui.return_visit import ReturnVisit

        ReturnVisit(self.bench, self._source_panel.simulate_subject)
        from bcigui.ui.later_panels import later_panels

        for name, panel in later_panels(self._parts):
            self._add_panel(name, panel)
            yield True

    def _add_panel(self, name: str, panel: Panel) -> None:
        self._panels[name] = panel
        self.dock_area.fill(name, panel)

    def _show_step(self, number: int) -> None:
        if number:
            self.build_whole()
        self.learning_bar.show_step(STEPS[number].name)
        self.dock_area.show_step(STEPS[number])

    def _may_close(self) -> bool:
        """Asks before it ends a run, or drops a file that is being made."""
        question = "A run is being recorded. End it, save it, and close?" * bool(self.bench.run)
        if unfinished := self.bench.jobs.doing("", ADDING):
            question = f"Not finished: {listed(unfinished)}. " + (question or "Drop it, and close?")
        buttons = QMessageBox.StandardButton
        return not question or buttons.Yes == QMessageBox.question(
            self, "Close bcigui", tip_text(question), buttons.Yes | buttons.No, buttons.No
        )
