"""Play, pause, seek and speed, for a replay or the simulated subject."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QProxyStyle, QSlider, QStyle, QToolButton, QWidget

from bcigui.evaluation.wording import clock_text
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.rig import FASTEST, SPEEDS, PacedRig
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.ui.drawing.icons import transport_icon
from bcigui.ui.drawing.theme import theme
from bcigui.ui.widgets import choice, holder, label, row, select, set_tip
from bcigui.ui.workbench import Workbench

_TICKS_A_SECOND = 4


class _JumpToClick(QProxyStyle):
    def styleHint(self, hint: QStyle.StyleHint, *others: object) -> int:
        if hint == QStyle.StyleHint.SH_Slider_AbsoluteSetButtons:
            return Qt.MouseButton.LeftButton.value
        return super().styleHint(hint, *others)  # type: ignore[arg-type]


class TransportBar(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._icons_for: object = None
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
        rig, status = self._bench.rig, self._bench.status
        if isinstance(rig, PacedRig) and status and status.transport:
            self._bench.ask(rig.set_playing, not status.transport.playing)

    def seek(self, seconds: float) -> None:
        if isinstance(rig := self._bench.rig, ReplayRig):
            self._bench.ask(rig.seek, seconds)

    def _set_speed(self) -> None:
        if isinstance(rig := self._bench.rig, PacedRig):
            self._bench.ask(rig.set_speed, self.speed.currentData())

    def _set_skill(self, percent: int) -> None:
        self._skill_text.setText(f"Simulated subject's skill {percent} %")
        if isinstance(rig := self._bench.rig, SimulatedRig):
            self._bench.ask(rig.set_skill, percent / 100)

    def _adapt(self) -> None:
        rig = self._bench.rig
        self.setVisible(isinstance(rig, PacedRig))
        self.rewind.setVisible(isinstance(rig, ReplayRig))
        self.position.setVisible(isinstance(rig, ReplayRig))
        self._skill_box.setVisible(isinstance(rig, SimulatedRig))
        if isinstance(rig, PacedRig):
            select(self.speed, rig.speed)
        if isinstance(rig, SimulatedRig):
            self.skill.setValue(round(100 * rig.subject.skill))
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
