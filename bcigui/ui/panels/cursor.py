"""The cursor, its scheme and its results."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDoubleSpinBox

from bcigui.control.cursor_rule import LARGEST_SHIFT, Scheme
from bcigui.experiment.feedback.cursor_feedback import CURSOR, CursorView, set_cursor
from bcigui.experiment.feedback.cursor_settings import CursorSettings
from bcigui.ui import cursor_words, file_dialogs
from bcigui.ui.dialogs.cursor_dialog import CursorDialog
from bcigui.ui.drawing.cursor_track import CursorTrack
from bcigui.ui.panel import NO_SOURCE, Panel
from bcigui.ui.panels.feedback_choice import feedback_choice
from bcigui.ui.widgets import (
    STRETCH,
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


class CursorPanel(Panel):
    """The scheme and the shift are at hand; the other settings are in a dialog."""

    title = "Cursor"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._shown: CursorSettings | None = None
        self.dialog: CursorDialog | None = None
        self.feedback = feedback_choice(bench)
        schemes = [(text, scheme.value) for scheme, text in cursor_words.SCHEMES.items()]
        self.scheme = choice(schemes, None, self._set_controls, cursor_words.SCHEME_TIP)
        self.shift = QDoubleSpinBox(suffix=" σ", singleStep=0.1)
        self.shift.setKeyboardTracking(False)
        self.shift.setRange(-LARGEST_SHIFT, LARGEST_SHIFT)
        self.shift.setAccessibleName("Boundary shift")
        self.shift.valueChanged.connect(self._set_controls)
        set_tip(self.shift, cursor_words.SHIFT_TIP)
        self.settings_button = button("Settings…", self._edit)
        self.result = ShortLabel()
        set_tip(self.result, cursor_words.BIT_RATE_TIP)
        self.warning = label(tone="warning", wrap=True)
        self.track = CursorTrack()
        self.instruction = label(tone="muted", wrap=True)
        self.instruction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        top = row(self.feedback, self.scheme, self.settings_button, STRETCH, "Shift", self.shift)
        parts = (top, self.result, self.warning, self.track, self.instruction)
        self.set_content(column(*parts, margin=4, spacing=2), picture=True)

    def missing(self) -> str | None:
        return None if self.bench.snapshot and CURSOR in self.bench.snapshot.scenes else NO_SOURCE

    def progress_mark(self) -> object:
        return self.bench.snapshot

    def draw(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        cursor: CursorView = snapshot.scenes[CURSOR]
        if cursor.settings != self._shown:
            self._shown = cursor.settings
            with QSignalBlocker(self.scheme), QSignalBlocker(self.shift):
                select(self.scheme, cursor.settings.scheme.value)
                self.shift.setValue(cursor.settings.shift)
        allow(self.settings_button, None if snapshot.model else "No model is in use yet.")
        self.track.show_scene(cursor.scene)
        self.result.setText("Stopped. " * snapshot.stopped + cursor_words.results(cursor.score))
        self.warning.setText(cursor.problem or (cursor.drift.text if cursor.drift else ""))
        self.warning.setVisible(bool(self.warning.text()))
        self.instruction.setText(cursor_words.instruction(cursor))
        if self.dialog:
            self.dialog.show_second_model(cursor.second_decoder)

    def _set_controls(self) -> None:
        if self._shown:
            self._use(self._shown)

    def _use(self, settings: CursorSettings) -> None:
        """With the scheme and shift that the panel shows."""
        scheme = Scheme(self.scheme.currentData())
        targets = settings.targets if scheme == Scheme.CONTINUE_CHANGE else 2
        chosen = replace(settings, scheme=scheme, targets=targets, shift=self.shift.value())
        self.bench.send(set_cursor(chosen))

    def _edit(self) -> None:
        snapshot = self.bench.snapshot
        if snapshot and snapshot.model:
            if self.dialog:
                self.dialog.reject()
            self.dialog = CursorDialog(self, snapshot.scenes[CURSOR], snapshot.model)
            self.dialog.chosen.connect(self._use)
            self.dialog.second_model_wanted.connect(self._open_second_model)
            self.dialog.finished.connect(lambda: setattr(self, "dialog", None))
            self.dialog.show()

    def _open_second_model(self) -> None:
        if path := file_dialogs.ask_file(self, "The second model", file_dialogs.MODELS):
            self.bench.models.open_second(path)
