"""What the operator can ask for from a menu or a button, with the dialogs that it takes."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from bcigui.decoders.model_file import SUFFIX
from bcigui.experiment.runs.subjects import Subject, owners_of
from bcigui.recordings.readers import main_file
from bcigui.recordings.recording import Recording
from bcigui.ui import file_dialogs
from bcigui.ui.adding_runs import add_runs
from bcigui.ui.notice import Notice
from bcigui.ui.recent_files import Question
from bcigui.ui.spare_wizard import SpareWizard
from bcigui.ui.theme import THEMES, apply_theme
from bcigui.ui.workbench import Workbench

if TYPE_CHECKING:
    from bcigui.ui.wizard.wizard import TrainingWizard


class Actions:
    """Each opens its dialog, and hands the answer to the workbench."""

    def __init__(self, window: QWidget, bench: Workbench) -> None:
        self.window = window
        self.bench = bench
        self.wizard: TrainingWizard | None = None
        self.spare_wizard = SpareWizard(window, bench)
        bench.asked.connect(self._ask)
        bench.who.changed.connect(self._leave_subject)

    def open_recording(self) -> None:
        if path := file_dialogs.ask_file(
            self.window, "Replay a recording", file_dialogs.RECORDINGS
        ):
            self.bench.open_recording(path)

    def open_dropped(self, paths: Sequence[Path]) -> None:
        """One recording is replayed, several go to the wizard, and a model is used."""
        model = next((path for path in paths if path.suffix.lower() == SUFFIX), None)
        recordings = sorted({main_file(path) for path in paths if path.suffix.lower() != SUFFIX})
        if len(recordings) > 1:
            self.train(recordings)
        elif recordings:
            self.bench.open_recording(recordings[0], model=model)
        elif model:
            self.bench.models.open(model)

    def change_import(self) -> None:
        from bcigui.ui.dialogs.import_dialog import ImportDialog

        if not (recording := self.bench.recording):
            self.bench.report("Open a recording first. Then you can change how it is read.")
        elif not recording.choices:
            self.bench.report(f"There is only one way to read {recording.name}.")
        else:
            again = partial(self.bench.open_recording, recording.path, recording.labels_path)
            ImportDialog(
                self.window, recording.path, recording.choices, again, recording.options
            ).show()

    def download(self) -> None:
        from bcigui.ui.dialogs.download_dialog import DownloadDialog

        DownloadDialog(self.window, self._use_download).show()

    def open_labels(self) -> None:
        recording = self.bench.recording
        if recording is None:
            self.bench.report("Labels go with a test file of data set V. Open that first.")
        elif path := file_dialogs.ask_file(self.window, "Labels of the table", file_dialogs.LABELS):
            self.bench.open_recording(recording.path, labels=path)

    def open_model(self) -> None:
        if path := file_dialogs.ask_file(self.window, "Use a model", file_dialogs.MODELS):
            self.bench.models.open(path)

    def add_runs(self) -> None:
        title = "Runs to add to the model"
        if paths := file_dialogs.ask_files(self.window, title, file_dialogs.RECORDINGS):
            add_runs(self.bench, sorted(paths))

    def train(
        self, paths: Sequence[Path] = (), only_cued: bool = False, resting: Collection[Path] = ()
    ) -> None:
        """Open the wizard, by default on the recording that is being replayed."""
        held = owners_of(each.path for each in self.wizard.draft.recordings) if self.wizard else []
        if held and (coming := owners_of(paths)) and not set(held) & set(coming):
            self._close_wizard_of(held[0])
        if self.wizard is None:
            self.wizard = self.spare_wizard.take()
            self.wizard.model_ready.connect(self.bench.models.use_trained)
            self.wizard.finished.connect(self._forget_wizard)
            recording = self.bench.recording
            untrained = not self.bench.model or self.bench.model.is_ready_made
            if not paths and recording and recording.events and untrained:
                paths = [recording.path]
        if paths:
            self.wizard.restart()
            self.wizard.recordings_page.add(paths, only_cued, resting)
        self.wizard.show()
        self.wizard.raise_()
        self.wizard.activateWindow()

    def export(self, recording: Recording | None) -> None:
        from bcigui.ui.dialogs.export_dialog import ExportDialog

        if recording:
            ExportDialog(self.window, self.bench, recording).show()
        else:
            self.bench.report("Open or review a recording to export it.")

    def close_wizard(self) -> None:
        if self.wizard:
            self.wizard.reject()

    def set_theme(self, name: str) -> None:
        apply_theme(THEMES[name])
        self.bench.preferences.setValue("theme", name)
        self.spare_wizard.renew()

    def _leave_subject(self, before: Subject | None) -> None:
        if before and self.wizard:
            self._close_wizard_of(before)

    def _close_wizard_of(self, subject: Subject) -> None:
        self.close_wizard()
        self.bench.noticed.emit(Notice(f"The wizard was closed, as it was for {subject.name}.", ""))

    def _ask(self, question: Question, then: Callable[[], object]) -> None:
        from bcigui.ui.dialogs.import_dialog import ImportDialog

        ImportDialog(self.window, question.path, question.choices, then).show()

    def _use_download(self, paths: list[Path]) -> None:
        """The last run is replayed, and so is new to a model that is trained on the others."""
        self.bench.open_recording(paths[-1])
        self.train(paths[:-1])

    def _forget_wizard(self) -> None:
        if self.wizard:
            self.wizard.deleteLater()
        self.wizard = None
