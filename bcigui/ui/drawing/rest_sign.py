"""Shows that rest was recognised. It fades in and out, so that it does not flicker."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from bcigui.control.subject_words import WORDS
from bcigui.experiment.snapshot import Snapshot
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.recordings.trials import rest_number
from bcigui.ui.drawing.task_styles import UNKNOWN_STYLE, task_styles
from bcigui.ui.theme import faded, theme


class RestSign(QWidget):
    """A badge that is as opaque as rest is frequent among the latest decisions.

    It keeps its place for as long as the model knows rest, so that nothing jumps.
    """

    def __init__(self) -> None:
        super().__init__()
        self.strength = 0.0
        """The share of rest among the last second's decisions."""
        self._style = UNKNOWN_STYLE
        self._text = WORDS["rest_recognised"]
        self.setAccessibleName(self._text)
        self.set_height(22)
        self.hide()

    def set_height(self, height: int, text: str = WORDS["rest_recognised"]) -> None:
        if (height, text) != (self.maximumHeight(), self._text):
            self._text = text
            font = self.font()
            font.setPixelSize(round(0.56 * height))
            self.setFont(font)
            self.setFixedSize(self.fontMetrics().horizontalAdvance(text) + 2 * height, height)

    def show_snapshot(self, snapshot: Snapshot | None) -> None:
        tasks = snapshot.model.tasks if snapshot and snapshot.model else ()
        rest, strength = rest_number(tasks), 0.0
        if rest is not None and snapshot and snapshot.decoded:
            self._style = task_styles(tasks)[rest]
            recent = snapshot.decoded[-PATTERN_RATE:].decisions()
            strength = float(np.mean(recent.label == rest)) if len(recent) else 0.0
        self.setVisible(rest is not None)
        if strength != self.strength:
            self.strength = strength
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        box, size = QRectF(self.rect()), self.height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setOpacity(self.strength)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(faded(self._style.colour, 0.2))
            painter.drawRoundedRect(box, size / 2, size / 2)
            self._style.paint(painter, QPointF(0.75 * size, size / 2), size / 2, self.strength)
            painter.setPen(QColor(theme().text))
            painter.drawText(
                box.adjusted(1.3 * size, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self._text
            )
