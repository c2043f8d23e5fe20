"""The balloons' view. Only the window imports it."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget


class BalloonView(QWidget):
    """The balloons side by side, each above its task."""

    scene: tuple[tuple[str, float, int], ...] = ()

    def show_scene(self, scene: list[tuple[str, float, int]]) -> None:
        self.scene = tuple(scene)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, height = self.width() / max(1, len(self.scene)), self.height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setBrush(QColor("#3b82c4"))
            font = painter.font()
            font.setPixelSize(max(12, height // 20))
            painter.setFont(font)
            for number, (task, size, bursts) in enumerate(self.scene):
                radius = (0.05 + 0.35 * size) * min(width, height)
                painter.drawEllipse(QPointF((number + 0.5) * width, 0.43 * height), radius, radius)
                below = QRectF(number * width, 0.85 * height, width, 0.15 * height)
                painter.drawText(below, Qt.AlignmentFlag.AlignCenter, f"{task}: {bursts} burst")
