"""Draws Figures 3 and 4 of de Sa 2012."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPen
from PySide6.QtWidgets import QGridLayout, QWidget

from bcigui.control.cursor_figures import SHIFTS, Figures
from bcigui.control.cursor_rule import Scheme
from bcigui.control.cursor_score import CursorScore
from bcigui.ui.cursor_words import SCHEMES
from bcigui.ui.drawing.plots import Legend, LegendEntry, Plot, swatch
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import column

_SHIFT = "Boundary shift (σ)"
_UNITS = np.array([100, 1, 1])
_NEAR = np.abs(SHIFTS) < 0.51  # Figure 4 covers half a standard deviation each way
_CONTOURS = (0.4, 0.6, 0.8, 1.0)  # of the highest rate


class CursorPlots(QWidget):
    """Accuracy, steps and bit rate against the shift, and accuracy against steps."""

    def __init__(self) -> None:
        super().__init__()
        self.by_shift = [
            Plot(_SHIFT, each) for each in ("Accuracy (%)", "Steps", "Bit rate (bit/s)")
        ]
        self.trade_off = Plot("Steps, as the shift goes from -0.5 to 0.5 σ", "Accuracy (%)")
        self.trade_off.getViewBox().setDefaultPadding(0.1)  # room for the curves' names
        self._legend = Legend()
        self._shift_lines: list[pg.InfiniteLine] = []
        self.measured = pg.ScatterPlotItem(symbol="d", size=13)
        grid = QGridLayout()
        for number, plot in enumerate((*self.by_shift, self.trade_off)):
            grid.addWidget(plot, number // 2, number % 2)
        self.setLayout(column(self._legend, grid))

    def show_figures(self, figures: Figures) -> None:
        for plot in (*self.by_shift, self.trade_off):
            plot.clear()
            plot.restyle()
        colours = {Scheme.RIGHT_LEFT: theme().text, Scheme.CONTINUE_CHANGE: "#cc4fa0"}
        for (scheme, positions), curve in figures.curves.items():
            pen = _pen(colours[scheme], scheme, positions == figures.rule.positions)
            values = curve * _UNITS
            for plot, each in zip(self.by_shift, values.T, strict=True):
                plot.plot(SHIFTS, each, pen=pen, connect="finite", antialias=True)
            accuracy, steps, _ = values[_NEAR].T
            self.trade_off.plot(steps, accuracy, pen=pen, connect="finite", antialias=True)
            if scheme == Scheme.CONTINUE_CHANGE and np.isfinite(steps[len(steps) // 2]):
                name = pg.TextItem(str(positions), theme().muted, anchor=(1, 1))
                name.setPos(steps[len(steps) // 2], accuracy[len(steps) // 2])
                self.trade_off.addItem(name)
        self._shift_lines = [plot.addLine(x=0, pen=theme().accent) for plot in self.by_shift]
        self.measured.setBrush(theme().accent)
        self.trade_off.addItem(self.measured)
        contours = self._draw_contours(figures)
        self._legend.show_entries(
            [
                *(swatch(SCHEMES[s], QColor(colour), height=3) for s, colour in colours.items()),
                swatch(
                    f"Bold: {figures.rule.positions} positions", QColor(theme().muted), height=3
                ),
                swatch("Thin: 5 to 15", faded(theme().muted, 0.6), height=1),
                contours,
                swatch("Your shift and result", QColor(theme().accent), "Of the running cursor."),
            ]
        )

    def show_run(self, shift: float, score: CursorScore | None) -> None:
        """Marks the running cursor's shift and its result so far among the curves."""
        for line in self._shift_lines:
            line.setValue(shift)
        if score and score.trials:
            self.measured.setData([score.mean_steps], [100 * score.hits / len(score.trials)])
        else:
            self.measured.clear()

    def _draw_contours(self, figures: Figures) -> LegendEntry:
        best = max(np.nan_to_num(curve[:, 2]).max() for curve in figures.curves.values())
        rates = [float(f"{best * share:.2g}") for share in _CONTOURS]
        for rate, share in zip(rates, _CONTOURS, strict=True):
            steps, accuracies = figures.contour(rate)
            pen = pg.mkPen(faded(theme().good, 0.7 * share))
            line = pg.PlotCurveItem(steps, 100 * accuracies, pen=pen, antialias=True)
            self.trade_off.addItem(line, ignoreBounds=True)
        tip = f"From right to left: {', '.join(f'{rate:g}' for rate in rates)} bit/s."
        return swatch("Equal bit rate", QColor(theme().good), tip, height=1)


def _pen(colour: str, scheme: Scheme, chosen: bool) -> QPen:
    style = Qt.PenStyle.DashLine if scheme == Scheme.RIGHT_LEFT else Qt.PenStyle.SolidLine
    pen: QPen = pg.mkPen(faded(colour, 1 if chosen else 0.45), width=2.5 if chosen else 1)
    pen.setStyle(style)
    return pen
