"""Fit and validate every decoder, in the worker process."""

from functools import partial

from PySide6.QtWidgets import QProgressBar

from bcigui.common.worker import run_aside
from bcigui.evaluation.comparison import Comparison
from bcigui.evaluation.training_request import TrainingRequest, train_models
from bcigui.ui.jobs import Job
from bcigui.ui.widgets import STRETCH, button, column, label, row
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page


class FitPage(Page):
    """Goes on to the results by itself. Going back cancels the fit."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(
            draft, "Fitting", "Each decoder is fitted, and scored on trials that it has not seen."
        )
        self.job = Job(self)
        self.job.progressed.connect(self._show_progress)
        self.job.failed.connect(lambda problem: self.say(problem, "danger"))
        self._bar = QProgressBar()
        self._doing = label()
        self.cancel_button = button("Cancel fitting", lambda: self.wizard().back())
        for widget in (self._bar, self._doing, self.cancel_button):
            self.job.busy_changed.connect(widget.setVisible)
        layout = column(
            self._doing, self._bar, row(self.cancel_button, STRETCH), margin=8, spacing=10
        )
        self.set_content(layout)
        layout.addStretch(1)

    def initializePage(self) -> None:
        request = TrainingRequest(
            self.draft.chosen_inputs(), self.draft.settings, self.draft.decoders
        )
        self.say("")
        self.job.start("Starting", partial(run_aside, partial(train_models, request)), self._finish)

    def cleanupPage(self) -> None:
        self.job.cancel()

    def _show_progress(self, fraction: float, doing: str) -> None:
        self._bar.setValue(round(100 * fraction))
        self._doing.setText(f"{doing}…")

    def _finish(self, comparison: Comparison) -> None:
        self.draft.comparison = comparison
        self.say("", ready=True)
        self.wizard().next()
