"""Pick the recordings to train on."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QCheckBox

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress
from bcigui.common.text import listed
from bcigui.decoders.training_checks import check_recordings
from bcigui.evaluation.wording import clock_text
from bcigui.experiment.runs.ownership import subject_names
from bcigui.experiment.runs.subjects import owners_of
from bcigui.recordings.recording import Recording
from bcigui.ui import file_dialogs
from bcigui.ui.dialogs.import_dialog import ImportDialog
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.recent_files import Question, read_as_before
from bcigui.ui.widgets import (
    STRETCH,
    allow,
    button,
    column,
    fill_table,
    label,
    row,
    table,
)
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page


class RecordingsPage(Page):
    """Opens files in a job. One that is refused does not keep the others out."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(
            draft,
            "Recordings",
            "Add cued recordings of one subject, oldest first. Keep one back to test the model on.",
        )
        self.job = Job(self)
        self.job.failed.connect(self.say)
        self.job.busy_changed.connect(self.review)
        self.table = table(["File", "Length", "Channels", "Rate", "Events"], stretch=4)
        self.table.itemSelectionChanged.connect(self._allow_removing)
        self.add_button = button("Add recordings…", self._ask, primary=True)
        self.remove_button = button("Remove", self._remove)
        self.refusals = label(tone="danger", wrap=True)
        self.pooled = QCheckBox("Train on several subjects together")
        self.pooled.clicked.connect(self.review)
        buttons = row(self.add_button, self.remove_button, JobBar(self.job), STRETCH)
        self.set_content(column(buttons, self.table, self.refusals, self.pooled, margin=8))
        self._show([], [])

    def initializePage(self) -> None:
        self.review()

    def add(self, paths: Sequence[Path], only_cued: bool = False) -> None:
        """With `only_cued`, a recording without events is passed over in silence."""
        known = {recording.path for recording in self.draft.recordings}
        new = [path for path in paths if path not in known]
        self.job.start(
            "Opening",
            lambda progress: _open(new, only_cued, progress),
            lambda got: self._show(*got),
            lambda question: ImportDialog(
                self, question.path, question.choices, lambda: self.add(paths, only_cued)
            ).show(),
        )

    def gather(self) -> str:
        if self.job.busy:
            raise BciguiError("The recordings are being opened.")
        recordings = self.draft.recordings
        check_recordings(recordings)
        owners = subject_names(each.path for each in recordings)
        if len(owners) > 1 and not self.pooled.isChecked():
            raise BciguiError(
                f"These runs are of the subjects {listed(owners)}. Remove all but one's, or tick "
                "the box."
            )
        minutes = sum(recording.duration for recording in recordings) / 60
        return " ".join(
            [
                f"{minutes:.1f} minutes in all{f', of {listed(owners)}' if owners else ''}.",
                *(f"{r.name}: {w}" for r in recordings for w in r.warnings),
            ]
        )

    def _ask(self) -> None:
        if paths := file_dialogs.ask_files(self, "Recordings to train on", file_dialogs.RECORDINGS):
            self.add(sorted(paths))

    def _remove(self) -> None:
        rows = {index.row() for index in self.table.selectedIndexes()}
        self.draft.recordings = [r for n, r in enumerate(self.draft.recordings) if n not in rows]
        self._show([], [])

    def _allow_removing(self) -> None:
        allow(
            self.remove_button,
            None if self.table.selectedIndexes() else "Select a recording first.",
        )

    def _show(self, added: list[Recording], refusals: list[str]) -> None:
        self.draft.recordings = [*self.draft.recordings, *added]
        mixed = len(subject_names(each.path for each in self.draft.recordings)) > 1
        fill_table(self.table, [_describe(each, mixed) for each in self.draft.recordings])
        self.pooled.setVisible(mixed)
        self.refusals.setText("\n".join(refusals[:3]))
        self.refusals.setVisible(bool(refusals))
        self._allow_removing()
        self.review()


def _open(
    paths: Sequence[Path], only_cued: bool, progress: Progress
) -> tuple[list[Recording], list[str]]:
    """The recordings that opened, and why the others did not."""
    recordings, refusals = [], []
    for number, path in enumerate(paths):
        progress(number / len(paths), f"Opening {path.name}")
        try:
            recordings.append(read_as_before(path))
        except Question:
            raise
        except BciguiError as error:
            refusals.append(str(error))
    return [each for each in recordings if each.events or not only_cued], refusals


def _describe(recording: Recording, with_subject: bool) -> list[object]:
    signal = recording.signal
    owner = "".join(f"{each.name}: " for each in owners_of([recording.path] * with_subject))
    counts = sorted(Counter(event.name for event in recording.events).items())
    return [
        owner + recording.name + (" (simulated)" if signal.simulated else ""),
        clock_text(recording.duration),
        len(signal.channels),
        "pattern table" if signal.is_table else f"{signal.rate:g} Hz",
        ", ".join(f"{name} ({count})" for name, count in counts[:20]) or "none",
    ]
