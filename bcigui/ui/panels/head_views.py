"""The head from above: each electrode's quality, and a map of band power."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from bcigui.common.arrays import Floats
from bcigui.experiment.snapshot import Snapshot
from bcigui.features.quality import band_amplitude
from bcigui.features.scalp import flat_places, spread
from bcigui.ui.panels.quality_marks import paint_quality, quality_of
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import tip_text

_Align = Qt.AlignmentFlag


class HeadView(QWidget):
    """The outline of a head, nose up, which a subclass fills. `footer` pixels stay free below."""

    footer = 0

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(130, 130)
        self.snapshot: Snapshot | None = None
        self.places: dict[int, tuple[float, float]] = {}

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if self.snapshot is None or self.snapshot.signal != snapshot.signal:
            self.places = flat_places(snapshot.signal.channels)
        self.snapshot = snapshot
        self.update()

    @property
    def radius(self) -> float:
        return min(self.width(), self.height() - self.footer) / 2.3

    def pixel(self, x: float, y: float) -> QPointF:
        """From a place on the head, in radii to the right and to the front."""
        return QPointF(
            self.width() / 2 + x * self.radius, (self.height() - self.footer) / 2 - y * self.radius
        )

    def paint_inside(self, painter: QPainter, snapshot: Snapshot) -> None:
        """Called only if some channel has a known position."""
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.setPen(QPen(QColor(theme().muted), 1.5))
            painter.drawEllipse(self.pixel(0, 0), self.radius, self.radius)
            painter.drawPolyline(
                [self.pixel(-0.13, 0.99), self.pixel(0, 1.12), self.pixel(0.13, 0.99)]
            )
            if self.snapshot and self.places:
                self.paint_inside(painter, self.snapshot)
            else:
                box = QRectF(self.pixel(-0.8, 0.8), self.pixel(0.8, -0.8))
                text = "No label is a 10-20 name, so no position is known."
                painter.drawText(box, _Align.AlignCenter | Qt.TextFlag.TextWordWrap, text)


class QualityHead(HeadView):
    """A mark of quality at each electrode. `clicked` gives the name of the one under the mouse."""

    clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)

    def paint_inside(self, painter: QPainter, snapshot: Snapshot) -> None:
        font = self.font()
        font.setPixelSize(max(8, min(11, int(self.radius / 13))))
        painter.setFont(font)
        for channel, place in self.places.items():
            name, at = snapshot.signal.channels[channel], self.pixel(*place)
            bad = name in snapshot.bad_channels
            paint_quality(painter, at, quality_of(snapshot, channel), bad, min(6, self.radius / 24))
            if len(self.places) <= 40 and self.radius > 100:
                painter.setPen(QColor(theme().muted))
                painter.drawText(QRectF(at.x() - 30, at.y() + 3, 60, 14), _Align.AlignHCenter, name)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        name = self._name_at(event.position())
        tip = tip_text(f"{name}: click to mark or unmark it as bad") if name else ""
        QToolTip.showText(event.globalPosition().toPoint(), tip, self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if name := self._name_at(event.position()):
            self.clicked.emit(name)

    def _name_at(self, point: QPointF) -> str | None:
        distances = {
            n: (self.pixel(*at) - point).manhattanLength() for n, at in self.places.items()
        }
        nearest = min(distances, key=distances.__getitem__, default=None)
        if nearest is None or distances[nearest] > 14 or self.snapshot is None:
            return None
        return self.snapshot.signal.channels[nearest]


class PowerHead(HeadView):
    """The amplitude in `band` (Hz), spread between the electrodes that are not marked bad."""

    footer = 20

    def __init__(self) -> None:
        super().__init__()
        self.band = (8.0, 12.0)
        self._colours = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=False)

    def paint_inside(self, painter: QPainter, snapshot: Snapshot) -> None:
        names = snapshot.signal.channels
        shown = [channel for channel in self.places if names[channel] not in snapshot.bad_channels]
        if snapshot.spectrum is None or not shown:
            return
        spectrum = snapshot.spectrum
        values = np.nan_to_num(band_amplitude(spectrum.frequencies, spectrum.power, *self.band))[
            shown
        ]
        low, high = np.percentile(values, [3, 97])
        shares = (spread([self.places[n] for n in shown], values) - low) / (high - low or 1)
        outline = QPainterPath()
        outline.addEllipse(self.pixel(0, 0), self.radius - 0.5, self.radius - 0.5)
        painter.setClipPath(outline)
        painter.drawImage(QRectF(self.pixel(-1, 1), self.pixel(1, -1)), self._image(shares))
        painter.setClipping(False)
        painter.setPen(QPen(faded("#ffffff", 0.8), 2.5, c=Qt.PenCapStyle.RoundCap))
        painter.drawPoints([self.pixel(*self.places[channel]) for channel in shown])

        length = min(70, self.width() - 90)
        bar = QRectF((self.width() - length) / 2 - 12, self.height() - 14, length, 8)
        painter.drawImage(bar, self._image(np.linspace(0, 1, 64)[None]))
        painter.setPen(QColor(theme().muted))
        painter.drawText(
            bar.adjusted(-90, -8, -length - 5, 8),
            _Align.AlignRight | _Align.AlignVCenter,
            f"{low:.2g}",
        )
        painter.drawText(bar.adjusted(length + 5, -8, 90, 8), _Align.AlignVCenter, f"{high:.3g} µV")

    def _image(self, shares: Floats) -> QImage:
        pixels = np.ascontiguousarray(self._colours[(255 * np.clip(shares, 0, 1)).astype(int)])
        height, width, _ = pixels.shape
        return QImage(pixels.data, width, height, 3 * width, QImage.Format.Format_RGB888).copy()
