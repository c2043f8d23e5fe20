"""An optional page: which of the recorded tasks suit this subject."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHeaderView, QSlider, QTableWidget

from bcigui.common.arrays import Floats
from bcigui.common.text import listed
from bcigui.common.worker import run_aside
from bcigui.evaluation.task_selection import TaskSelection
from bcigui.evaluation.training_request import TrainingRequest, rank_tasks
from bcigui.evaluation.wording import task_set_text
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import (
    STRETCH,
    button,
    column,
    fill_table,
    holder,
    label,
    row,
    set_tip,
    table,
)
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page

_MATRICES = {
    "Recognition rate": "The share of the row's task that is recognised, against the column's.",
    "Error rate": "The share of the calls of the row's task that belong to the column's.",
    "Performance": "λ × recognition + (1 − λ) × (1 − error), over both tasks. Chance is 0.5.",
}
_STEPS = 20


class SelectionPage(Page):
    """Ranks the tasks in the worker process. Moving λ needs no new fit."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(
            draft,
            "Which tasks suit this subject",
            "Each pair is told apart by a support vector machine, on trials it has not seen.",
        )
        self.selection: TaskSelection | None = None
        self.job = Job(self)
        self.job.failed.connect(lambda problem: self.say(problem, "danger", ready=True))
        self.matrices = {title: table([""]) for title in _MATRICES}
        self.weight = QSlider(Qt.Orientation.Horizontal)
        self.weight.setRange(0, _STEPS)
        self.weight.setValue(_STEPS // 2)
        self.weight.setFixedWidth(180)
        self.weight.setAccessibleName("λ")
        self.weight.valueChanged.connect(self._show)
        self._weight_text = label()
        self.last_trial = QCheckBox("Test on each task's last trial only")
        set_tip(self.last_trial, "As in the paper. Much noisier than leaving out each in turn.")
        self.last_trial.toggled.connect(self.initializePage)
        self.best = {size: label(wrap=True) for size in (2, 3)}
        self.train_buttons = {
            size: button(text, partial(self._train_on, size), primary=True)
            for size, text in ((2, "Train on the best pair"), (3, "Train on the best three"))
        }
        matrices = row(spacing=14)
        for title, matrix in self.matrices.items():
            matrix.setSelectionMode(matrix.SelectionMode.NoSelection)
            matrices.addLayout(column(label(title, "strong", tip=_MATRICES[title]), matrix), 1)
        choices = row(spacing=14)
        for size in self.best:
            choices.addLayout(
                column(self.best[size], STRETCH, row(self.train_buttons[size], STRETCH)), 1
            )
        weighing = row(
            "Few errors",
            self.weight,
            "High recognition",
            self._weight_text,
            STRETCH,
            self.last_trial,
            spacing=10,
        )
        self._results = holder(column(matrices, weighing, choices, spacing=12))
        self.set_content(column(JobBar(self.job), self._results, STRETCH, margin=8))

    def initializePage(self) -> None:
        request = TrainingRequest(self.draft.inputs, self.draft.settings)
        rank = partial(rank_tasks, request, self.last_trial.isChecked())
        self._results.hide()
        self.say("Next goes on with all the tasks.", "muted", ready=True)
        self.job.start("Starting", partial(run_aside, rank), lambda got: self._ranked(got[0]))

    def cleanupPage(self) -> None:
        self.job.cancel()

    def validatePage(self) -> bool:
        self.job.cancel()
        return True

    def _ranked(self, selection: TaskSelection) -> None:
        self.selection = selection
        self._results.show()
        if selection.warnings:
            self.say(" ".join(selection.warnings), ready=True)
        self._show()

    def _show(self) -> None:
        if (selection := self.selection) is None:
            return
        weight = self.weight.value() / _STEPS
        self._weight_text.setText(f"λ = {weight:.2f}")
        values = (selection.recognition, selection.errors, selection.performance(weight))
        for matrix, shares, better in zip(self.matrices.values(), values, (1, -1, 1), strict=True):
            _fill(matrix, selection.tasks, shares, better)
        for size, text in self.best.items():
            ranking = selection.ranking(size, weight)
            text.setText(
                "\n".join(f"{n}. {task_set_text(each)}" for n, each in enumerate(ranking[:3], 1))
            )
            self.train_buttons[size].setVisible(bool(ranking))
            if ranking:
                set_tip(self.train_buttons[size], listed(ranking[0].tasks))

    def _train_on(self, size: int) -> None:
        assert self.selection
        best = self.selection.ranking(size, self.weight.value() / _STEPS)[0]
        self.draft.dropped_tasks = set(self.selection.tasks) - set(best.tasks)
        wizard = self.wizard()
        wizard.next()  # the decoders' page keeps its settings
        wizard.next()


def _fill(matrix: QTableWidget, tasks: tuple[str, ...], shares: Floats, better: int) -> None:
    """`better` is 1 if a high share is good, and -1 if a low one is."""
    matrix.setColumnCount(len(tasks))
    matrix.setHorizontalHeaderLabels(list(tasks))
    matrix.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    matrix.horizontalHeader().setMinimumSectionSize(52)
    texts = [["" if np.isnan(value) else f"{value:.2f}" for value in line] for line in shares]
    fill_table(matrix, texts)
    matrix.setVerticalHeaderLabels(list(tasks))
    matrix.verticalHeader().show()
    for (x, y), value in np.ndenumerate(shares):
        if x != y and (item := matrix.item(x, y)):
            item.setBackground(faded(theme().good, max(0.0, better * (float(value) - 0.5))))
    rows = matrix.verticalHeader().defaultSectionSize() * min(len(tasks), 8)
    matrix.setFixedHeight(rows + matrix.horizontalHeader().sizeHint().height() + 22)
