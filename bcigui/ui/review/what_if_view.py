"""Other decoders, thresholds and training sets, side by side on this recording."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.common.worker import run_aside
from bcigui.decoders.heuristic_rules import HeuristicRule
from bcigui.decoders.model_file import SUFFIX, save_model
from bcigui.decoders.presets import PRESETS
from bcigui.decoders.seam import DECODERS
from bcigui.evaluation.wording import interval_text, number, percent
from bcigui.loop.changes import SetCaution
from bcigui.review.what_if import Outcome, Variant, as_it_is, variant_work
from bcigui.ui import glossary
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.notice import Notice
from bcigui.ui.review.desk import Desk
from bcigui.ui.widgets import (
    STRETCH,
    ShortLabel,
    allow,
    button,
    choice,
    column,
    fill_table,
    row,
    select,
    set_tip,
    table,
)

_HEADINGS = ["Variant", "Tested on", "Balanced accuracy", "Correct", "Wrong", "Unknown", "Delay"]
_CAVEAT = (
    "Excluded trials are scored too. The best of many is partly luck: confirm it on a new run."
)


class WhatIfView(QWidget):
    """Each variant is trained in the worker process, and adds a row to the table."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._case: object = None
        self.outcomes: list[Outcome] = []
        self.job = Job(self)
        self.job.failed.connect(desk.bench.report)
        self.job.busy_changed.connect(self._allow)
        self.decoder = choice([], changed=self._allow, tip="Decoder")
        percentiles = [(f"Threshold {n}", n) for n in range(10, 100, 10)]
        self.threshold = choice([("Threshold: best", None), *percentiles], tip="Threshold")
        cautions = [(f"Caution {n / 10:g}", n / 10) for n in range(11)]
        self.caution = choice(cautions, tip=glossary.CAUTION)
        self.use_edits = QCheckBox("With edits")
        self.use_edits.setChecked(True)
        set_tip(
            self.use_edits,
            "Leave out of training what was excluded, here and in the training runs.",
        )
        self.add_run = QCheckBox("Train on this run too")
        self.try_button = button("Retrain and compare", self._try, primary=True)
        self.table = table(_HEADINGS, name="What if")
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.itemSelectionChanged.connect(self._show_selected)
        self.use_button = button("Save and use", self._use)
        self._caveat = ShortLabel("muted")
        self._caveat.setText(_CAVEAT)
        choices = (self.decoder, self.threshold, self.caution, self.use_edits, self.add_run)
        ending = row(JobBar(self.job), self._caveat, STRETCH, self.try_button, self.use_button)
        self.setLayout(column(row(*choices, STRETCH), self.table, ending, margin=6))

    def prepare(self) -> None:
        """Starts afresh if another recording or model is under review."""
        if self._case is self._desk.case:
            return
        self._case, review = self._desk.case, self._desk.review
        self.job.cancel()
        self.decoder.clear()
        for name in DECODERS.names():  # a plug-in is imported only when it is tried
            if not (name in PRESETS and PRESETS[name].needs_raw and review.model.layout.is_table):
                self.decoder.addItem(name, name)
        select(self.decoder, review.model.decoder_name)
        select(self.threshold, review.model.settings.threshold)
        self.add_run.setChecked(review.trained_on or not review.model.training_files)
        self.outcomes = []
        self._add(as_it_is(review))

    def draw(self) -> None:
        """Nothing here follows what is picked."""

    def _allow(self) -> None:
        """Enables what can be used now, and gives the rest their reasons."""
        if not (self._desk.case and (name := self.decoder.currentData())):
            return
        review = self._desk.review
        decoder = PRESETS[name].make(review.model.settings) if name in PRESETS else None
        ruled = decoder and isinstance(decoder.supervisor, HeuristicRule)
        allow(
            self.threshold,
            None if ruled else "Only hr1 to hr3 have a transition threshold.",
            "A percentile of the transition index.",
        )
        allow(
            self.add_run,
            "The model was trained on it." * review.trained_on,
            "The score is then of held-out trials.",
        )
        uncued = "This recording has no cues to score against." * (review.scores is None)
        allow(self.try_button, uncued or "One is being tried." * self.job.busy)
        outcome = self._desk.outcome
        allow(self.use_button, None if outcome else "Select a variant that you have tried.")
        self._caveat.setVisible(not self.job.busy)

    def _try(self) -> None:
        review = self._desk.review
        variant = Variant(
            self.decoder.currentData(),
            self.threshold.currentData()
            if self.threshold.isEnabled()
            else review.model.settings.threshold,
            self.caution.currentData(),
            self.use_edits.isChecked(),
            self.add_run.isChecked(),
        )
        work = partial(run_aside, variant_work(review, variant), doing="Retraining")
        self.job.start("Retraining", work, self._add)

    def _add(self, outcome: Outcome | None) -> None:
        self.outcomes += [outcome] if outcome else []
        fill_table(self.table, [_cells(each) for each in self.outcomes])
        self.table.selectRow(len(self.outcomes) - 1)
        self._allow()

    def _show_selected(self) -> None:
        rows = [index.row() for index in self.table.selectedIndexes()]
        if self._desk.case:
            self._desk.show_outcome(self.outcomes[rows[0]] if rows and rows[0] else None)
        self._allow()

    def _use(self) -> None:
        """Saves the selected variant's model, and decodes with it at its caution."""
        bench, outcome = self._desk.bench, self._desk.outcome
        assert outcome
        stem = f"{self._desk.review.recording.path.stem}-{outcome.model.decoder_name}"
        path = unused_path(bench.folder_for(outcome.model) / f"{stem}{SUFFIX}")
        try:
            save_model(outcome.model, path, make_folder=True)
        except BciguiError as error:
            bench.report(str(error))
            return
        bench.use_model(outcome.model)
        if bench.model is outcome.model:
            bench.send(SetCaution(outcome.caution))
        bench.noticed.emit(Notice(f"Saved {path}.", ""))


def _cells(outcome: Outcome) -> list[str]:
    scores = outcome.scores
    return [
        outcome.name,
        outcome.tested_on,
        f"{percent(scores.balanced_accuracy)} ({interval_text(scores.balanced_accuracy_interval)})",
        *map(percent, (scores.accuracy, scores.error, scores.rejection)),
        number(scores.median_delay, 2, "s"),
    ]
