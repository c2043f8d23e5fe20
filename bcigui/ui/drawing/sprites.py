"""Small marks that are drawn many times a frame. Copying a picture is quicker than painting."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPaintEngine, QPainter, QPixmap

from bcigui.ui.drawing.theme import theme

_REACH = 10  # pixels from the centre
_pictures: dict[Hashable, QPixmap] = {}


class Sprites:
    """For one painting, in pixels. Onto an SVG drawing the marks are painted as they are."""

    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
        self._setting = (painter.deviceTransform().m11(), theme().name)

    def draw(
        self, x: float, y: float, key: Hashable, paint: Callable[[QPainter, QPointF], None]
    ) -> None:
        """`key` must stand for all that `paint` depends on, but the theme."""
        if not self._raster:
            paint(self._painter, QPointF(x, y))
            return
        if (picture := _pictures.get((key, self._setting))) is None:
            ratio = self._setting[0]
            picture = _pictures[key, self._setting] = QPixmap(*[round(2 * _REACH * ratio)] * 2)
            picture.setDevicePixelRatio(ratio)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint(painter, QPointF(_REACH, _REACH))
        self._painter.drawPixmap(round(x) - _REACH, round(y) - _REACH, picture)
