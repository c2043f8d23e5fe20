"""What the subject sees: the cue and the feedback, and nothing of the operator's."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from bcigui.control.bar_trial import BAR
from bcigui.control.commands import default_commands
from bcigui.control.subject_words import Wording
from bcigui.experiment.feedback.bar_feedback import BarScene
from bcigui.experiment.feedback.robot_feedback import ROBOT
from bcigui.experiment.runs.cueing import CueingView, Prompt, Showing
from bcigui.experiment.snapshot import Snapshot, Status
from bcigui.loop.feedback import FEEDBACK
from bcigui.sources.lsl.receiver import Link
from bcigui.ui.drawing.bar_view import WORD_KEYS, paint_bar
from bcigui.ui.drawing.cue_signs import WAYS, Sign, cue_styles, paint_sign
from bcigui.ui.drawing.cursor_track import paint_scene
from bcigui.ui.drawing.evidence_bars import EvidenceBars
from bcigui.ui.drawing.rest_sign import RestSign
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
        self.sign: Sign | None = None
        self.pictures: Mapping[str, Sign] = {}
        self.bar: BarScene | None = None

    def show_bar(self, scene: BarScene | None) -> None:
        """It takes the prompt's place, as it holds the cross and the cue too."""
        if scene != self.bar:
            self.bar = scene
            self.update()

    def show_prompt(self, prompt: Prompt | None, words: str, sign: Sign | None = None) -> None:
        same_sign = type(sign) is type(self.sign) and sign == self.sign
        if not (same_sign and (prompt, words) == (self.prompt, self.words)):
            self.prompt, self.words, self.sign = prompt, words, sign
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        prompt, centre = self.prompt, QRectF(self.rect()).center()
        unit = min(self.height(), self.width() * 0.6)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.bar:
                paint_bar(painter, QRectF(self.rect()), self.bar, self.pictures)
            elif prompt and prompt.scene:
                paint_scene(painter, QRectF(self.rect()), prompt.scene)
            elif prompt and prompt.task:
                self._paint_task(painter, centre, unit)
            elif prompt and prompt.showing == Showing.CROSS:
                self._paint_cross(painter, centre, unit)
            else:
                size = min(self.height() / 3, self.width() / 22)
                self._paint_text(painter, self.words, QRectF(self.rect()), size, theme().muted)
        if prompt:
            self._painted(prompt)

    def _paint_task(self, painter: QPainter, centre: QPointF, unit: float) -> None:
        """Centred whatever the task, so that the eyes have no reason to move."""
        box, size, colour = (
            QRectF(0, centre.y() + 0.12 * unit, self.width(), 0.3 * unit),
            0.16,
            theme().text,
        )
        if self.sign is None:  # a baseline, in which the words should not draw the eye
            self._paint_cross(painter, centre, unit)
            size, colour = 0.06, theme().muted
        elif self.words:
            paint_sign(painter, self.sign, centre - QPointF(0, 0.13 * unit), 0.4 * unit)
        else:
            paint_sign(painter, self.sign, centre, 0.6 * unit)
        self._paint_text(painter, self.words, box, max(12, size * unit), colour)

    def _paint_cross(self, painter: QPainter, centre: QPointF, unit: float) -> None:
        painter.setPen(QPen(QColor(theme().text), max(2, unit / 90)))
        for arm in (QPointF(unit / 12, 0), QPointF(0, unit / 12)):
            painter.drawLine(QLineF(centre - arm, centre + arm))

    def _paint_text(
        self, painter: QPainter, text: str, box: QRectF, size: float, colour: str
    ) -> None:
        font = self.font()
        font.setPixelSize(max(9, int(size)))
        needed = QFontMetricsF(font).size(0, text)
        share = min(
            1, 0.95 * box.width() / max(1, needed.width()), box.height() / max(1, needed.height())
        )
        font.setPixelSize(max(9, int(size * share)))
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
        self.stopped = label(tone="heading", wrap=True)
        self.wording = Wording()
        """Of the protocol that runs, or that was last chosen."""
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
        if status and cueing:
            self._show_cueing(cueing, status.snapshot)
            feedback &= cueing.protocol.feedback and cueing.protocol.order != "cursor"
        else:
            feedback &= flowing
            self.cue.show_prompt(None, self.wording.say("relax"))
        stopped = bool(status and status.snapshot.stopped)
        self.stopped.setText(self.wording.say("stopped"))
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
            self.rest.set_height(height, self.wording.say("rest_recognised"))
            self.bars.wording = self.wording
            self.bars.show_snapshot(evidence)

    def _show_cueing(self, cueing: CueingView, snapshot: Snapshot) -> None:
        protocol, prompt = cueing.protocol, cueing.prompt
        self.wording = protocol.wording
        if not (task := prompt.task):
            key = WORD_KEYS.get(prompt.showing.value)
            self.cue.show_prompt(prompt, self.wording.say(key) if key else "")
            return
        sign = self.cue.pictures.get(task)
        if sign is None and not protocol.baseline:
            robot = snapshot.scenes.get(ROBOT)
            commands = robot.commands if robot and task in robot.commands else None
            commands = commands or default_commands(protocol.shown_tasks)
            sign = cue_styles(protocol.shown_tasks, {task: WAYS.get(commands[task])})[task]
        self.cue.show_prompt(prompt, self.wording.cue(task), sign)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surface))
