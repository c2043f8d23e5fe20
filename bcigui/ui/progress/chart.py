"""One measure of progress, session by session, with its interval, chance level and marks."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from bcigui.progress import wording
from bcigui.progress.sessions import Session
from bcigui.ui.drawing.plots import LegendEntry, Plot, swatch
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import STRETCH, column, label, row

_SHADE = 0.18
_DASHED, _DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


class Chart(QWidget):
    """Without a value, it says what it takes to have one."""

    def __init__(self, measure: wording.Measure, chooser: QWidget | None = None) -> None:
        super().__init__()
        self.measure = measure
        self._sessions: Sequence[Session] = ()
        self._by_run = False
        self.plot, self.curve = Plot(), pg.PlotDataItem()
        self.lacking = label(measure.lacking, "muted", wrap=True)
        self.lacking.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.lacking.setMargin(16)
        self.lacking.setFrameShape(self.lacking.Shape.StyledPanel)
        self._stack = QStackedLayout()
        self._stack.addWidget(self.lacking)
        self._stack.addWidget(self.plot)
        self.plot.plotItem.layout.setContentsMargins(6, 6, 10, 4)
        title = label(measure.name, "strong", tip=measure.meaning)
        title.setMinimumHeight(self.fontMetrics().height() + 12)  # with or without a chooser
        layout = column(row(title, STRETCH, *filter(None, [chooser])), spacing=2)
        layout.addLayout(self._stack, 1)
        self.setLayout(layout)

    def show_sessions(self, sessions: Sequence[Session], by_run: bool) -> None:
        self._sessions, self._by_run = sessions, by_run
        measure, plot, colours = self.measure, self.plot, theme()
        known = [(n, found) for n, each in enumerate(sessions, 1) if (found := measure.of(each))]
        plot.clear()
        self._stack.setCurrentWidget(plot if known else self.lacking)
        if not known:
            return
        self._draw_marks()
        places = np.array([place for place, _ in known], float)
        numbers = [(found.value, *found.interval, found.chance) for _, found in known]
        values, low, high, chance = measure.scale * np.array(numbers).T
        dashes = pg.mkPen(colours.muted, style=_DASHED)
        for x, y, pen in (
            ((places - 0.5, places + 0.5), (chance, chance), dashes),
            ((places, places), (low, high), pg.mkPen(colours.accent, width=1)),
        ):
            plot.plot(np.ravel(x, "F"), np.ravel(y, "F"), pen=pen, connect="pairs")
        marks = {"symbol": "o", "symbolSize": 8, "symbolBrush": colours.accent, "symbolPen": None}
        pen = pg.mkPen(colours.accent, width=2)
        self.curve = plot.plot(places, values, pen=pen, antialias=True, **marks)
        bottom, top = (0, 100) if measure.is_share else (min(0, low.min()), max(1, high.max()))
        room = 0.04 * (top - bottom)
        plot.setRange(
            xRange=(0.5, len(sessions) + 0.5), yRange=(bottom - room, top + room), padding=0
        )
        plot.label_axes(wording.axis_text(sessions, by_run), measure.axis)
        self._fit_ticks()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_ticks()

    def _fit_ticks(self) -> None:
        most = max(2, (self.width() - 60) // self.fontMetrics().horizontalAdvance("00-00000"))
        ticks = wording.tick_texts(self._sessions, self._by_run, most)
        self.plot.getAxis("bottom").setTicks([ticks])

    def _draw_marks(self) -> None:
        shade = faded(theme().muted, _SHADE)
        for place, session in enumerate(self._sessions, start=1):
            if session.training_runs:
                edges = (place - 0.5, place + 0.5)
                band = pg.LinearRegionItem(edges, brush=shade, pen=pg.mkPen(None), movable=False)
                self.plot.addItem(band)
            if session.model_changed:
                pen = pg.mkPen(theme().warning, width=2, style=_DOTTED)
                self.plot.addLine(x=place - 0.42, pen=pen)


def legend_entries() -> list[LegendEntry]:
    colours = theme()

    def point(painter: QPainter, at: QPointF) -> None:
        painter.setPen(QPen(QColor(colours.accent), 1.5))
        painter.setBrush(QColor(colours.accent))
        painter.drawLine(at - QPointF(0, 7), at + QPointF(0, 7))
        painter.drawEllipse(at, 3, 3)

    def line(text: str, pen: QPen, reach: QPointF, tip: str) -> LegendEntry:
        def paint(painter: QPainter, at: QPointF) -> None:
            painter.setPen(pen)
            painter.drawLine(at - reach, at + reach)

        return LegendEntry(text, paint, tip)

    chance, change = (
        QPen(QColor(colours.muted), 1, _DASHED),
        QPen(QColor(colours.warning), 2, _DOTTED),
    )
    return [
        LegendEntry("with its 95 % interval", point),
        line("chance", chance, QPointF(6, 0), "What luck alone would give."),
        swatch("has training runs", faded(colours.muted, 2 * _SHADE), wording.TRAINING),
        line("model changed", change, QPointF(0, 7), wording.MODEL_CHANGED),
    ]
