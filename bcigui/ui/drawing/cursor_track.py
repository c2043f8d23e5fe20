"""Draws the cursor, its track and its targets."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from bcigui.experiment.feedback.cursor_scene import CursorScene
from bcigui.ui.theme import theme


class CursorTrack(QWidget):
    """Shows one `CursorScene`, as large as there is room for. Blank without one."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(70)
        self.setAccessibleName("Cursor")
        self.scene: CursorScene | None = None

    def show_scene(self, scene: CursorScene | None) -> None:
        if scene != self.scene:
            self.scene = scene
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.scene:
            with QPainter(self) as painter:
                paint_scene(painter, QRectF(self.rect()), self.scene)


def paint_scene(painter: QPainter, box: QRectF, scene: CursorScene) -> None:
    """The goal is the filled target. The cursor is an arrow, so that its heading shows."""
    rule, place, colours = scene.rule, scene.place, theme()
    flat = rule.targets == 2
    size = min(box.width() / 22, box.height() / (5 if flat else 13))
    length = (box.width() if flat else min(box.width(), box.height())) / 2 - 1.3 * size
    length = min(length, 9 * size)
    angles = [math.pi + 2 * math.pi * arm / rule.targets for arm in range(rule.targets)]
    arms = [QPointF(math.cos(angle), math.sin(angle)) for angle in angles]
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.center())
    for number, arm in enumerate(arms):
        painter.setPen(QPen(QColor(colours.line), max(1.5, size / 12)))
        painter.setBrush(QColor(colours.line))
        painter.drawLine(QLineF(QPointF(), arm * length))
        for position in range(rule.positions // 2):
            at = arm * (length * position / (rule.positions // 2))
            painter.drawEllipse(at, size / 10, size / 10)
        fill = colours.accent if number == scene.goal else colours.surface
        painter.setPen(QPen(QColor(colours.muted), max(1.5, size / 12)))
        painter.setBrush(QColor(fill))
        painter.drawEllipse(arm * length, size, size)
    painter.translate(arms[place.arm] * (length * place.distance / rule.reach))
    painter.scale(size, size)
    if scene.ended:
        _paint_result(painter, scene.reached == scene.goal)
        return
    # On its way back to the centre it still points at the target that it is making for.
    painter.rotate(math.degrees(angles[place.heading]))
    painter.setPen(QPen(QColor(colours.surface), 0.08))
    painter.setBrush(QColor(colours.text))
    outline = ((0.85, 0), (-0.6, 0.65), (-0.25, 0), (-0.6, -0.65))
    painter.drawPolygon(QPolygonF([QPointF(*point) for point in outline]))


def _paint_result(painter: QPainter, hit: bool) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme().good if hit else theme().danger))
    painter.drawEllipse(QPointF(), 1.1, 1.1)
    painter.setPen(QPen(QColor(theme().surface), 0.2, c=Qt.PenCapStyle.RoundCap))
    tick = (QLineF(-0.5, 0, -0.15, 0.4), QLineF(-0.15, 0.4, 0.5, -0.4))
    cross = (QLineF(-0.4, -0.4, 0.4, 0.4), QLineF(-0.4, 0.4, 0.4, -0.4))
    for line in tick if hit else cross:
        painter.drawLine(line)
