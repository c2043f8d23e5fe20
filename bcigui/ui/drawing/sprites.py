"""Small marks that are drawn many times a frame. Copying a picture is quicker than painting."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPaintEngine, QPainter, QPixmap

from bcigui.ui.theme import theme

_REACH = 10  # pixels from the centre
_Paint = Callable[[QPainter, QPointF], None]
_pictures: dict[Hashable, QPixmap] = {}


class Sprites:
    """Draws marks from pictures that are kept for each theme and pixel ratio.

    For one painting, in pixels. Onto an SVG drawing the marks are painted as they are.
    """

    def __init__(self, painter: QPainter) -> None:
        self._painter = painter
        self._raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
        self._setting = (painter.deviceTransform().m11(), theme().name)

    def draw(self, x: float, y: float, key: Hashable, paint: _Paint) -> None:
        """`key` must stand for all that `paint` depends on, but the theme."""
        self.draw_at([(x, y)], key, paint)

    def draw_at(self, places: Iterable[Sequence[float]], key: Hashable, paint: _Paint) -> None:
        picture = self._picture(key, paint) if self._raster else None
        for x, y in places:
            if picture is None:
                paint(self._painter, QPointF(x, y))
            else:
                self._painter.drawPixmap(round(x) - _REACH, round(y) - _REACH, picture)

    def _picture(self, key: Hashable, paint: _Paint) -> QPixmap:
        if (picture := _pictures.get((key, self._setting))) is None:
            ratio = self._setting[0]
            picture = _pictures[key, self._setting] = QPixmap(*[round(2 * _REACH * ratio)] * 2)
            picture.setDevicePixelRatio(ratio)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint(painter, QPointF(_REACH, _REACH))
        return picture
