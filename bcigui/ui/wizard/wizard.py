"""The training wizard. It is not modal, so a running session stays within reach."""

from collections.abc import Iterator

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QWidget, QWizard, QWizardPage

from bcigui.ui.jobs import Job
from bcigui.ui.wizard.decoders_page import DecodersPage
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.features_page import FeaturesPage
from bcigui.ui.wizard.fit_page import FitPage
from bcigui.ui.wizard.recordings_page import RecordingsPage
from bcigui.ui.wizard.rest_page import RestPage
from bcigui.ui.wizard.results_page import ResultsPage
from bcigui.ui.wizard.save_page import SavePage
from bcigui.ui.wizard.selection_page import SelectionPage
from bcigui.ui.wizard.tasks_page import TasksPage
from bcigui.ui.workbench import Workbench


class TrainingWizard(QWizard):
    """From recordings to a saved model, which `model_ready` then carries."""

    model_ready = Signal(object)

    def __init__(self, parent: QWidget, bench: Workbench) -> None:
        super().__init__(parent)
        self.setWindowTitle("Train a model")
        self.setWizardStyle(QWizard.WizardStyle.ModernStyle)
        self.setSubTitleFormat(Qt.TextFormat.PlainText)
        self.draft = Draft()
        self.pieces = self._add_pages(bench)
        """Each step adds a page. All at once would hold a live window up."""
        self.currentIdChanged.connect(self._arrived)
        self.resize(QSize(1060, 680).boundedTo(self.screen().availableSize() - QSize(20, 40)))

    def _add_pages(self, bench: Workbench) -> Iterator[int]:
        self.recordings_page = RecordingsPage(self.draft)
        yield self.addPage(self.recordings_page)
        self.tasks_page = TasksPage(self.draft)
        yield self.addPage(self.tasks_page)
        self.features_page = FeaturesPage(self.draft)
        yield self.addPage(self.features_page)
        self.selection_page = SelectionPage(self.draft)
        yield self.addPage(self.selection_page)
        self.decoders_page = DecodersPage(self.draft)
        yield self.addPage(self.decoders_page)
        self.fit_page = FitPage(self.draft)
        yield self.addPage(self.fit_page)
        self.results_page = ResultsPage(self.draft)
        yield self.addPage(self.results_page)
        self.rest_page = RestPage(self.draft)
        yield self.addPage(self.rest_page)
        self.save_page = SavePage(
            self.draft, lambda: bench.who.model_folder(r.path for r in self.draft.recordings)
        )
        yield self.addPage(self.save_page)

    def nextId(self) -> int:
        """Skips an optional page that has nothing to show."""
        following, comparison = super().nextId(), self.draft.comparison
        optional: dict[QWizardPage, object] = {
            self.selection_page: self.draft.rank_tasks,
            self.rest_page: comparison and comparison.hierarchy,
        }
        return following if optional.get(self.page(following), True) else following + 1

    def _arrived(self) -> None:
        if self.currentPage() in (self.features_page, self.selection_page):
            self.draft.dropped_tasks = set()
        # On the way back from the results there is nothing to see on the fitting page.
        if self.currentPage() is self.fit_page and self.fit_page.isComplete():
            self.back()

    def done(self, result: int) -> None:
        """Stays open if the model cannot be saved."""
        if result == QWizard.DialogCode.Accepted:
            if not self.save_page.save():
                return
            self.model_ready.emit(self.save_page.model)
        for job in self.findChildren(Job):
            job.cancel()
        super().done(result)
