"""EEG traces with their names, time axis, scale bar and event marks."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPixmap, QWheelEvent
from PySide6.QtWidgets import QApplication, QScrollBar, QSizePolicy, QWidget

from bcigui.experiment.snapshot import Snapshot
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.panels.quality_marks import paint_quality, quality_of
from bcigui.ui.panels.trace_strip import TraceStrip
from bcigui.ui.theme import faded, theme

_Align = Qt.AlignmentFlag


class TraceView(QWidget):
    """The latest seconds of as many channels as fit. `scroll` reaches the others."""

    def __init__(self, scroll: QScrollBar) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 90)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._scroll = scroll
        scroll.valueChanged.connect(lambda: self.update())
        self._snapshot: Snapshot | None = None
        self._strip_for: object = None
        self._names_for: object = None
        self._scaled_at: object = None
        self.scale = 50.0

    def show_snapshot(
        self, snapshot: Snapshot, columns: list[int], span: float, scale: float
    ) -> None:
        """`scale` is the microvolts between two traces, or 0 to choose it."""
        self._snapshot, self._columns, self._span = snapshot, columns, span
        if scale or snapshot.spectrum is not self._scaled_at:  # four times a second is enough
            self.scale = scale or self._fitting_scale(snapshot)
            self._scaled_at = None if scale else snapshot.spectrum
        self._fit_scroll_bar()
        self.update()

    def resizeEvent(self, event: object) -> None:
        if self._snapshot:
            self._fit_scroll_bar()

    def wheelEvent(self, event: QWheelEvent) -> None:
        QApplication.sendEvent(self._scroll, event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surface))
            if (snapshot := self._snapshot) is None:
                return
            area = self._area(snapshot)
            shown = self._columns[self._scroll.value() :][: self._rows_that_fit()]
            self._paint_time(painter, area, snapshot)
            self._paint_events(painter, area, snapshot)
            painter.drawPixmap(area, self._current_strip(snapshot, area, shown).pixmap)
            painter.drawPixmap(0, 0, self._current_names(snapshot, area, shown))

    def _fitting_scale(self, snapshot: Snapshot) -> float:
        """A round number near five deviations. It moves only when it is far off."""
        rate = snapshot.signal.rate
        recent = snapshot.traces[-int(4 * rate) :: max(1, int(rate / 50)), self._columns]
        wanted = 5 * float(np.median(recent.std(axis=0))) if len(recent) > 20 else 0.0
        if wanted <= 0 or 0.45 < wanted / self.scale < 2.2:
            return self.scale
        decade = 10.0 ** math.floor(math.log10(wanted))
        return min(
            (step * decade for step in (1, 2, 5, 10)), key=lambda s: abs(math.log(s / wanted))
        )

    def _rows_that_fit(self) -> int:
        line = self.fontMetrics().height()
        return max(1, (self.height() - 2 * line - 4) // max(8, line - 2))

    def _fit_scroll_bar(self) -> None:
        self._scroll.setPageStep(self._rows_that_fit())
        self._scroll.setMaximum(max(0, len(self._columns) - self._rows_that_fit()))
        self._scroll.setVisible(self._scroll.maximum() > 0)

    def _area(self, snapshot: Snapshot) -> QRect:
        """The rectangle of the traces, inside the names and the time axis."""
        metrics = self.fontMetrics()
        longest = max(snapshot.signal.channels, key=len)
        left = min(110, max(metrics.horizontalAdvance(longest), 40)) + 22
        return self.rect().adjusted(left, metrics.height(), -4, -metrics.height() - 4)

    def _current_strip(self, snapshot: Snapshot, area: QRect, shown: list[int]) -> TraceStrip:
        """Brought up to date, and begun afresh if its size, scale or source has changed."""
        ratio = self.devicePixelRatioF()
        size = area.size() * ratio
        per_column = self._span * snapshot.signal.rate / size.width()
        settings = (size, shown, per_column, self.scale, theme().trace, max(1, round(ratio)))
        if self._strip_for != (snapshot.revision, settings):
            self._strip_for, self._strip = (snapshot.revision, settings), TraceStrip(*settings)
        self._strip.advance(snapshot.traces, snapshot.sample_count)
        return self._strip

    def _current_names(self, snapshot: Snapshot, area: QRect, shown: list[int]) -> QPixmap:
        """A picture of the left margin, painted again only when something in it has changed."""
        ratio, qualities = self.devicePixelRatioF(), snapshot.spectrum and snapshot.spectrum.quality
        faults = [(fault.cause, fault.channels) for fault in snapshot.verdict.faults]
        setting = (self._strip_for, area, qualities, faults, snapshot.bad_channels, theme())
        if self._names_for != setting:
            self._names_for, self._names = (
                setting,
                QPixmap(QSize(area.left() + 30, self.height()) * ratio),
            )
            self._names.setDevicePixelRatio(ratio)
            self._names.fill(Qt.GlobalColor.transparent)
            with QPainter(self._names) as painter:
                painter.setFont(self.font())
                self._paint_names(painter, area, snapshot, shown)
        return self._names

    def _x(self, time: float, area: QRect, snapshot: Snapshot) -> float:
        return area.right() + 1 - (snapshot.time - time) / self._span * area.width()

    def _paint_time(self, painter: QPainter, area: QRect, snapshot: Snapshot) -> None:
        step = next((s for s in (1, 2, 5) if s / self._span * area.width() > 60), 10)
        first = max(0, math.ceil((snapshot.time - self._span) / step))
        for second in range(first * step, int(snapshot.time) + 1, step):
            x = round(self._x(second, area, snapshot))
            painter.setPen(faded(theme().line, 0.6))
            painter.drawLine(x, area.top(), x, area.bottom() + 3)
            if area.left() + 24 < x < area.right() - 16:
                painter.setPen(QColor(theme().muted))
                painter.drawText(
                    QRectF(x - 40, area.bottom() + 3, 80, 20), _Align.AlignHCenter, f"{second} s"
                )

    def _paint_events(self, painter: QPainter, area: QRect, snapshot: Snapshot) -> None:
        styles = dict(zip(snapshot.tasks, task_styles(snapshot.tasks), strict=False))
        cued = {trial.start: trial.task for trial in snapshot.trials}
        marks = {time: (task, task) for time, task in cued.items()}
        for event in snapshot.events:
            task = cued.get(event.onset, "")
            marks[event.onset] = (
                task,
                event.name if task in ("", event.name) else f"{event.name} {task}",
            )
        free_from = 0.0
        for time, (task, text) in sorted(marks.items()):
            if (x := self._x(time, area, snapshot)) < area.left():
                continue
            colour = styles[task].colour if task in styles else theme().muted
            painter.setPen(QPen(QColor(colour), 2))
            painter.drawLine(QLineF(x, 2, x, area.bottom()))
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 140)
            if free_from <= x < self.width() - self.fontMetrics().horizontalAdvance(text) - 4:
                painter.setPen(QColor(theme().text))
                painter.drawText(QPointF(x + 4, self.fontMetrics().ascent()), text)
                free_from = x + self.fontMetrics().horizontalAdvance(text) + 8

    def _paint_names(
        self, painter: QPainter, area: QRect, snapshot: Snapshot, shown: list[int]
    ) -> None:
        height = area.height() / len(shown)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, column in enumerate(shown):
            place = QRectF(16, area.top() + (number + 0.5) * height - 10, area.left() - 18, 20)
            name = self.fontMetrics().elidedText(
                snapshot.signal.channels[column], Qt.TextElideMode.ElideRight, int(place.width())
            )
            bad = snapshot.signal.channels[column] in snapshot.bad_channels
            paint_quality(
                painter, QPointF(7, place.center().y()), quality_of(snapshot, column), bad, 4
            )
            painter.setPen(QColor(theme().muted if bad else theme().text))
            painter.drawText(place, _Align.AlignVCenter, name)
        painter.setPen(QPen(QColor(theme().muted), 2))
        # The bar is as tall as one row, or a half or fifth of it where rows are tall.
        part = next((part for part in (1, 0.5, 0.2, 0.1) if part * height < 60), 0.05)
        painter.drawLine(QLineF(2, self.height() - 2, 2, self.height() - 2 - part * height))
        painter.drawText(QPointF(7, self.height() - 4), f"{part * self.scale:g} µV")
