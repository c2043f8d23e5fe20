"""What is excluded from training, and the buttons that change it."""

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from bcigui.evaluation.wording import clock_text
from bcigui.recordings.edits import Edits, Stretch, edits_path
from bcigui.ui.review.desk import Desk
from bcigui.ui.widgets import STRETCH, allow, button, choice, column, fill_table, label, row, table


class EditList(QWidget):
    """The Edits tab: excludes a trial, a selection or a channel, and brings it back."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._items: list[str | Stretch] = []
        self._where = label(tone="muted", wrap=True)
        self.trial_button = button("Exclude the trial", desk.exclude_trial)
        self.selection_button = button("Exclude the selection", desk.exclude_selection)
        self.channel = choice([], tip="The channel to exclude")
        self.channel_button = button(
            "Exclude the channel", lambda: desk.exclude(Edits((self.channel.currentData(),)))
        )
        self.table = table(["Excluded", "From", "To"], name="Edits")
        self.table.itemSelectionChanged.connect(self._allow_buttons)
        self.restore_button = button("Bring back", self._restore)
        self.undo_button = button("Undo", desk.undo)
        self.retrain_button = QPushButton("Retrain…", autoDefault=False)
        buttons = QGridLayout()
        controls = (self.trial_button, self.selection_button, self.channel_button, self.channel)
        for number, control in enumerate(controls):
            buttons.addWidget(control, *divmod(number, 2))
        ending = row(self.undo_button, self.restore_button, STRETCH, self.retrain_button)
        self.setLayout(column(buttons, self.table, ending, self._where, margin=6))

    def prepare(self) -> None:
        review = self._desk.review
        self.channel.clear()
        for name in review.faults.channels:
            self.channel.addItem(name, name)
        self._where.setText(
            f"Edits go to {edits_path(review.recording).name}; the recording is never changed. "
            "They shape training only: scores still count every trial."
        )

    def draw(self) -> None:
        edits = self._desk.edits
        if self._items != [*edits.channels, *edits.stretches]:
            self._items = [*edits.channels, *edits.stretches]
            self.table.clearSelection()
            channels = [(f"Channel {name}", "", "") for name in edits.channels]
            stretches = [
                (s.reason, clock_text(s.start, 1), clock_text(s.stop, 1)) for s in edits.stretches
            ]
            fill_table(self.table, channels + stretches)
        self._allow_buttons()

    def _allow_buttons(self) -> None:
        desk = self._desk
        in_trial = desk.case and desk.row is not None and desk.review.cues.trial[desk.row] >= 0
        allow(self.trial_button, None if in_trial else "Pick a pattern of a trial first.", "T")
        nothing = "Lasso patterns, or drag over the timeline." * (desk.selection is None)
        allow(self.selection_button, nothing, "X")
        allow(self.undo_button, None if desk.can_undo else "There is nothing to undo.", "Ctrl+Z")
        allow(self.restore_button, None if self.table.selectedIndexes() else "Select a row first.")

    def _restore(self) -> None:
        chosen = {self._items[index.row()] for index in self.table.selectedIndexes()}
        self._desk.set_edits(self._desk.edits.without(chosen))
