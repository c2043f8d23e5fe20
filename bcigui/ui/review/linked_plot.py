"""A plot in which the mouse picks, selects, pans and zooms, and the keys do the same."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QTransform, QWheelEvent

from bcigui.ui.drawing.plots import Layer, Plot
from bcigui.ui.review.desk import Desk

GESTURES = (
    "Click to pick · drag to select · wheel to zoom · Shift-drag to pan · double-click for all"
)
_CLICK_PIXELS = 4
_ZOOM_A_NOTCH = 0.8


class LinkedPlot(Plot):
    """The base of Review's plots. They share what is picked and selected through the desk."""

    zooms_y = True

    def __init__(self, desk: Desk, name: str) -> None:
        super().__init__()
        self.desk = desk
        self.stroke: list[QPointF] = []
        """Where the mouse has been since it was pressed, in pixels."""
        self._panning = False
        self.layer = Layer(self._paint_if_ready)
        self._prepared_for: object = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(name)

    def paint_layer(self, painter: QPainter, to_pixels: QTransform) -> None:
        """Paints in pixels. It is called only once the plot is prepared for the desk's review."""

    def click(self, at: QPointF) -> None:
        """Picks the pattern at this pixel."""

    def finish_stroke(self) -> None:
        """Selects the patterns that `stroke` covers."""

    def show_all(self) -> None:
        """Undoes any zooming and panning."""

    def reset(self) -> None:
        """For another review."""
        self._prepared_for = self.desk.case
        self.clear()
        self.addItem(self.layer, ignoreBounds=True)

    def to_pixels(self) -> QTransform:
        return self.layer.sceneTransform() * self.viewportTransform()

    def to_data(self, at: QPointF) -> QPointF:
        return self.to_pixels().inverted()[0].map(at)

    def zoom(self, factor: float, centre: QPointF | None = None) -> None:
        """A factor under 1 zooms in. `centre` is in the plot's own units."""
        self.getViewBox().scaleBy((factor, factor if self.zooms_y else 1), centre)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        if event.button() != Qt.MouseButton.RightButton:
            self._panning = shifted or event.button() == Qt.MouseButton.MiddleButton
            self.stroke = [event.position()]

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.stroke and self._panning:
            moved = self.to_data(self.stroke[0]) - self.to_data(event.position())
            self.getViewBox().translateBy(x=moved.x(), y=moved.y() if self.zooms_y else None)
            self.stroke = [event.position()]
        elif self.stroke:
            self.stroke.append(event.position())
            self.layer.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.stroke and not self._panning and self._ready:
            start = self.stroke[0]
            if max((each - start).manhattanLength() for each in self.stroke) < _CLICK_PIXELS:
                self.desk.select(None)
                self.click(start)
            else:
                self.finish_stroke()
        self.stroke = []
        self.layer.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_all()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(_ZOOM_A_NOTCH ** (event.angleDelta().y() / 120), self.to_data(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, desk = Qt.Key(event.key()), self.desk
        steps = {
            Qt.Key.Key_Left: -1,
            Qt.Key.Key_Right: 1,
            Qt.Key.Key_PageUp: -16,
            Qt.Key.Key_PageDown: 16,
        }
        zooms = {Qt.Key.Key_Plus: 0.5, Qt.Key.Key_Equal: 0.5, Qt.Key.Key_Minus: 2.0}
        if key in steps and self._ready:
            before, selected = desk.row or 0, desk.selection
            desk.pick(before + steps[key])
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                first, last = desk.review.time[sorted([before, desk.row or 0])]
                rows = desk.review.between(first - 1e-6, last)
                desk.select(rows if selected is None else rows | selected)
        elif key in zooms:
            self.zoom(zooms[key])
        elif key == Qt.Key.Key_Home:
            self.show_all()
        elif key == Qt.Key.Key_Backspace and self._ready:
            desk.select(None)
        else:
            event.ignore()

    @property
    def _ready(self) -> bool:
        return self.desk.case is not None and self.desk.case is self._prepared_for

    def _paint_if_ready(self, painter: QPainter, to_pixels: QTransform) -> None:
        if self._ready:
            self.paint_layer(painter, to_pixels)
