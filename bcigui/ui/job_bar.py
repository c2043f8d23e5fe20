"""The progress of a job, with Cancel. It shows only while the job runs."""

from PySide6.QtWidgets import QProgressBar, QWidget

from bcigui.ui.jobs import Job, Jobs
from bcigui.ui.widgets import ShortLabel, button, column, row


class JobBar(QWidget):
    """One line, for one job."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._doing = ShortLabel()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(200, 10)
        self.cancel = button("Cancel", job.cancel)
        self.setLayout(row(self._bar, self._doing, self.cancel, None, spacing=10))
        self.setVisible(False)
        job.busy_changed.connect(self.setVisible)
        job.progressed.connect(self._show)

    def _show(self, fraction: float, doing: str) -> None:
        self._bar.setMaximum(100 if fraction else 0)
        self._bar.setValue(round(100 * fraction))
        self._doing.setText(f"{doing}…")


class JobBars(QWidget):
    """A line for each of the window's jobs that is running."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs, self._lines = jobs, column(spacing=2)
        self.setLayout(self._lines)
        self.hide()
        jobs.added.connect(self._add)

    def _add(self, job: Job) -> None:
        self._lines.addWidget(bar := JobBar(job))
        self.show()
        job.destroyed.connect(bar.deleteLater)
        bar.destroyed.connect(self._hide_if_idle)

    def _hide_if_idle(self) -> None:
        self.setVisible(self._jobs.busy)
