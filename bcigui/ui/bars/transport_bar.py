"""Play, pause, seek and speed, for a replay or the simulated subject."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QProxyStyle, QSlider, QStyle, QToolButton, QWidget

from bcigui.evaluation.wording import clock_text
from bcigui.experiment.engine.requests import Play, Seek, SetSkill, SetSpeed
from bcigui.experiment.rigs.rig import FASTEST, SPEEDS
from bcigui.ui.drawing.icons import transport_icon
from bcigui.ui.theme import theme
from bcigui.ui.widgets import choice, holder, label, row, select, set_tip
from bcigui.ui.workbench import Workbench

_TICKS_A_SECOND = 4


class _JumpToClick(QProxyStyle):
    """A click moves the slider there, and not by a page."""

    def styleHint(self, hint: QStyle.StyleHint, *others: object) -> int:
        if hint == QStyle.StyleHint.SH_Slider_AbsoluteSetButtons:
            return Qt.MouseButton.LeftButton.value
        return super().styleHint(hint, *others)  # type: ignore[arg-type]


class TransportBar(QWidget):
    """It is hidden for an amplifier, which sets its own pace."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._icons_for: object = None
        self._adapted_to: object = None
        self.rewind = QToolButton(autoRaise=True)
        self.rewind.clicked.connect(lambda: self.seek(0))
        self.play = QToolButton(autoRaise=True)
        self.play.clicked.connect(self.toggle)
        for control, name in ((self.rewind, "Back to the start"), (self.play, "Play or pause")):
            control.setAccessibleName(name)
            set_tip(control, name)
        self.position = QSlider(Qt.Orientation.Horizontal)
        self.position.setTracking(False)
        self.position.setAccessibleName("Position")
        self.position.setSingleStep(_TICKS_A_SECOND)
        self.position.setPageStep(10 * _TICKS_A_SECOND)
        self._slider_style = _JumpToClick("Fusion")
        self._slider_style.setParent(self)
        self.position.setStyle(self._slider_style)
        self.position.valueChanged.connect(lambda ticks: self.seek(ticks / _TICKS_A_SECOND))
        self.time = label()
        speeds = [("Fastest" if speed == FASTEST else f"{speed:g}×", speed) for speed in SPEEDS]
        self.speed = choice(speeds, 1.0, self._set_speed, "Speed")
        self.skill = QSlider(Qt.Orientation.Horizontal)
        self.skill.setMaximum(100)
        self.skill.setFixedWidth(160)
        self.skill.setAccessibleName("Skill")
        self.skill.valueChanged.connect(self._set_skill)
        self._skill_text = label(tip="How clearly the simulated subject's EEG shows its tasks.")
        self._skill_box = holder(row(None, self._skill_text, self.skill))

        layout = row(self.rewind, self.play, self.position, self.time, self.speed, self._skill_box)
        self.setLayout(layout)
        bench.changed.connect(self._adapt)
        bench.ticked.connect(self._follow)
        self._adapt()

    def toggle(self) -> None:
        if (status := self._bench.status) and status.transport:
            self._bench.send(Play(not status.transport.playing))

    def seek(self, seconds: float) -> None:
        if self._bench.recording:
            self._bench.send(Seek(seconds))

    def _set_speed(self) -> None:
        self._bench.send(SetSpeed(self.speed.currentData()))

    def _set_skill(self, percent: int) -> None:
        self._skill_text.setText(f"Simulated subject's skill {percent} %")
        self._bench.send(SetSkill(percent / 100))

    def _adapt(self) -> None:
        rig, status = self._bench.rig, self._bench.status
        transport, skill = status and status.transport, rig.skill if rig else None
        self.setVisible(bool(transport))
        self.rewind.setVisible(bool(self._bench.recording))
        self.position.setVisible(bool(self._bench.recording))
        self._skill_box.setVisible(skill is not None)
        if rig is self._adapted_to:  # only the model is another
            return
        self._adapted_to = rig
        if transport:
            select(self.speed, transport.speed)
        if skill is not None:
            self.skill.setValue(round(100 * skill))
            self._set_skill(self.skill.value())

    def _follow(self) -> None:
        status = self._bench.status
        if not status or not (transport := status.transport):
            return
        if self._icons_for != (transport.playing, theme()):
            self._icons_for = (transport.playing, theme())
            self.play.setIcon(transport_icon("pause" if transport.playing else "play"))
            self.rewind.setIcon(transport_icon("rewind"))
        text = clock_text(status.snapshot.time)
        if transport.duration is not None:
            text += f" / {clock_text(transport.duration)}"
            if not (self.position.isSliderDown() or transport.seeking):
                with QSignalBlocker(self.position):
                    self.position.setMaximum(round(transport.duration * _TICKS_A_SECOND))
                    self.position.setValue(round(status.snapshot.time * _TICKS_A_SECOND))
        self.time.setText("Seeking…" if transport.seeking else text)
