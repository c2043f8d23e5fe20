"""Which channels and frequencies tell the tasks apart."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from bcigui.common.arrays import Floats
from bcigui.features.layout import FeatureLayout
from bcigui.ui.drawing.plots import Plot
from bcigui.ui.theme import theme


class DiscriminationMap(Plot):
    """Channels against frequencies, coloured by the variance that the task explains."""

    def __init__(self) -> None:
        super().__init__("Frequency (Hz)")
        self.image = pg.ImageItem(axisOrder="row-major")
        self.addItem(self.image)
        self.invertY(True)
        font = self.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        self.getAxis("left").setStyle(tickFont=font, hideOverlappingLabels=False)
        self._scale = pg.ColorBarItem(width=10, colorMap="viridis", interactive=False)
        self._scale.setImageItem(self.image, insert_in=self.plotItem)
        self._scale.axis.setTextPen(theme().muted)
        self._scale.axis.setWidth(28)
        self._scale.getAxis("left").setLabel("Variance explained (%)", color=theme().muted)

    def show_map(self, shares: Floats, layout: FeatureLayout) -> None:
        low, high, rows = (
            layout.frequencies[0] - 1,
            layout.frequencies[-1] + 1,
            len(layout.channels),
        )
        self.image.setImage(100 * shares, autoLevels=False)
        self.image.setRect(QRectF(low, 0, high - low, rows))
        self._scale.setLevels((0, max(1.0, 100 * float(shares.max()))))
        names = [(row + 0.5, name) for row, name in enumerate(layout.channels)]
        self.getAxis("left").setTicks([names[:: -(-rows // 24)]])
        self.setRange(xRange=(low, high), yRange=(0, rows), padding=0)
