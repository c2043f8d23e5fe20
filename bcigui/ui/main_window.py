"""The operator's window: it only puts the parts together."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QIcon
from PySide6.QtWidgets import QMainWindow

from bcigui.common.files import resource_path
from bcigui.ui.actions import Actions
from bcigui.ui.banner import Banners
from bcigui.ui.dock_area import DockArea
from bcigui.ui.header import Header
from bcigui.ui.job_bar import JobBar
from bcigui.ui.menus import build_menus
from bcigui.ui.panels.model import ModelPanel
from bcigui.ui.panels.panel import Panel
from bcigui.ui.panels.robot import RobotPanel
from bcigui.ui.panels.source import SourcePanel
from bcigui.ui.panels.spaces import SpacesPanel
from bcigui.ui.panels.spectrum import SpectrumPanel
from bcigui.ui.panels.timeline import TimelinePanel
from bcigui.ui.panels.traces import TracesPanel
from bcigui.ui.steps import STEPS, StepList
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
        self.panels: dict[str, Panel] = {
            "source": SourcePanel(bench, self.operator),
            "traces": TracesPanel(bench),
            "spectrum": SpectrumPanel(bench),
            "model": ModelPanel(bench, self.operator),
            "spaces": SpacesPanel(bench),
            "timeline": TimelinePanel(bench),
            "robot": RobotPanel(bench),
        }
        self.header = Header(bench)
        self.banners = Banners(bench)
        self.steps = StepList(bench)
        self.dock_area = DockArea(self.panels, bench.preferences)
        self.transport = TransportBar(bench)

        layout = column(self.header, self.banners, margin=5, spacing=3)
        layout.addLayout(row(self.steps, self.dock_area), 1)
        layout.addWidget(JobBar(bench.loading))
        layout.addWidget(self.transport)
        self.setCentralWidget(holder(layout))
        build_menus(self.menuBar(), self.operator, self.steps, self.dock_area, self.transport)

        if not self.restoreGeometry(bench.preferences.blob("geometry")):
            self.resize(_SIZE)
            room = self.screen().availableSize()
            if room.width() < _SIZE.width() or room.height() < _SIZE.height() + _TITLE_BAR:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.steps.currentRowChanged.connect(lambda number: self.dock_area.show_step(STEPS[number]))
        self.steps.setCurrentRow(0)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.operator.close_wizard()
        self.dock_area.remember()
        self.bench.preferences.setValue("geometry", self.saveGeometry())
        self.bench.close()
        super().closeEvent(event)
