"""A feedback trial as the subject sees it: cross, cue, bar and result, all at the centre."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from bcigui.experiment.feedback.bar_feedback import BarScene
from bcigui.experiment.runs.cueing import Showing
from bcigui.recordings.trials import is_rest
from bcigui.ui.drawing.cue_signs import Sign, cue_styles, named_ways, paint_sign
from bcigui.ui.drawing.task_styles import TaskStyle, task_styles
from bcigui.ui.theme import faded, theme

WORD_KEYS = {
    "": "relax",
    Showing.READY.value: "ready",
    Showing.PAUSED.value: "pause",
    Showing.BREAK.value: "break",
    Showing.RESULT.value: "not_counted",
    Showing.SCORE.value: "finished",
}
"""What is said at a prompt that has nothing else to show."""
_ANGLES = {"left": 180, "right": 0, "up": 270, "down": 90}
_HUB, _END, _THICKNESS = 0.15, 0.46, 0.1  # of the unit; short, so that the eyes can stay
_MARKS = {
    "hit": [[(-1, 0), (-0.3, 0.7), (1, -0.7)]],
    "miss": [[(-0.7, -0.7), (0.7, 0.7)], [(-0.7, 0.7), (0.7, -0.7)]],
    "timeout": [[(-0.6, -0.8), (0.6, -0.8), (-0.6, 0.8), (0.6, 0.8), (-0.6, -0.8)]],
}


def directions(tasks: Sequence[str]) -> dict[str, str]:
    """A task goes to the side that it names, or else where its symbol points, or else anywhere."""
    moving = [task for task in tasks if not is_rest(task)]
    shapes = {task: style.shape for task, style in zip(tasks, task_styles(tasks), strict=False)}
    taken: dict[str, str] = {}
    for wishes in (
        named_ways,
        lambda task: [shapes[task]],
        lambda task: _ANGLES,
    ):
        for task in moving:
            free = [way for way in wishes(task) if way in _ANGLES and way not in taken.values()]
            if free and task not in taken:
                taken[task] = free[0]
    return taken


def outcome_colour(outcome: str) -> str:
    return {"hit": theme().good, "miss": theme().danger}.get(outcome, theme().muted)


def paint_bar(
    painter: QPainter, area: QRectF, scene: BarScene, pictures: Mapping[str, Sign]
) -> None:
    unit, showing = min(area.height(), area.width()), scene.stage.showing
    painter.save()
    painter.translate(area.center())
    if showing == Showing.CROSS.value:
        painter.setPen(QPen(QColor(theme().text), max(2, unit / 90)))
        for arm in (QPointF(unit / 12, 0), QPointF(0, unit / 12)):
            painter.drawLine(QLineF(-arm, arm))
    elif scene.cued:
        _paint_trial(painter, unit, scene, scene.cued, pictures.get(scene.cued))
    elif showing == Showing.SCORE.value and (score := scene.score):
        text = scene.wording.say("score", hits=score.hits, trials=score.trials)
        _write(painter, text, 0, 0.12 * unit, 0.9 * area.width(), theme().text)
    elif key := WORD_KEYS.get(showing):
        _write(painter, scene.wording.say(key), 0, 0.08 * unit, 0.9 * area.width(), theme().muted)
    painter.restore()


def _paint_trial(
    painter: QPainter, unit: float, scene: BarScene, cued: str, picture: Sign | None
) -> None:
    tasks, hub = scene.rule.tasks, _HUB * unit
    ways = directions(tasks)
    styles = cue_styles(tasks, ways)
    for task, way in ways.items():
        painter.save()
        painter.rotate(_ANGLES[way])
        track = QRectF(hub, -_THICKNESS * unit / 2, _END * unit - hub, _THICKNESS * unit)
        live = bool(scene.moving or scene.result)
        _paint_arm(painter, track, styles[task], scene.reach.get(task, 0), task == cued, live)
        painter.restore()
    result = scene.result
    colour = outcome_colour(result.outcome) if result else theme().line
    painter.setPen(QPen(QColor(colour), max(2, unit / 120)))
    painter.setBrush(QColor(theme().surface))
    painter.drawEllipse(QPointF(), hub, hub)
    middle = QPointF(0, -0.3 * hub)
    if result:
        pen = QPen(QColor(colour), max(2, hub / 10))
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        for line in _MARKS[result.outcome]:
            painter.drawPolyline(QPolygonF([middle + QPointF(x, y) * 0.38 * hub for x, y in line]))
    else:
        paint_sign(painter, styles[cued] if picture is None else picture, middle, 0.85 * hub)
    text = scene.wording.say(result.outcome) if result else scene.wording.cue(cued)
    _write(painter, text, 0.38 * hub, 0.36 * hub, 1.55 * hub, theme().text)


def _paint_arm(
    painter: QPainter, track: QRectF, style: TaskStyle, reach: float, wanted: bool, live: bool
) -> None:
    """Its end is the threshold. It is only an outline until the bar may move."""
    inset = track.adjusted(-track.height() / 4, 0, 0, 0)  # under the hub, which is round
    if live:
        painter.fillRect(inset, faded(theme().line, 0.45))
    if reach > 0.005:
        painter.fillRect(inset.adjusted(0, 0, (reach - 1) * track.width(), 0), QColor(style.colour))
    painter.setPen(QPen(QColor(theme().line), 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(inset)
    if wanted:
        width, half = track.height() / 7, 0.8 * track.height()
        painter.fillRect(QRectF(track.right(), -half, width, 2 * half), QColor(style.colour))


def _write(painter: QPainter, text: str, y: float, size: float, room: float, colour: str) -> None:
    font = painter.font()
    font.setPixelSize(max(9, int(size)))
    width = QFontMetricsF(font).horizontalAdvance(text)
    font.setPixelSize(max(9, int(size * min(1, room / max(1, width)))))
    painter.setFont(font)
    painter.setPen(QColor(colour))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
    painter.drawText(QRectF(-room / 2, y - size, room, 2 * size), flags, text)


class BarView(QWidget):
    """The view of the feedback 'bar'."""

    def __init__(self) -> None:
        super().__init__()
        self.scene: BarScene | None = None

    def show_scene(self, scene: BarScene) -> None:
        if scene != self.scene:
            self.scene = scene
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.scene:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                paint_bar(painter, QRectF(self.rect()), self.scene, {})
