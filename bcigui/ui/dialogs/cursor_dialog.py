"""The cursor's settings that are changed seldom."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QSpinBox, QWidget

from bcigui.common.errors import BciguiError
from bcigui.control.cursor_rule import GAIN_RANGE, MOST_POSITIONS, Scheme
from bcigui.decoders.model import Model
from bcigui.experiment.feedback.cursor_feedback import CursorView
from bcigui.experiment.feedback.cursor_settings import LONGEST_REACTION, CursorSettings
from bcigui.ui import cursor_words
from bcigui.ui.widgets import Dialog, button, choice, label, row


class CursorDialog(Dialog):
    """It shows only the settings that the chosen scheme uses."""

    chosen = Signal(object)
    second_model_wanted = Signal()

    def __init__(self, parent: QWidget, cursor: CursorView, model: Model) -> None:
        settings = self._settings = cursor.settings
        super().__init__(parent, f"Cursor: {cursor_words.SCHEMES[settings.scheme]}")
        hybrid = settings.scheme == Scheme.HYBRID
        self.tasks = [
            choice([(task, task) for task in model.tasks], current)
            for current in settings.pair_in(model)
        ]
        self.positions = QSpinBox(minimum=3, maximum=MOST_POSITIONS, singleStep=2)
        self.positions.setValue(settings.positions)
        self.targets = QSpinBox(minimum=2, maximum=4, value=settings.targets)
        self.scaled = QCheckBox("Larger steps when the decoder is sure")
        self.scaled.setChecked(settings.scaled)
        self.gain, self.second_gain = _gain_box(settings.gain), _gain_box(settings.second_gain)
        self.gain.setEnabled(settings.variable)
        self.scaled.toggled.connect(self.gain.setEnabled)
        self.reaction = QDoubleSpinBox(suffix=" s", maximum=LONGEST_REACTION, singleStep=0.25)
        self.reaction.setValue(settings.reaction_seconds)
        self.open_button = button("Open…", self.second_model_wanted.emit)
        self._second = label()
        self.show_second_model(cursor.second_decoder)
        self.problem = label(tone="danger", wrap=True)

        form = QFormLayout()
        for meaning, box in zip(cursor_words.meanings(settings.scheme), self.tasks, strict=True):
            form.addRow(f"Task for '{meaning.lower()}'", box)
        for name, widget, shown in (
            ("Positions", self.positions, True),
            ("Targets", self.targets, settings.scheme == Scheme.CONTINUE_CHANGE),
            ("", self.scaled, not hybrid),
            ("A sure step", self.gain, True),
            ("A sure step of the second model", self.second_gain, hybrid),
            ("Wait after a turn", self.reaction, settings.scheme != Scheme.RIGHT_LEFT),
        ):
            form.addRow(name, widget)
            form.setRowVisible(widget, shown)
        form.addRow("Second model", row(self._second, self.open_button))
        form.setRowVisible(form.rowCount() - 1, hybrid)
        self.set_content(form, self.problem)
        self.setMinimumWidth(420)

    def show_second_model(self, decoder: str) -> None:
        self._second.setText(decoder or "None yet")

    def accept(self) -> None:
        try:
            settings = self._gathered()
        except BciguiError as error:
            self.problem.setText(str(error))
            return
        self.chosen.emit(settings)
        super().accept()

    def _gathered(self) -> CursorSettings:
        return replace(
            self._settings,
            tasks=tuple(box.currentData() for box in self.tasks),
            positions=self.positions.value(),
            targets=self.targets.value(),
            scaled=self.scaled.isChecked(),
            gain=self.gain.value(),
            second_gain=self.second_gain.value(),
            reaction_seconds=self.reaction.value(),
        )


def _gain_box(value: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox(suffix=" positions", singleStep=0.25)
    box.setRange(*GAIN_RANGE)
    box.setValue(value)
    return box
