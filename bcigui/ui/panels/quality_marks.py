"""How a channel's quality is drawn, on the head and beside the traces. Shape tells it too."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from bcigui.experiment.snapshot import Snapshot
from bcigui.features.quality import Quality
from bcigui.recordings.channels import find_channels
from bcigui.ui.drawing.plots import LegendEntry
from bcigui.ui.theme import theme


def quality_of(snapshot: Snapshot, channel: int) -> Quality | None:
    """The guard's word, as in Drive and Review, or else the signal's own. None at first."""
    spectrum = snapshot.spectrum
    if snapshot.model and snapshot.verdict.faults:
        name = snapshot.signal.channels[channel]
        for fault in snapshot.verdict.faults:
            if find_channels([name], fault.channels or snapshot.model.layout.inputs) != [None]:
                return fault.cause
    own = spectrum.quality[channel] if spectrum and spectrum.quality else None
    # A bridge that training had too does not trouble the model, and a new one the guard names.
    judged = own == Quality.BRIDGED and snapshot.model and snapshot.model.norms
    return Quality.GOOD if judged else own


def paint_quality(
    painter: QPainter, at: QPointF, quality: Quality | None, bad: bool = False, size: float = 4.5
) -> None:
    """A dot if good or unknown, a triangle for hum, a square for a fault, a cross if marked bad."""
    painter.setPen(Qt.PenStyle.NoPen)
    if bad:
        painter.setPen(QPen(QColor(theme().text), size / 2.2))
        for arm in (QPointF(size, size), QPointF(size, -size)):
            painter.drawLine(at - arm * 0.8, at + arm * 0.8)
    elif quality in (None, Quality.GOOD):
        painter.setBrush(QColor(theme().good if quality else theme().line))
        painter.drawEllipse(at, 0.85 * size, 0.85 * size)
    elif quality == Quality.MAINS:
        painter.setBrush(QColor(theme().warning))
        corners = ((0, -1.1), (1.1, 0.9), (-1.1, 0.9))
        painter.drawPolygon(QPolygonF([at + QPointF(x, y) * size for x, y in corners]))
    else:
        painter.fillRect(QRectF(at.x() - size, at.y() - size, 2 * size, 2 * size), theme().danger)


def quality_entries() -> list[LegendEntry]:
    return [
        LegendEntry("good", partial(paint_quality, quality=Quality.GOOD)),
        LegendEntry("mains hum", partial(paint_quality, quality=Quality.MAINS)),
        LegendEntry("faulty", partial(paint_quality, quality=Quality.FLAT)),
        LegendEntry("marked bad", partial(paint_quality, quality=None, bad=True)),
    ]
