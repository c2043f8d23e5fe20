"""What the subject sees: the cue and the feedback, and nothing of the operator's."""

from collections.abc import Callable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from bcigui.control.bar_trial import BAR
from bcigui.experiment.feedback.bar_feedback import BarScene
from bcigui.experiment.runs.cueing import Prompt, Showing
from bcigui.experiment.snapshot import Status
from bcigui.loop.feedback import FEEDBACK
from bcigui.recordings.trials import REST
from bcigui.sources.lsl.receiver import Link
from bcigui.ui.drawing.bar_view import WORDS, paint_bar
from bcigui.ui.drawing.cursor_track import paint_scene
from bcigui.ui.drawing.evidence_bars import EvidenceBars
from bcigui.ui.drawing.rest_sign import RestSign
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.feedback_views import FeedbackStage
from bcigui.ui.theme import theme
from bcigui.ui.widgets import column, label


class CueView(QWidget):
    """A prompt, or some words in its place."""

    def __init__(self, painted: Callable[[Prompt], object]) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._painted = painted
        self.prompt: Prompt | None = None
        self.words = ""
        self._tasks: tuple[str, ...] = ()
        self.bar: BarScene | None = None

    def show_bar(self, scene: BarScene | None) -> None:
        """It takes the prompt's place, as it holds the cross and the cue too."""
        if scene != self.bar:
            self.bar = scene
            self.update()

    def show_prompt(self, prompt: Prompt | None, tasks: tuple[str, ...], words: str) -> None:
        if (prompt, tasks, words) != (self.prompt, self._tasks, self.words):
            self.prompt, self._tasks, self.words = prompt, tasks, words
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        prompt, centre = self.prompt, QRectF(self.rect()).center()
        unit = min(self.height(), self.width() * 0.6)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.bar:
                paint_bar(painter, QRectF(self.rect()), self.bar)
            elif prompt and prompt.scene:
                paint_scene(painter, QRectF(self.rect()), prompt.scene)
            elif prompt and prompt.task:
                self._paint_task(painter, prompt.task, centre, unit)
            elif prompt and prompt.showing == Showing.CROSS:
                painter.setPen(QPen(QColor(theme().text), max(2, unit / 90)))
                for arm in (QPointF(unit / 12, 0), QPointF(0, unit / 12)):
                    painter.drawLine(QLineF(centre - arm, centre + arm))
            else:
                size = min(self.height() / 3, self.width() / 22)
                self._paint_text(painter, self.words, QRectF(self.rect()), size, theme().muted)
        if prompt:
            self._painted(prompt)

    def _paint_task(self, painter: QPainter, task: str, centre: QPointF, unit: float) -> None:
        """Centred whatever the task, so that the eyes have no reason to move."""
        style = task_styles(self._tasks)[self._tasks.index(task)]
        style.paint(painter, centre - QPointF(0, 0.13 * unit), 0.4 * unit)
        box = QRectF(0, centre.y() + 0.12 * unit, self.width(), 0.3 * unit)
        self._paint_text(painter, task, box, max(12, 0.16 * unit), theme().text)

    def _paint_text(
        self, painter: QPainter, text: str, box: QRectF, size: float, colour: str
    ) -> None:
        font = self.font()
        font.setPixelSize(max(9, int(min(size, 1.5 * box.width() / max(1, len(text))))))
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


class SubjectView(QWidget):
    """`painted` is called from within each painting of a prompt."""

    def __init__(self, painted: Callable[[Prompt], object]) -> None:
        super().__init__()
        self.cue = CueView(painted)
        self.stage = FeedbackStage()
        self.bars = EvidenceBars(numbers=False)
        self.rest = RestSign()
        # On a single monitor this covers the operator's window, and its Release.
        self.stopped = label("The feedback is stopped. Ctrl+G releases it.", "heading", wrap=True)
        self.stopped.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._layout = column(margin=10)
        self._layout.addWidget(self.cue, 1)
        self._layout.addWidget(self.rest, 0, Qt.AlignmentFlag.AlignHCenter)
        self._layout.addWidget(self.stage, 2)
        self._layout.addWidget(self.bars)
        self._layout.addWidget(self.stopped)
        self.setLayout(self._layout)
        self.show_status(None)

    def show_status(self, status: Status | None, only_trials: bool = False) -> None:
        """With `only_trials`, no other feedback distracts the subject between runs."""
        cueing = status.run.cueing if status and status.run else None
        flowing = status is not None and (status.link is None or status.link.state == Link.LIVE)
        feedback = bool(status and status.snapshot.model)
        bar = (
            status.snapshot.scenes.get(BAR) if status and status.snapshot.feedback == BAR else None
        )
        self.cue.show_bar(bar if not cueing or cueing.protocol.bar else None)
        feedback &= not (bar or (only_trials and not (status and status.run)))
        if cueing:
            tasks = (*cueing.protocol.tasks, *[REST] * cueing.protocol.pause_is_rest)
            self.cue.show_prompt(cueing.prompt, tasks, WORDS.get(cueing.prompt.showing, ""))
            feedback &= cueing.protocol.feedback and cueing.protocol.order != "cursor"
        else:
            feedback &= flowing
            self.cue.show_prompt(None, (), "Relax")
        stopped = bool(status and status.snapshot.stopped)
        self.stopped.setVisible(feedback and stopped)
        snapshot = status.snapshot if status and feedback and not stopped else None
        name, scenes = (snapshot.feedback, snapshot.scenes) if snapshot else ("", {})
        shown = name in scenes and self.stage.show_scene(name, scenes[name])
        evidence = snapshot if shown and FEEDBACK.load(name).shows_evidence else None
        self.cue.setVisible(bool(cueing) or not shown)
        self.stage.setVisible(shown)
        self.bars.setVisible(evidence is not None)
        self.rest.show_snapshot(evidence)
        if evidence:
            height = max(24, self.height() // 16)
            self.bars.set_height(height)
            self.rest.set_height(height)
            self.bars.show_snapshot(evidence)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surface))
