"""Painting the tasks' symbols."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPainterPath, QPixmap, QPolygonF

from bcigui.evaluation.task_marks import OUTLINES, UNKNOWN_MARK, task_marks


@dataclass(frozen=True)
class TaskStyle:
    """The colour and the symbol that stand for one task everywhere."""

    colour: str
    shape: str

    @property
    def path(self) -> QPainterPath:
        """The symbol, one unit across and centred on the origin."""
        return _path(self.shape)

    def paint(self, painter: QPainter, centre: QPointF, size: float, opacity: float = 1.0) -> None:
        """Fill the symbol, outlined with the painter's pen if that is cosmetic."""
        painter.save()
        painter.setOpacity(opacity * painter.opacity())
        painter.translate(centre)
        painter.scale(size, size)
        if not painter.pen().isCosmetic():
            painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        painter.drawPath(self.path)
        painter.restore()

    def icon(self) -> QIcon:
        pixmap = QPixmap(48, 48)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint(painter, QPointF(24, 24), 36)
        return QIcon(pixmap)


UNKNOWN_STYLE = TaskStyle(*UNKNOWN_MARK)


def task_styles(tasks: Sequence[str]) -> list[TaskStyle]:
    """The style of each task, and last that of unknown, so that a label is an index."""
    return [*(TaskStyle(*mark) for mark in task_marks(tasks)[:-1]), UNKNOWN_STYLE]


def reading_order(tasks: Sequence[str]) -> list[int]:
    """The tasks' numbers with left first and right last."""
    sides = {"left": -1, "right": 1}
    return sorted(range(len(tasks)), key=lambda number: sides.get(tasks[number].lower(), 0))


@cache
def _path(shape: str) -> QPainterPath:
    path = QPainterPath()
    if shape in OUTLINES:
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in OUTLINES[shape]]))
        path.closeSubpath()
    else:
        path.addEllipse(QRectF(-0.42, -0.42, 0.84, 0.84))
    return path
