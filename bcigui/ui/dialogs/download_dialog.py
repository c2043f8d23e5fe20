"""Real EEG for someone who has none: a subject from PhysioNet."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from bcigui.common.folders import data_folder
from bcigui.recordings import physionet
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.widgets import Dialog, choice, label

_CLEAR_SUBJECT = 7
_RUNS = {
    "Imagined left and right fist": physionet.IMAGINED_FISTS,
    "Imagined both fists and both feet": physionet.IMAGINED_FISTS_AND_FEET,
}


class DownloadDialog(Dialog):
    """Stays open while it downloads, and then calls `then` with the files. Closing it cancels."""

    def __init__(self, parent: QWidget, then: Callable[[list[Path]], object]) -> None:
        super().__init__(parent, "Download a PhysioNet subject")
        self._then, self._folder = then, data_folder() / "physionet"
        self.subject = QSpinBox(minimum=physionet.SUBJECTS[0], maximum=physionet.SUBJECTS[-1])
        self.subject.setValue(_CLEAR_SUBJECT)
        self.tasks = choice([(name, name) for name in _RUNS], tip="Tasks")
        self.problem = label(tone="danger", wrap=True)
        self.job = Job(self)
        self.job.failed.connect(self.problem.setText)
        form = QFormLayout()
        form.addRow("Subject", self.subject)
        form.addRow("Tasks", self.tasks)
        text = f"Three runs of 2 minutes and 64 channels, about 8 MB, go to {self._folder}."
        credit = label(physionet.CREDIT, "muted", wrap=True)
        self.set_content(label(text, wrap=True), form, credit, JobBar(self.job), self.problem, None)
        self.start_button = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.start_button.setText("Download")
        self.job.busy_changed.connect(self.start_button.setDisabled)
        self.resize(560, 300)

    def accept(self) -> None:
        subject, runs, folder = self.subject.value(), _RUNS[self.tasks.currentText()], self._folder
        self.problem.clear()
        self.job.start(
            "Downloading",
            lambda progress: physionet.download_subject(subject, runs, folder, progress),
            self._finish,
        )

    def done(self, result: int) -> None:
        self.job.cancel()
        super().done(result)

    def _finish(self, paths: list[Path]) -> None:
        super().accept()
        self._then(paths)
