"""One bar for each task: how much the decoder believes in it. The decided task is outlined."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from bcigui.control.subject_words import Wording
from bcigui.experiment.snapshot import Snapshot
from bcigui.scoring.metrics import UNKNOWN
from bcigui.ui.drawing.task_styles import reading_order, task_styles
from bcigui.ui.theme import faded, theme


class EvidenceBars(QWidget):
    """The latest belief in each task. The bars empty half a second after the last pattern."""

    def __init__(self, numbers: bool = True) -> None:
        super().__init__()
        self.setFixedHeight(26)
        self._numbers = numbers
        self.wording = Wording()
        self._tasks: tuple[str, ...] = ()
        self.belief = np.empty(0)
        self._label = UNKNOWN

    def set_height(self, height: int) -> None:
        if height != self.height():
            font = self.font()
            font.setPixelSize(height // 2)
            self.setFont(font)
            self.setFixedHeight(height)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        before = (self._tasks, self.belief.tolist(), self._label)
        self._tasks = snapshot.model.tasks if snapshot.model else ()
        self.belief, self._label = np.zeros(len(self._tasks)), UNKNOWN
        decoded = snapshot.decoded
        if decoded and snapshot.time - decoded.time[-1] < 0.5:
            self.belief = np.nan_to_num(decoded.belief[-1])
            self._label = int(next(iter(decoded.label[decoded.is_decision][::-1]), UNKNOWN))
        if before != (self._tasks, self.belief.tolist(), self._label):
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        styles, width = task_styles(self._tasks), self.width() / max(1, len(self._tasks))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for position, task in enumerate(reading_order(self._tasks)):
                box = QRectF(position * width, 0, width, self.height()).adjusted(2, 1, -2, -1)
                filled = QRectF(
                    box.left(), box.top(), box.width() * self.belief[task], box.height()
                )
                painter.fillRect(box, QColor(theme().window))
                painter.fillRect(filled, faded(styles[task].colour, 0.45))
                if task == self._label:
                    painter.setPen(QPen(QColor(styles[task].colour), 2))
                    painter.drawRect(box)
                size = box.height()
                painter.setPen(QColor(theme().text))
                styles[task].paint(
                    painter, QPointF(box.left() + size / 2, box.center().y()), size / 2
                )
                text, room = box.adjusted(size, 0, -6, 0), box.width() - size - 6
                if self._numbers and room > 4 * size:
                    share = f"{100 * self.belief[task]:.0f} %"
                    painter.drawText(
                        text, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, share
                    )
                    room -= self.fontMetrics().horizontalAdvance("100 % ")
                name = self.fontMetrics().elidedText(
                    self.wording.cue(self._tasks[task]), Qt.TextElideMode.ElideRight, int(room)
                )
                painter.drawText(text, Qt.AlignmentFlag.AlignVCenter, name)
