"""The live power spectrum of each channel."""

import numpy as np
import pyqtgraph as pg

from bcigui.features.layout import DEFAULT_BAND
from bcigui.ui.drawing.plots import Legend, Plot, swatch
from bcigui.ui.panel import NO_SOURCE, Panel
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import choice, column, row
from bcigui.ui.workbench import Workbench


class SpectrumPanel(Panel):
    """All channels faintly, one or their median in bold, and the decoded band shaded."""

    title = "Power spectrum"
    takes_turns = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.plot = Plot()
        self.plot.setMinimumHeight(7 * self.fontMetrics().height())  # for the axis's name
        self._band = pg.LinearRegionItem(movable=False, pen=pg.mkPen(None))
        self._all = pg.PlotCurveItem()
        self.curve = pg.PlotCurveItem(antialias=True)
        for item in (self._band, self._all, self.curve):
            self.plot.addItem(item, ignoreBounds=True)
        self.channel = choice([], tip="The channel to highlight")
        self.channel.activated.connect(self.draw)
        self._legend = Legend()
        self._range = (0.0, 0.0)
        layout = column(row(self.channel, self._legend), margin=4, spacing=0)
        layout.addWidget(self.plot, 1)
        self.set_content(layout, picture=True)

    def missing(self) -> str | None:
        return None if self.bench.snapshot else NO_SOURCE

    def progress_mark(self) -> object:
        return self.bench.snapshot and self.bench.snapshot.spectrum

    def prepare(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        self.plot.label_axes("Frequency (Hz)", "dB" if snapshot.signal.is_table else "dB µV²/Hz")
        chosen = self.channel.currentText()
        self.channel.clear()
        self.channel.addItems(["Median", *snapshot.signal.channels])
        self.channel.setCurrentText(chosen)
        band = snapshot.model.layout.frequencies if snapshot.model else DEFAULT_BAND
        self._band.setRegion((band[0], band[-1]))
        self._band.setBrush(faded(theme().accent, 0.1))
        self._all.setPen(faded(theme().muted, 0.3))
        self.curve.setPen(theme().accent, width=2)
        self._legend.show_entries(
            [
                swatch("chosen", faded(theme().accent, 1), height=2),
                swatch("each channel", faded(theme().muted, 0.6), height=1),
                swatch(f"decoded, {band[0]:g}–{band[-1]:g} Hz", faded(theme().accent, 0.2)),
            ]
        )

    def draw(self) -> None:
        spectrum = self.bench.snapshot and self.bench.snapshot.spectrum
        if not spectrum:
            self._all.clear()
            self.curve.clear()
            self.plot.setRange(xRange=(1, 70), yRange=(-20, 20), padding=0)
            return
        hertz = spectrum.frequencies
        decibels = 10 * np.log10(np.nan_to_num(spectrum.power) + 1e-20)
        joined = np.tile(hertz < hertz[-1], len(decibels))
        self._all.setData(np.tile(hertz, len(decibels)), decibels.ravel(), connect=joined)
        median, chosen = np.median(decibels, axis=0), self.channel.currentIndex() - 1
        self.curve.setData(hertz, median if chosen < 0 else decibels[chosen])
        low, high = float(median.min()) - 6, float(median.max()) + 8
        # The axis moves only when it must, so that a change of power can be seen.
        if not (-12 < self._range[0] - low < 4 and -4 < self._range[1] - high < 12):
            self._range = (low - 2, high + 2)
        self.plot.setRange(xRange=(hertz[0], hertz[-1]), yRange=self._range, padding=0)
