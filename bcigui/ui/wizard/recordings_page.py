"""Pick the recordings to train on."""

from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from PySide6.QtWidgets import QCheckBox

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress
from bcigui.common.text import listed
from bcigui.decoders.cued import declared_rest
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
from bcigui.ui.wizard.tasks_page import USUAL_TASKS

_REST = (
    "For a run without cues in which the subject did no task. It teaches the model what a long "
    "rest is like, and turns the rest gate on."
)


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
        self.table.itemSelectionChanged.connect(self._allow_buttons)
        self.add_button = button("Add recordings…", self._ask, primary=True)
        self.remove_button = button("Remove", self._remove)
        self.rest_button = button("Declare as rest", self._toggle_rest)
        self.refusals = label(tone="danger", wrap=True)
        self.pooled = QCheckBox("Train on several subjects together")
        self.pooled.clicked.connect(self.review)
        buttons = row(
            self.add_button, self.remove_button, self.rest_button, JobBar(self.job), STRETCH
        )
        self.set_content(column(buttons, self.table, self.refusals, self.pooled, margin=8))
        self._show([], [])

    def initializePage(self) -> None:
        self.review()

    def add(
        self, paths: Sequence[Path], only_cued: bool = False, resting: Collection[Path] = ()
    ) -> None:
        """With `only_cued`, one without events is passed over in silence, unless `resting`."""
        known = {recording.path for recording in self.draft.recordings}
        new = [path for path in paths if path not in known]

        def show(opened: list[Recording], refusals: list[str]) -> None:
            self.draft.resting += [each for each in opened if each.path in resting]
            wanted = [e for e in opened if e.events or e.path in resting or not only_cued]
            self._show(wanted, refusals)

        self.job.start(
            "Opening",
            lambda progress: _open(new, progress),
            lambda got: show(*got),
            lambda question: ImportDialog(
                self, question.path, question.choices, lambda: self.add(paths, only_cued, resting)
            ).show(),
        )

    def gather(self) -> str:
        if self.job.busy:
            raise BciguiError("The recordings are being opened.")
        recordings = self.draft.recordings
        check_recordings(
            [*self.draft.cued, *(declared_rest(e).recording for e in self.draft.resting)]
        )
        if not self.draft.cued:
            raise BciguiError("These are all rest. Add a recording with cued tasks.")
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

    def _selected(self) -> list[Recording]:
        rows = {index.row() for index in self.table.selectedIndexes()}
        return [each for number, each in enumerate(self.draft.recordings) if number in rows]

    def _remove(self) -> None:
        draft, removed = self.draft, self._selected()
        draft.recordings = [each for each in draft.recordings if each not in removed]
        draft.resting = [each for each in draft.resting if each not in removed]
        self._show([], [])

    def _for_rest(self) -> list[Recording]:
        """Those that are selected, or else those that can be nothing but rest."""
        return self._selected() or [each for each in self.draft.cued if not each.events]

    def _toggle_rest(self) -> None:
        draft, chosen = self.draft, self._for_rest()
        new = [each for each in chosen if each not in draft.resting]
        kept = draft.resting if new else [each for each in draft.resting if each not in chosen]
        draft.resting = [each for each in draft.recordings if each in (*kept, *new)]
        self._show([], [])

    def _allow_buttons(self) -> None:
        allow(self.remove_button, None if self._selected() else "Select a recording first.")
        chosen = self._for_rest()
        declared = chosen and all(each in self.draft.resting for each in chosen)
        self.rest_button.setText("Not rest" if declared else "Declare as rest")
        why_not = None if chosen else f"Select a recording first. {_REST}"
        try:
            for each in chosen:
                declared_rest(each, USUAL_TASKS)
        except BciguiError as error:
            why_not = str(error)
        allow(self.rest_button, why_not, _REST)

    def _show(self, added: list[Recording], refusals: list[str]) -> None:
        self.draft.recordings = [*self.draft.recordings, *added]
        mixed = len(subject_names(each.path for each in self.draft.recordings)) > 1
        resting = self.draft.resting
        fill_table(self.table, [_describe(e, mixed, e in resting) for e in self.draft.recordings])
        self.pooled.setVisible(mixed)
        self.refusals.setText("\n".join(refusals[:3]))
        self.refusals.setVisible(bool(refusals))
        self._allow_buttons()
        self.review()


def _open(paths: Sequence[Path], progress: Progress) -> tuple[list[Recording], list[str]]:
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
    return recordings, refusals


def _describe(recording: Recording, with_subject: bool, at_rest: bool) -> list[object]:
    signal = recording.signal
    owner = "".join(f"{each.name}: " for each in owners_of([recording.path] * with_subject))
    counts = sorted(Counter(event.name for event in recording.events).items())
    events = ", ".join(f"{name} ({count})" for name, count in counts[:20]) or "none"
    return [
        owner + recording.name + (" (simulated)" if signal.simulated else ""),
        clock_text(recording.duration),
        len(signal.channels),
        "pattern table" if signal.is_table else f"{signal.rate:g} Hz",
        "declared as rest" if at_rest else events,
    ]
