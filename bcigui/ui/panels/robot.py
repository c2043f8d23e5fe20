"""The feedback panel: the robot, who drives it, how well, and on what evidence."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QFormLayout, QSlider, QWidget

from bcigui.control.commands import Command
from bcigui.control.drive import DriveView
from bcigui.experiment.feedback.robot_feedback import ROBOT, RobotView, set_commands
from bcigui.loop.changes import HandOver, PressKey, SetCaution
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.ui import glossary
from bcigui.ui.drawing.arena_view import ArenaView
from bcigui.ui.drawing.evidence_bars import EvidenceBars
from bcigui.ui.drawing.rest_sign import RestSign
from bcigui.ui.panel import NO_SOURCE, Panel
from bcigui.ui.panels.feedback_choice import feedback_choice
from bcigui.ui.widgets import (
    STRETCH,
    Dialog,
    ShortLabel,
    allow,
    button,
    choice,
    column,
    label,
    row,
    select,
    set_tip,
)
from bcigui.ui.workbench import Workbench

_CAUTION_STEPS = 10
_COMMAND_NAMES = {
    Command.LEFT: "Turn left",
    Command.RIGHT: "Turn right",
    Command.FORWARD: "Go forward",
    Command.STOP: "Stop",
    Command.NONE: "No command",
}


class CommandDialog(Dialog):
    """Asks what each task commands."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, commands: Mapping[str, Command]) -> None:
        super().__init__(parent, "Commands")
        options = [(text, command.value) for command, text in _COMMAND_NAMES.items()]
        self.boxes = {task: choice(options, command.value) for task, command in commands.items()}
        form = QFormLayout()
        for task, box in self.boxes.items():
            form.addRow(label(task), box)
        note = label("If no task goes forward, the robot cruises forward by itself.", "muted", True)
        self.set_content(form, note)

    def accept(self) -> None:
        self.chosen.emit({task: Command(box.currentData()) for task, box in self.boxes.items()})
        super().accept()


class RobotPanel(Panel):
    """The arena takes the arrow keys when it has the focus."""

    title = "Robot"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.arena = ArenaView()
        self.arena.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.arena.key_changed.connect(self._press)
        self.bars = EvidenceBars()
        self.rest = RestSign()
        self.feedback = feedback_choice(bench)
        drivers = [("Decoder drives", False), ("Arrow keys drive", True)]
        tip = "Each driver has its own robot on the same course, so that their results compare."
        self.driver = choice(drivers, False, self._set_driver, tip)
        self.commands_button = button("Commands…", self._edit_commands)
        self._shown_caution, self._shown_driver = 0.0, False
        self.result = ShortLabel()
        self.other_result = ShortLabel("muted")
        set_tip(self.result, f"Efficiency: {glossary.PATH_EFFICIENCY}")
        self.caution = QSlider(Qt.Orientation.Horizontal)
        self.caution.setRange(0, _CAUTION_STEPS)
        self.caution.setPageStep(2)
        self.caution.setTracking(False)
        self.caution.setMinimumWidth(50)
        self.caution.setMaximumWidth(110)
        self.caution.setAccessibleName("Caution")
        self.caution.valueChanged.connect(self._set_caution)
        top = row(self.feedback, self.driver, self.commands_button, STRETCH)
        top.addLayout(row("Quick", self.caution, "Careful"))
        results = row(self.result, STRETCH, self.rest)
        self.set_content(
            column(top, results, self.other_result, self.arena, self.bars, margin=4, spacing=2)
        )

    @property
    def _robot(self) -> RobotView | None:
        return self.bench.snapshot.scenes.get(ROBOT) if self.bench.snapshot else None

    def missing(self) -> str | None:
        return None if self._robot else NO_SOURCE

    def progress_mark(self) -> object:
        snapshot, robot = self.bench.snapshot, self._robot
        assert snapshot
        assert robot
        step = int(snapshot.time * PATTERN_RATE)  # as often as the robot moves
        return snapshot.revision, step, robot.keys_drive, snapshot.stopped, snapshot.caution

    def prepare(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        why_not = None if snapshot.model else "No model is in use yet."
        allow(self.caution, why_not, glossary.CAUTION)
        allow(self.commands_button, why_not, "Change what each task commands.")

    def draw(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        robot: RobotView = snapshot.scenes[ROBOT]
        if robot.keys_drive != self._shown_driver:
            self._shown_driver = robot.keys_drive
            with QSignalBlocker(self.driver):
                select(self.driver, robot.keys_drive)
        self.arena.show_drive(robot.shown)
        self.bars.show_snapshot(snapshot)
        self.rest.show_snapshot(snapshot)
        if snapshot.caution != self._shown_caution:
            self._shown_caution = snapshot.caution
            with QSignalBlocker(self.caution):
                self.caution.setValue(round(snapshot.caution * _CAUTION_STEPS))
        idle = snapshot.model is None and not robot.keys_drive
        self.result.setText("No model: try the arrow keys." if idle else _result_text(robot.shown))
        if snapshot.stopped:
            advice = "" if self.bench.recording else " Release the robot at the top right."
            self.result.setText(f"Stopped.{advice}")
        other = robot.by_decoder if robot.keys_drive else robot.by_keys
        self.other_result.setVisible(other.targets_reached > 0)
        self.other_result.setText(
            f"{'Decoder' if robot.keys_drive else 'Arrow keys'}: {_result_text(other)}"
        )

    def _set_driver(self) -> None:
        self.bench.send(HandOver(self.driver.currentData()))
        if self.driver.currentData():
            self.arena.setFocus()

    def _set_caution(self, steps: int) -> None:
        self.bench.send(SetCaution(steps / _CAUTION_STEPS))

    def _press(self, command: Command | None) -> None:
        if command:
            select(self.driver, True)
        self.bench.send(PressKey(command))

    def _edit_commands(self) -> None:
        if robot := self._robot:
            dialog = CommandDialog(self, robot.commands)
            dialog.chosen.connect(lambda commands: self.bench.send(set_commands(commands)))
            dialog.show()


def _result_text(drive: DriveView) -> str:
    now = f"this one {drive.seconds_on_target:.0f} s"
    if drive.mean_time_to_target is None or drive.path_efficiency is None:
        return f"No target reached · {now}"
    return (
        f"{drive.targets_reached} target{'s' * (drive.targets_reached > 1)} · "
        f"{drive.mean_time_to_target:.0f} s each · "
        f"{100 * drive.path_efficiency:.0f} % efficient · {now}"
    )
