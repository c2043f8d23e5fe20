"""A pattern table has no traces, so its spectra are shown over time."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from bcigui.experiment.snapshot import Snapshot
from bcigui.ui.drawing.plots import Layer, Plot
from bcigui.ui.theme import theme

_DECIBELS = (-22, -2)


class Spectrogram(Plot):
    """A band for each channel, coloured by each frequency's share of that channel's power."""

    def __init__(self) -> None:
        super().__init__("Time from now (s)", "8–30 Hz in each band")
        self.image = pg.ImageItem(axisOrder="col-major")
        self.addItem(self.image)
        self._scale = pg.ColorBarItem(_DECIBELS, width=10, colorMap="viridis", interactive=False)
        self._scale.setImageItem(self.image, insert_in=self.plotItem)
        self._rows = 0
        self._marks: list[float] = []
        self.addItem(Layer(self._paint_lines), ignoreBounds=True)

    def restyle(self) -> None:
        super().restyle()
        if "_scale" in vars(self):
            self._scale.axis.setTextPen(theme().muted)
            self._scale.getAxis("left").setLabel("Share of power (dB)", color=theme().muted)

    def show_snapshot(self, snapshot: Snapshot, columns: list[int], span: float) -> None:
        """The last `span` seconds of the channels numbered in `columns`."""
        signal = snapshot.signal
        rows = snapshot.traces[-int(span * signal.rate) :]
        self._rows = len(columns)
        self._marks = [event.onset - snapshot.time for event in snapshot.events]
        names = [signal.channels[column] for column in reversed(columns)]
        self.getAxis("left").setTicks([[(row + 0.5, name) for row, name in enumerate(names)]])
        self.setRange(xRange=(-span, 0), yRange=(0, len(columns)), padding=0)
        self.image.setVisible(len(rows) > 0)
        if len(rows):
            power = rows.reshape(len(rows), len(signal.channels), -1)[:, columns[::-1]] + 1e-20
            shares = 10 * np.log10(power / power.sum(axis=2, keepdims=True))
            self.image.setImage(shares.reshape(len(rows), -1), autoLevels=False)
            seconds = len(rows) / signal.rate
            self.image.setRect(QRectF(-seconds, 0, seconds, len(columns)))

    def _paint_lines(self, painter: QPainter, to_pixels: QTransform) -> None:
        painter.setPen(QPen(QColor(theme().surface), 1.5))
        for row in range(1, self._rows):
            painter.drawLine(to_pixels.map(QLineF(-60, row, 0, row)))
        for time in self._marks:
            painter.drawLine(to_pixels.map(QLineF(time, 0, time, self._rows)))
