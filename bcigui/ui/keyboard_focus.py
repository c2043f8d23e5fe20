"""Where Tab goes, and a ring that shows where it is."""

from collections.abc import Sequence
from itertools import pairwise

from PySide6.QtCore import QObject, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QFocusFrame, QWidget
from shiboken6 import isValid

from bcigui.ui.theme import theme


def order_tabs(window: QWidget, parts: Sequence[QWidget]) -> None:
    """Part by part. Qt's own order is that in which the widgets were made."""
    stops, widget = [], window.nextInFocusChain()
    while widget and widget is not window:
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
            stops.append(widget)
        widget = widget.nextInFocusChain()
    ordered = [stop for part in parts for stop in stops if part is stop or part.isAncestorOf(stop)]
    for first, second in pairwise(ordered):
        QWidget.setTabOrder(first, second)


class FocusRing(QFocusFrame):
    """Fusion marks the focus faintly on buttons, and not at all on tables and plots."""

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme().accent), 2))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 3, 3)


class FocusMarker(QObject):
    """Rings the focus in the window and its dialogs, once Tab has been used there."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._ring: FocusRing | None = None
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow, Qt.ConnectionType.QueuedConnection)

    def _follow(self) -> None:
        if self._ring and isValid(self._ring):  # it dies with the parent of what it rings
            self._ring.setWidget(None)  # type: ignore[arg-type]
            self._ring.deleteLater()
        self._ring, widget = None, QApplication.focusWidget()
        tabbed = Qt.WidgetAttribute.WA_KeyboardFocusChange
        if widget and widget.window().testAttribute(tabbed) and not widget.property("unringed"):
            self._ring = FocusRing(widget.parentWidget())
            self._ring.setWidget(widget)
