"""The data folder as a tree: subjects, their sessions, and their runs."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from bcigui.common.errors import BciguiError
from bcigui.common.folders import data_folder
from bcigui.experiment.runs.notes import note_key, read_notes, save_note
from bcigui.experiment.runs.subjects import Subject, find_subjects, runs_of
from bcigui.ui.dialogs.note_dialog import NoteDialog
from bcigui.ui.panel import Panel
from bcigui.ui.review.desk import Desk
from bcigui.ui.run_control import RunControl, for_second_model
from bcigui.ui.widgets import STRETCH, allow, button, column, row, tip_text
from bcigui.ui.workbench import Workbench

_PATH, _SUBJECT = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1


class RunsPanel(Panel):
    """The subject's recordings, to replay, review or train on."""

    title = "Recorded runs"

    def __init__(self, bench: Workbench, control: RunControl, desk: Desk) -> None:
        super().__init__(bench)
        self._control = control
        self._desk = desk
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.tree.setAccessibleName("Subjects, sessions and runs")
        self.tree.currentItemChanged.connect(self._allow_buttons)
        self.train_button = button("Train on the session", self._train)
        self.replay_button = button("Replay", self._replay)
        self.review_button = button("Review", self._review)
        self.note_button = button("Note…", self._edit_note)
        buttons = row(
            self.train_button, self.review_button, self.replay_button, self.note_button, STRETCH
        )
        self.set_content(column(self.tree, buttons, margin=6))
        control.runs_changed.connect(self._list)

    def missing(self) -> str | None:
        empty = self.tree.topLevelItemCount() == 0
        return (
            "Runs appear here, by subject and session, once you have recorded one."
            if empty
            else None
        )

    def showEvent(self, event: QShowEvent) -> None:
        self._list()
        super().showEvent(event)

    def _list(self) -> None:
        self.tree.clear()
        for subject in find_subjects(data_folder()):
            notes: dict[str, str] = {}
            with suppress(BciguiError):  # Note… says what is wrong
                notes = read_notes(subject)
            latest = subject_item = _item(self.tree, subject, None, notes)
            for session in subject.sessions():
                latest = session_item = _item(subject_item, subject, session, notes)
                for run in runs_of(session):
                    latest = _item(session_item, subject, run, notes)
            if subject == self.bench.subject:
                self.tree.setCurrentItem(latest)
                self.tree.scrollToItem(latest)
        self._allow_buttons()

    def _selected(self) -> Path | None:
        item = self.tree.currentItem()
        return Path(item.data(0, _PATH)) if item and item.data(0, _PATH) else None

    def _allow_buttons(self) -> None:
        path = self._selected()
        allow(self.train_button, None if path else "Select a session or one of its runs.")
        no_run = None if path and path.is_file() else "Select a run."
        allow(self.note_button, None if self.tree.currentItem() else "Select a subject or a run.")
        allow(self.review_button, no_run)
        allow(self.replay_button, no_run, "This disconnects the amplifier.")

    def _edit_note(self) -> None:
        if not (item := self.tree.currentItem()):
            return
        for earlier in self.findChildren(NoteDialog):
            if earlier.isVisible():  # a second one could save an older text over it
                earlier.raise_()
                return
        subject, place = Subject(Path(item.data(0, _SUBJECT))), self._selected()
        key = note_key(place)

        def save(text: str) -> None:
            save_note(subject, key, text)
            self._list()

        try:
            NoteDialog(self, (place or subject).name, read_notes(subject).get(key, ""), save).show()
        except BciguiError as error:
            self.bench.report(str(error))

    def _train(self) -> None:
        if path := self._selected():
            self._control.train_on(path.parent if path.is_file() else path, for_second_model(path))

    def _review(self) -> None:
        if path := self._selected():
            self._desk.open(path)
            self.bench.step_suggested.emit("Review")

    def _replay(self) -> None:
        if path := self._selected():
            self.bench.open_recording(path)


def _item(
    parent: QTreeWidget | QTreeWidgetItem,
    subject: Subject,
    place: Path | None,
    notes: dict[str, str],
) -> QTreeWidgetItem:
    """Of a session, a run, or with None the subject. It shows the start of any note."""
    name, note = (place or subject).name, notes.get(note_key(place), "")
    item = QTreeWidgetItem(parent, [f"{name} · {note.splitlines()[0]}" if note else name])
    item.setData(0, _PATH, str(place or ""))
    item.setData(0, _SUBJECT, str(subject.folder))
    item.setToolTip(0, tip_text(note) if note else "")
    return item
