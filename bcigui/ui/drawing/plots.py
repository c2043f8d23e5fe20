"""What the plots share: a themed pyqtgraph widget, a free drawing layer, and a legend."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from bcigui.common.arrays import Floats
from bcigui.ui.drawing.task_styles import TaskStyle, reading_order, task_styles
from bcigui.ui.theme import theme
from bcigui.ui.widgets import tip_text


class Plot(pg.PlotWidget):
    """A still plot: the mouse neither pans nor zooms it."""

    def __init__(self, bottom: str = "", left: str = "") -> None:
        super().__init__(enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setAcceptDrops(False)  # or a file that is dropped here would not reach the window
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumSize(120, 70)
        self.plotItem.layout.setContentsMargins(0, 4, 10, 4)
        self.label_axes(bottom, left)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)  # its panel offers to save it

    def sizeHint(self) -> QSize:
        return QSize(300, 200)

    def label_axes(self, bottom: str, left: str) -> None:
        """pyqtgraph reads labels as HTML, so they are only ever our own words."""
        self._labels = {"bottom": bottom, "left": left}
        self.restyle()

    def restyle(self) -> None:
        """Takes on the current theme."""
        self.setBackground(theme().surface)
        for side, text in self._labels.items():
            axis = self.getAxis(side)
            axis.setSIPrefixEnableRanges(())  # or a restyle rescales an axis of small numbers
            axis.enableAutoSIPrefix(False)
            axis.setPen(theme().line)
            axis.setTextPen(theme().muted)
            axis.setStyle(maxTickLevel=1, tickLength=3, tickTextOffset=1)
            axis.setCacheMode(axis.CacheMode.DeviceCoordinateCache)
            axis.setTickDensity(0.6)
            axis.setLabel(text or None, color=theme().muted)
        self.getAxis("bottom").setHeight(2 * self.fontMetrics().height() + 3)


class Layer(pg.GraphicsObject):
    """Lets a function paint over a plot in pixels. It is given the transform from data to them."""

    def __init__(self, paint: Callable[[QPainter, QTransform], None]) -> None:
        super().__init__()
        self._paint = paint
        self.setZValue(10)

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels = painter.worldTransform()
        painter.setWorldTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint(painter, to_pixels)


def pixels_of(points: Floats, to_pixels: QTransform) -> Floats:
    """Maps (points, 2) at once. The transform may scale and shift, but not turn."""
    return points * (to_pixels.m11(), to_pixels.m22()) + (to_pixels.dx(), to_pixels.dy())


@dataclass(frozen=True)
class LegendEntry:
    """A text, and a function that paints its mark around a point."""

    text: str
    paint: Callable[[QPainter, QPointF], None]
    tip: str = ""


def swatch(text: str, colour: QColor, tip: str = "", height: float = 10) -> LegendEntry:
    """A patch of colour, or with a small height a line."""

    def paint(painter: QPainter, at: QPointF) -> None:
        painter.fillRect(QRectF(at.x() - 6, at.y() - height / 2, 12, height), colour)

    return LegendEntry(text, paint, tip)


def task_entries(
    tasks: Sequence[str], unknown_tip: str | None = None, unknown: str = "unknown"
) -> list[LegendEntry]:
    """Each task's symbol, in reading order. Unknown is added unless `unknown_tip` is None."""

    def entry(text: str, style: TaskStyle, tip: str = "") -> LegendEntry:
        return LegendEntry(text, lambda painter, at: style.paint(painter, at, 10), tip)

    styles = task_styles(tasks)
    entries = [entry(tasks[number], styles[number]) for number in reading_order(tasks)]
    return entries + ([] if unknown_tip is None else [entry(unknown, styles[-1], unknown_tip)])


class Legend(QWidget):
    """Entries in plain text, wrapped over as many lines as they need."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[LegendEntry] = ()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def show_entries(self, entries: Sequence[LegendEntry]) -> None:
        self.entries = entries
        self._fit()
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            tips = [entry.tip for entry, place in self._places() if place.contains(event.pos())]
            QToolTip.showText(event.globalPos(), tip_text("".join(tips)), self)
            return True
        if event.type() == QEvent.Type.Resize:
            self._fit()
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for entry, place in self._places():
                entry.paint(painter, QPointF(place.left() + 7, place.center().y()))
                painter.setPen(QColor(theme().text))
                painter.drawText(
                    place.adjusted(17, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, entry.text
                )

    def _fit(self) -> None:
        self.setFixedHeight(round(max((place.bottom() for _, place in self._places()), default=0)))

    def _places(self) -> list[tuple[LegendEntry, QRectF]]:
        """Each entry with its rectangle, at the present width."""
        metrics = self.fontMetrics()
        places, x, y = [], 4, 0
        for entry in self.entries:
            width = min(metrics.horizontalAdvance(entry.text), 200) + 19
            if x + width > self.width() and x > 4:
                x, y = 4, y + metrics.height() + 2
            places.append((entry, QRectF(x, y, width, metrics.height() + 2)))
            x += width + 6
        return places
