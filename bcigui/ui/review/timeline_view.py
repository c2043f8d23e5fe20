"""The whole recording over time. It is drawn pixel by pixel, so its length does not matter."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QTransform

from bcigui.common.arrays import Bools, Floats, Ints, runs
from bcigui.evaluation.wording import clock_text
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.ui.drawing.task_styles import UNKNOWN_STYLE, TaskStyle, task_styles
from bcigui.ui.drawing.transition_marks import paint_transition
from bcigui.ui.review.desk import Desk
from bcigui.ui.review.linked_plot import LinkedPlot
from bcigui.ui.theme import faded, theme

SELECTION_OPACITY = 0.22
_NOTHING = -2
_MOST_MARKS = 150
_SYMBOL_PIXELS = 14
_NOTE_PIXELS = 160


class _ClockAxis(pg.AxisItem):
    """Ticks at round times, written as minutes and seconds."""

    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        steps = (0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
        return [(next((s for s in steps if s * pixels > 70 * (high - low)), steps[-1]), 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [clock_text(max(value, 0), 2 * (spacing < 1)) for value in values]


class TimelineView(LinkedPlot):
    """Lanes of cues, decisions, errors, artefacts and transitions. Dragging selects a time."""

    zooms_y = False

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, "Timeline")
        self.setAxisItems({"bottom": _ClockAxis("bottom")})
        self._lanes: list[str] = []
        desk.revealed.connect(self.reveal)

    def prepare(self) -> None:
        review = self.desk.review
        self.reset()
        self._styles = task_styles(review.model.tasks)
        self._decisions = review.decoded.decisions()
        self.label_axes("", "")
        self.getAxis("bottom").setHeight(self.fontMetrics().height() + 4)
        self.getAxis("left").setStyle(hideOverlappingLabels=False)
        duration = review.recording.duration
        self.setLimits(xMin=0, xMax=duration, minXRange=min(1, duration))
        self.show_all()

    def draw(self) -> None:
        lanes = ["Cue", "Decision", *["What if"] * bool(self.desk.outcome), "Errors", "Bi-DBDA"]
        if (lanes := [*lanes, "Artefacts", "Transitions"]) != self._lanes:
            self._lanes = lanes
            self.setMinimumHeight((len(lanes) + 1) * self.fontMetrics().height())
            self.getAxis("left").setTicks([[(-n - 0.5, name) for n, name in enumerate(lanes)]])
            self.setYRange(-len(lanes), 0, padding=0)
        self.layer.update()

    def show_all(self) -> None:
        self.setXRange(0, self.desk.review.recording.duration, padding=0)

    def reveal(self, start: float, stop: float) -> None:
        """Pans to these seconds if they are out of view, and zooms out only if it must."""
        low, high = self.viewRange()[0]
        if start < low or stop > high:
            half = max(high - low, 1.1 * (stop - start)) / 2
            self.setXRange((start + stop) / 2 - half, (start + stop) / 2 + half, padding=0)

    def zoom(self, factor: float, centre: QPointF | None = None) -> None:
        if centre is None and self.desk.row is not None:
            centre = QPointF(self.desk.review.time[self.desk.row], 0)
        super().zoom(factor, centre)

    def click(self, at: QPointF) -> None:
        self.desk.pick(self.desk.review.row_at(self.to_data(at).x()), reveal=False)

    def finish_stroke(self) -> None:
        ends = sorted(self.to_data(each).x() for each in (self.stroke[0], self.stroke[-1]))
        self.desk.select(self.desk.review.between(*ends))

    def paint_layer(self, painter: QPainter, to_pixels: QTransform) -> None:
        desk, review = self.desk, self.desk.review
        area = self._area = to_pixels.mapRect(self.layer.boundingRect())
        low, high = self.viewRange()[0]
        edges = np.linspace(low, high, max(2, round(area.width()) + 1))
        middles, decisions = (edges[:-1] + edges[1:]) / 2, self._decisions
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

        def held(times: Floats, labels: Ints, seconds: float) -> Ints:
            latest = np.searchsorted(times, middles) - 1
            return np.where(
                (latest >= 0) & (middles - times[latest] <= seconds), labels[latest], _NOTHING
            )

        def anywhere(rows: Bools) -> Bools:
            """Whether each pixel holds any, so that a short one shows from afar."""
            so_far = np.append(0, np.cumsum(rows))
            first = np.searchsorted(review.time, edges[:-1] - 1 / PATTERN_RATE, "right")
            return so_far[np.searchsorted(review.time, edges[1:])] > so_far[first]

        step = 1.01 / PATTERN_RATE
        cues = np.where(review.cues.task < 0, _NOTHING, review.cues.task)
        self._bars(painter, "Cue", held(review.time, cues, step))
        self._bars(painter, "Bi-DBDA", held(review.time, review.decoded.bi_label, step))
        period = 1.01 / review.model.decisions_per_second
        self._bars(painter, "Decision", held(decisions.time, decisions.label, period))
        if (outcome := desk.outcome) and "What if" in self._lanes:
            other, period = outcome.decisions, 1.01 / outcome.model.decisions_per_second
            self._bars(painter, "What if", held(other.time, other.label, period))
        wrong = held(review.time, review.wrong.astype(int), step) == 1
        self._shade(painter, wrong, QBrush(QColor(theme().danger)), "Errors")
        self._shade(painter, anywhere(review.spoiled), QBrush(QColor(theme().text)), "Artefacts")
        self._transitions(painter, to_pixels)
        excluded = anywhere(desk.edits.touch(review.time))
        self._shade(painter, excluded, QBrush(QColor(theme().text), Qt.BrushStyle.BDiagPattern))
        self._shade(painter, ~anywhere(desk.shown), QBrush(faded(theme().surface, 0.7)))
        if desk.selection is not None:
            chosen = anywhere(desk.selection)
            self._shade(painter, ~chosen, QBrush(faded(theme().surface, 0.6)))
            self._shade(
                painter, chosen, QBrush(faded(theme().accent, SELECTION_OPACITY)), "Transitions"
            )
        if self.stroke:
            corners = (
                QPointF(self.stroke[0].x(), area.top()),
                QPointF(self.stroke[-1].x(), area.bottom()),
            )
            painter.fillRect(QRectF(*corners), faded(theme().accent, SELECTION_OPACITY))
        self._notes(painter, to_pixels)
        if desk.row is not None:
            x = to_pixels.map(QPointF(review.time[desk.row], 0)).x()
            for colour, width in ((theme().surface, 4), (theme().danger, 2)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))

    def _place(self, lane: str | None, start: float, stop: float) -> QRectF:
        """The rectangle between two pixel columns in a lane, or across all lanes for None."""
        area = self._area
        if lane not in self._lanes:
            return QRectF(area.left() + start, area.top(), stop - start, area.height())
        height = area.height() / len(self._lanes)
        top = area.top() + height * (self._lanes.index(lane) + 0.1)
        return QRectF(area.left() + start, top, stop - start, 0.8 * height)

    def _bars(self, painter: QPainter, lane: str, labels: Ints) -> None:
        """`labels` has one task for each pixel column."""
        colours = [faded(s.colour, 0.4 if s is UNKNOWN_STYLE else 1).rgba() for s in self._styles]
        self._strip(painter, lane, np.where(labels == _NOTHING, 0, np.take(colours, labels)))
        for start, stop in runs(labels):
            if stop - start > _SYMBOL_PIXELS and (task := labels[start]) >= 0:
                place, symbol = (
                    self._place(lane, start, stop),
                    TaskStyle("#ffffff", self._styles[task].shape),
                )
                symbol.paint(painter, place.center(), min(8, place.height() - 3))

    def _strip(self, painter: QPainter, lane: str | None, colours: Ints) -> None:
        """One ARGB colour a pixel."""
        pixels = colours.astype(np.uint32)
        image = QImage(pixels.data, len(pixels), 1, QImage.Format.Format_ARGB32)
        painter.drawImage(self._place(lane, 0, len(pixels)), image)

    def _shade(
        self, painter: QPainter, pixels: Bools, brush: QBrush, lane: str | None = None
    ) -> None:
        if brush.style() == Qt.BrushStyle.SolidPattern and pixels.any():
            self._strip(painter, lane, pixels * brush.color().rgba())
            return
        for start, stop in runs(pixels):
            if pixels[start]:
                painter.fillRect(self._place(lane, start, stop), brush)

    def _transitions(self, painter: QPainter, to_pixels: QTransform) -> None:
        """The weightiest kinds that there is room for."""
        review, lane = self.desk.review, self._place("Transitions", 0, self._area.width())
        kinds = np.where(review.between(*self.viewRange()[0]), review.decoded.transition, 0)
        least = next((n for n in (1, 2, 3) if (kinds >= n).sum() <= _MOST_MARKS), None)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if least is None:
            painter.setPen(QColor(theme().muted))
            painter.drawText(lane, Qt.AlignmentFlag.AlignCenter, "Zoom in to see them")
        for row in np.flatnonzero(kinds >= (least or 4)):
            x = to_pixels.map(QPointF(review.time[row], 0)).x()
            paint_transition(painter, QPointF(x, lane.center().y()), kinds[row], size=3.2)

    def _notes(self, painter: QPainter, to_pixels: QTransform) -> None:
        """The operator's notes, less those that would overlap the one before."""
        lane, (low, high), free = self._place("Artefacts", 0, 0), self.viewRange()[0], -np.inf
        for note in sorted(self.desk.review.recording.notes, key=lambda note: note.onset):
            x = to_pixels.map(QPointF(note.onset, 0)).x()
            if low <= note.onset <= high and x >= free:
                metrics = painter.fontMetrics()
                text = metrics.elidedText(
                    f"▏{note.name}", Qt.TextElideMode.ElideRight, _NOTE_PIXELS
                )
                place = QRectF(
                    x, lane.top() - 2, metrics.horizontalAdvance(text) + 4, lane.height() + 4
                )
                painter.fillRect(place, faded(theme().surface, 0.85))
                painter.setPen(QColor(theme().accent))
                painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, text)
                free = place.right()
