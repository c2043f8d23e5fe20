"""The panels, docked as each step needs them. The operator's own arrangement is remembered."""

from itertools import pairwise

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolButton, QWidget

from bcigui.ui.panel import Panel
from bcigui.ui.preferences import Preferences
from bcigui.ui.steps import STEPS, Step
from bcigui.ui.widgets import STRETCH, ShortLabel, holder, row, set_tip


class DockArea(QMainWindow):
    """Holds one dock for each panel, and shows those of the current step."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(self.DockOption.AllowNestedDocks | self.DockOption.AllowTabbedDocks)
        self._preferences = preferences
        self._step: Step | None = None
        self._sized = False
        self.docks: dict[str, QDockWidget] = {}
        names = (name for step in STEPS for _, heights in step.columns for name in heights)
        for name in dict.fromkeys(names):
            dock = self.docks[name] = QDockWidget(self)
            dock.setObjectName(name)
            dock.setFeatures(
                dock.DockWidgetFeature.DockWidgetClosable | dock.DockWidgetFeature.DockWidgetMovable
            )
            self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
            dock.hide()

    def fill(self, name: str, panel: Panel) -> None:
        """A panel that no step names lies inside another."""
        if dock := self.docks.get(name):
            dock.setWindowTitle(panel.title)
            dock.setTitleBarWidget(_title_bar(dock))
            dock.setWidget(panel)

    def in_reading_order(self) -> list[QDockWidget]:
        """Column by column."""
        shown = [dock for dock in self.docks.values() if dock.isVisible()]
        return sorted(shown, key=lambda dock: (dock.x(), dock.y()))

    def show_step(self, step: Step) -> None:
        """In the operator's own arrangement for that step, or else in the step's usual one."""
        self.remember()
        self._step = step
        self._arrange(step)
        saved = self._preferences.blob(f"layouts/{step.name}")
        self._sized = not saved.isEmpty() and self.restoreState(saved, len(self.docks))
        if self._sized and all(dock.isHidden() for dock in self.docks.values()):
            self._arrange(step)  # a step with every panel closed would be a dead end
            self._sized = False
        if not self._sized:
            QTimer.singleShot(0, self, self._share_out)

    def remember(self) -> None:
        """Saves the current step's arrangement, once it has its sizes."""
        if self._step and self._sized:
            # The count of panels is the version, so a layout from before a new panel is dropped.
            self._preferences.setValue(
                f"layouts/{self._step.name}", self.saveState(len(self.docks))
            )

    def reset(self) -> None:
        """Forgets the operator's arrangements of all steps."""
        self._preferences.remove("layouts")
        self._sized = False
        if self._step:
            self.show_step(self._step)

    def _arrange(self, step: Step) -> None:
        for dock in self.docks.values():
            self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.hide()
        columns = [[self.docks[name] for name in heights] for _, heights in step.columns]
        for docks in columns:
            self.addDockWidget(
                Qt.DockWidgetArea.LeftDockWidgetArea, docks[0], Qt.Orientation.Horizontal
            )
            docks[0].show()
        for docks in columns:
            for above, below in pairwise(docks):
                self.splitDockWidget(above, below, Qt.Orientation.Vertical)
                below.show()

    def _share_out(self) -> None:
        """Sizes only hold once the docks have been laid out."""
        if self._step is None or self._sized:
            return
        columns = self._step.columns
        tops = [self.docks[next(iter(heights))] for _, heights in columns]
        widths = _scaled([width for width, _ in columns], self.width())
        self.resizeDocks(tops, widths, Qt.Orientation.Horizontal)
        for _, heights in columns:
            docks = [self.docks[name] for name in heights]
            sizes = _scaled(list(heights.values()), self.height())
            self.resizeDocks(docks, sizes, Qt.Orientation.Vertical)
        self._sized = True


def _title_bar(dock: QDockWidget) -> QWidget:
    """Qt's own has a black cross, which the dark theme hides."""
    title = ShortLabel("strong")
    title.setText(dock.windowTitle())
    close = QToolButton(autoRaise=True)
    close.setText("×")
    close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    close.setFixedSize(20, title.fontMetrics().height() + 6)
    close.setAccessibleName(f"Close {dock.windowTitle()}")
    set_tip(close, "Close this panel. View → Panels brings it back.")
    close.clicked.connect(dock.close)
    layout = row(title, STRETCH, close)
    layout.setContentsMargins(6, 0, 0, 0)
    return holder(layout)


def _scaled(shares: list[int], total: int) -> list[int]:
    return [share * total // sum(shares) for share in shares]
