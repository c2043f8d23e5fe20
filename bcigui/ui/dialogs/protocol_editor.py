"""Editing a protocol. A shipped one is saved as a copy in the data folder."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.evaluation.wording import clock_text
from bcigui.experiment.runs.protocol import TIMED_ORDERS, Protocol, changed_protocol, save_protocol
from bcigui.experiment.runs.subjects import slug
from bcigui.ui.widgets import Dialog, OptionalNumber, choice, label, set_tone

_TIMES = {
    "pause_seconds": "Pause before a trial",
    "cross_seconds": "Fixation cross",
    "task_seconds": "Task",
    "jitter_seconds": "Task varies by up to",
}
_BAR_TIMES = {
    "pause_seconds": "Pause before a trial",
    "cross_seconds": "Fixation cross",
    "cue_seconds": "Cue, before the bar moves",
    "task_seconds": "Time limit of the bar",
    "result_seconds": "Result",
    "gather_seconds": "Evidence gathers over",
}
_SWITCHES = {
    "pause_is_rest": "Cue the pause as the task 'rest'",
    "beep": "Beep at each trial",
    "feedback": "Show feedback",
}


class ProtocolEditor(Dialog):
    """A form for one protocol. A lab's own is saved in place, unless it is given a new name."""

    saved = Signal(Path)

    def __init__(self, parent: QWidget, protocol: Protocol, path: Path, own_folder: Path) -> None:
        super().__init__(parent, "Protocol")
        self._own_folder = own_folder
        self._original = protocol
        times = (_BAR_TIMES if protocol.bar else _TIMES) | {"break_seconds": "Break"}
        self._replaces = (protocol.name, path) if path.parent == own_folder else None
        self.name = QLineEdit(protocol.name if self._replaces else f"{protocol.name} (own)")
        self.description = QLineEdit(protocol.description if self._replaces else "")
        self.description.setCursorPosition(0)
        self.tasks = QLineEdit(", ".join(protocol.tasks))
        orders = [
            ("Random, each task once a round", "random"),
            ("All trials shuffled", "shuffled"),
            ("Fixed, as listed", "fixed"),
            ("Called by the operator's keys", "operator"),
            ("A cursor with wrong steps", "cursor"),
        ]
        if protocol.bar or protocol.baseline:
            orders = [each for each in orders if each[1] in TIMED_ORDERS]
        self.break_every = OptionalNumber(
            decimals=0,
            maximum=500,
            value=protocol.break_every,
            suffix=" trials",
        )
        self.break_every.setSpecialValueText("No breaks")
        self.order = choice(orders, protocol.order, self._review)
        self.repetitions = QSpinBox(minimum=1, maximum=500, value=protocol.repetitions)
        self.wrong_steps = QSpinBox(suffix=" %", minimum=10, maximum=40, singleStep=5)
        self.wrong_steps.setValue(round(100 * protocol.wrong_share))
        self.times = {
            key: QDoubleSpinBox(suffix=" s", maximum=600, singleStep=0.5) for key in times
        }
        self.switches = {key: QCheckBox(text) for key, text in _SWITCHES.items()}
        self._form = QFormLayout()
        self._form.addRow("Name", self.name)
        self._form.addRow("Description", self.description)
        self._form.addRow("Tasks, with commas", self.tasks)
        self._form.addRow("Order", self.order)
        self._form.addRow("Trials of each task", self.repetitions)
        self._form.addRow("Wrong steps", self.wrong_steps)
        for key, box in self.times.items():
            box.setValue(getattr(protocol, key))
            if key == "break_seconds":
                self._form.addRow("A break after every", self.break_every)
            self._form.addRow(times[key], box)
        for key, switch in self.switches.items():
            switch.setChecked(getattr(protocol, key))
            self._form.addRow("", switch)
        self.status = label(wrap=True)
        self.set_content(self._form, self.status)
        for signal in (
            self.name.textChanged,
            self.tasks.textChanged,
            self.repetitions.valueChanged,
            self.wrong_steps.valueChanged,
            self.break_every.valueChanged,
            *(box.valueChanged for box in self.times.values()),
            *(switch.toggled for switch in self.switches.values()),
        ):
            signal.connect(self._review)
        self.setMinimumWidth(520)
        self._review()

    def accept(self) -> None:
        try:
            protocol = self._protocol()
            path = unused_path(self._own_folder / f"{slug(protocol.name)}.toml")
            if self._replaces and self._replaces[0] == protocol.name:
                path = self._replaces[1]
            save_protocol(protocol, path)
        except BciguiError as error:
            self._say(str(error), "danger")
            return
        self.saved.emit(path)
        super().accept()

    def _protocol(self) -> Protocol:
        return changed_protocol(
            self._original,
            {
                "name": self.name.text(),
                "description": self.description.text(),
                "tasks": [task for task in self.tasks.text().split(",") if task.strip()],
                "order": self.order.currentData(),
                "repetitions": self.repetitions.value(),
                "break_every": round(self.break_every.value()) * self.break_every.isVisibleTo(self),
                "wrong_share": self.wrong_steps.value() / 100,
            }
            | {key: box.value() for key, box in self.times.items()}
            | {key: switch.isChecked() for key, switch in self.switches.items()},
        )

    def _review(self) -> None:
        """Shows the fields that this order uses, and the run's length or what is wrong."""
        original, order = self._original, self.order.currentData()
        timed, cursor = order in TIMED_ORDERS, order == "cursor"
        plain = not (original.bar or original.baseline)
        shown: dict[QWidget, bool] = dict.fromkeys(self.times.values(), timed)
        shown |= {
            self.times["task_seconds"]: True,
            self.times["pause_seconds"]: timed or cursor,
            self.wrong_steps: cursor,
            self.break_every: timed,
            self.times["break_seconds"]: timed and self.break_every.value() > 0,
            self.switches["pause_is_rest"]: timed and plain,
            self.switches["feedback"]: plain and not cursor,
        }
        for widget, visible in shown.items():
            self._form.setRowVisible(widget, visible)
        try:
            about = "up to" if original.bar else "about"
            self._say(f"A run takes {about} {clock_text(self._protocol().seconds)}.", "muted")
        except BciguiError as error:
            self._say(str(error), "warning")

    def _say(self, text: str, tone: str) -> None:
        self.status.setText(text)
        set_tone(self.status, tone)
