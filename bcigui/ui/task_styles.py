"""Each task has one colour and one symbol everywhere. Colours are Okabe and Ito's, then Tol's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPainterPath, QPixmap, QPolygonF

_OUTLINES = {
    "left": [(-0.5, 0), (0.45, -0.5), (0.45, 0.5)],
    "right": [(0.5, 0), (-0.45, -0.5), (-0.45, 0.5)],
    "up": [(0, -0.5), (0.5, 0.45), (-0.5, 0.45)],
    "square": [(-0.4, -0.4), (0.4, -0.4), (0.4, 0.4), (-0.4, 0.4)],
    "down": [(0, 0.5), (0.5, -0.45), (-0.5, -0.45)],
    "diamond": [(0, -0.55), (0.5, 0), (0, 0.55), (-0.5, 0)],
    "bow": [(-0.45, -0.45), (0.45, 0.45), (0.45, -0.45), (-0.45, 0.45)],
    "hourglass": [(-0.45, -0.45), (0.45, 0.45), (-0.45, 0.45), (0.45, -0.45)],
    "house": [(0, -0.5), (0.45, -0.1), (0.45, 0.45), (-0.45, 0.45), (-0.45, -0.1)],
    "bar": [(-0.5, -0.2), (0.5, -0.2), (0.5, 0.2), (-0.5, 0.2)],
    "pillar": [(-0.2, -0.5), (0.2, -0.5), (0.2, 0.5), (-0.2, 0.5)],
    "wedge": [(-0.45, -0.45), (0.45, 0.45), (-0.45, 0.45)],
}
_COLOURS = (
    "#1f86c9", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9",
    "#b5a900", "#7a68d6", "#a33a6c", "#44aa99", "#7a7a24", "#aa4499",
)  # fmt: skip
_USUAL_SLOTS = {"left": 0, "right": 1, "word": 2, "forward": 2, "feet": 2, "rest": 3, "fists": 4}


@dataclass(frozen=True)
class TaskStyle:
    colour: str
    shape: str

    @property
    def path(self) -> QPainterPath:
        """The symbol, one unit across and centred on the origin."""
        return _path(self.shape)

    def paint(self, painter: QPainter, centre: QPointF, size: float, opacity: float = 1.0) -> None:
        """Fill the symbol, outlined with the painter's pen if that is cosmetic."""
        painter.save()
        painter.setOpacity(opacity)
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


UNKNOWN_STYLE = TaskStyle("#8b929c", "circle")
_SLOTS = [TaskStyle(colour, shape) for colour, shape in zip(_COLOURS, _OUTLINES, strict=True)]


def task_styles(tasks: Sequence[str]) -> list[TaskStyle]:
    """The style of each task, and last that of unknown, so that a label is an index."""
    slots: dict[str, int] = {}
    for name, slot in _USUAL_SLOTS.items():
        for task in tasks:
            if task.lower() == name and slot not in slots.values():
                slots[task] = slot
    # As a cue, an arrow to the left or right would mislead, so those two are given out last.
    free = [slot for slot in (*range(2, len(_SLOTS)), 0, 1) if slot not in slots.values()]
    for number, task in enumerate(task for task in sorted(tasks) if task not in slots):
        slots[task] = free[number % len(free)]
    return [*(_SLOTS[slots[task]] for task in tasks), UNKNOWN_STYLE]


def reading_order(tasks: Sequence[str]) -> list[int]:
    """The tasks' numbers with left first and right last."""
    sides = {"left": -1, "right": 1}
    return sorted(range(len(tasks)), key=lambda number: sides.get(tasks[number].lower(), 0))


@cache
def _path(shape: str) -> QPainterPath:
    path = QPainterPath()
    if shape in _OUTLINES:
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in _OUTLINES[shape]]))
        path.closeSubpath()
    else:
        path.addEllipse(QRectF(-0.42, -0.42, 0.84, 0.84))
    return path
