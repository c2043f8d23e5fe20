"""The window's few icons. An icon font would add a tenth of a second to every start."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap

from bcigui.ui.theme import theme

_SIZE = 72
_TRANSPORT = {
    "play": [[(22, 14), (58, 36), (22, 58)]],
    "pause": [[(x, 16), (x + 12, 16), (x + 12, 56), (x, 56)] for x in (19, 41)],
    "rewind": [[(16, 16), (24, 16), (24, 56), (16, 56)], [(56, 16), (26, 36), (56, 56)]],
}


def transport_icon(name: str) -> QIcon:
    """play, pause or rewind, in the current theme's colour."""

    def paint(painter: QPainter) -> None:
        painter.setBrush(QColor(theme().text))
        for corners in _TRANSPORT[name]:
            painter.drawPolygon([QPointF(*corner) for corner in corners])

    return _icon(paint)


def step_icon(number: int, done: bool) -> QIcon:
    """A step's number in a ring, or a tick once it is done."""

    def paint(painter: QPainter) -> None:
        circle = QRectF(5, 5, _SIZE - 10, _SIZE - 10)
        if done:
            painter.setBrush(QColor(theme().good))
            painter.drawEllipse(circle)
            painter.setPen(QPen(QColor(theme().surface), 7, c=Qt.PenCapStyle.RoundCap))
            painter.drawPolyline([QPointF(21, 37), QPointF(32, 48), QPointF(51, 26)])
            return
        font = painter.font()
        font.setPixelSize(42)
        font.setBold(True)
        painter.setFont(font)
        painter.setPen(QPen(QColor(theme().muted), 5))
        painter.drawEllipse(circle)
        painter.drawText(circle, Qt.AlignmentFlag.AlignCenter, str(number))

    return _icon(paint)


def _icon(paint: Callable[[QPainter], None]) -> QIcon:
    pixmap = QPixmap(_SIZE, _SIZE)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        paint(painter)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
