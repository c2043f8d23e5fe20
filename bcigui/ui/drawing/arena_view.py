"""The robot in its arena, seen from above."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
    QTransform,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from bcigui.control.commands import Command
from bcigui.control.drive import DriveView
from bcigui.ui.theme import faded, theme

_KEYS: dict[int, Command] = {
    Qt.Key.Key_Left: Command.LEFT,
    Qt.Key.Key_Right: Command.RIGHT,
    Qt.Key.Key_Up: Command.FORWARD,
    Qt.Key.Key_Down: Command.STOP,
}
_NOSE = QPolygonF([QPointF(0.8, 0), QPointF(-0.45, 0.55), QPointF(-0.2, 0), QPointF(-0.45, -0.55)])


class ArenaView(QWidget):
    """Draws a drive, and takes the arrow keys while it has the focus."""

    key_changed = Signal(object)
    """The command of the arrow key that is held, or None."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(200, 100)
        self.setAccessibleName("Arena")
        self.drive: DriveView | None = None
        self._held: list[Command] = []
        self._plan_for: object = None
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_drive(self, drive: DriveView) -> None:
        self.drive = drive
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _KEYS:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self._hold([*self._held, _KEYS[event.key()]])

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() in _KEYS and not event.isAutoRepeat():
            self._hold([command for command in self._held if command != _KEYS[event.key()]])

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._hold([])

    def _hold(self, commands: list[Command]) -> None:
        before, self._held = self._held, commands
        if commands[-1:] != before[-1:]:
            self.key_changed.emit(commands[-1] if commands else None)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (drive := self.drive) is None:
            return
        arena = drive.arena
        scale = min((self.width() - 8) / arena.width, (self.height() - 8) / arena.height)
        left = (self.width() - scale * arena.width) / 2
        to_pixels = QTransform(
            scale, 0, 0, -scale, left, (self.height() + scale * arena.height) / 2
        )
        ratio = self.devicePixelRatioF()
        if self._plan_for != (setting := (self.size(), ratio, theme(), drive.target)):
            self._plan_for, self._plan = setting, QPixmap(self.size() * ratio)
            self._plan.setDevicePixelRatio(ratio)
            self._plan.fill(QColor(theme().surface))
            with QPainter(self._plan) as painter:
                painter.setFont(self.font())
                _paint_plan(painter, drive, to_pixels)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._plan)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(to_pixels)
            _paint_robot(painter, drive, 1 / scale)


def _paint_plan(painter: QPainter, drive: DriveView, to_pixels: QTransform) -> None:
    """What stays until the next target: floor, walls, obstacles and the target."""
    arena = drive.arena
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    floor = to_pixels.mapRect(QRectF(0, 0, arena.width, arena.height))
    painter.fillRect(floor, faded(theme().window, 0.7))
    painter.setPen(faded(theme().muted, 0.8))
    for name, x, y in arena.rooms:
        at = to_pixels.map(QPointF(x, y))
        painter.drawText(
            QRectF(at.x() - 80, at.y() - 20, 160, 40), Qt.AlignmentFlag.AlignCenter, name
        )
    painter.setTransform(to_pixels)
    painter.setPen(QPen(QColor(theme().muted), 0.08, c=Qt.PenCapStyle.RoundCap))
    painter.drawLines([QLineF(*wall) for wall in arena.walls])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(theme().muted, 0.55))
    for x, y, radius in arena.obstacles:
        painter.drawEllipse(QPointF(x, y), radius, radius)
    for share, colour in ((1.0, theme().danger), (0.66, theme().surface), (0.33, theme().danger)):
        painter.setBrush(QColor(colour))
        radius = share * arena.target_radius
        painter.drawEllipse(QPointF(*drive.target), radius, radius)


def _paint_robot(painter: QPainter, drive: DriveView, pixel: float) -> None:
    """With its trail and beams. The painter is in metres, and `pixel` is one pixel in those."""
    centre = QPointF(drive.x, drive.y)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    trail = drive.trail[::-4]
    for start in range(0, len(trail) - 1, 30):
        piece = trail[start : start + 31]
        painter.setPen(
            QPen(faded(theme().accent, 0.8 - start / 320), 2 * pixel, c=Qt.PenCapStyle.FlatCap)
        )
        painter.drawPolyline([QPointF(x, y) for x, y in piece.tolist()])
    painter.setPen(QPen(faded(theme().accent, 0.3), pixel))
    painter.drawLines([QLineF(centre, QPointF(x, y)) for x, y in drive.sensors.tolist()])
    painter.translate(centre)
    painter.rotate(math.degrees(drive.heading))
    painter.scale(drive.radius, drive.radius)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme().accent))
    painter.drawEllipse(QPointF(0, 0), 1.0, 1.0)
    painter.setBrush(QColor(theme().on_accent))
    painter.drawPolygon(_NOSE)
