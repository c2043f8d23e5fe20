"""What to expect of the cursor, from the model's d′ or any other."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox

from bcigui.control.cursor_chain import D_PRIME_RANGE, PAPER_PACE
from bcigui.control.cursor_figures import Figures, make_figures
from bcigui.experiment.feedback.cursor_feedback import CURSOR, LIVE_PACE, CursorView, set_cursor
from bcigui.experiment.feedback.cursor_settings import CursorSettings
from bcigui.ui import cursor_words
from bcigui.ui.jobs import Job
from bcigui.ui.panel import Panel
from bcigui.ui.panels.cursor_plots import CursorPlots
from bcigui.ui.theme import theme
from bcigui.ui.widgets import STRETCH, ShortLabel, allow, button, choice, column, row, set_tip
from bcigui.ui.workbench import Workbench


class CursorAnalysisPanel(Panel):
    """What theory expects of the cursor at a given d′, beside this run's results."""

    title = "What to expect of the cursor (de Sa 2012, Figures 3 and 4)"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.figures: Figures | None = None
        self._asked: object = None
        self._scaled_before = False
        self.job = Job(self)
        self.job.failed.connect(bench.report)
        self.from_model = QCheckBox("From the model")
        self.from_model.setChecked(True)
        self.d_prime = QDoubleSpinBox(singleStep=0.1, value=1.0)
        self.d_prime.setKeyboardTracking(False)
        self.d_prime.setRange(*D_PRIME_RANGE)
        self.d_prime.setAccessibleName("d′")
        set_tip(self.d_prime, cursor_words.D_PRIME_TIP)
        self.steps = choice([("Fixed steps", False), ("Variable steps", True)], tip="Step size")
        paces = [("1 s a step, as here", LIVE_PACE), ("0.5 s a step, as in the paper", PAPER_PACE)]
        self.pace = choice(paces, tip="Either way a trial has 2.5 s of pauses.")
        self.advice = ShortLabel("strong")
        self.use_button = button("Use that", self._use)
        self.plots = CursorPlots()
        controls = row("d′", self.d_prime, self.from_model, self.steps, self.pace, spacing=8)
        layout = column(row(controls, STRETCH, self.advice, self.use_button), margin=6)
        layout.addWidget(self.plots, 1)
        self.set_content(layout, picture=True)

    @property
    def _cursor(self) -> CursorView | None:
        return self.bench.snapshot.scenes.get(CURSOR) if self.bench.snapshot else None

    def progress_mark(self) -> object:
        cursor = self._cursor
        return (
            cursor and (cursor.settings, cursor.axis, len(cursor.score.trials)),
            (self.from_model.isChecked(), self.d_prime.value()),
            (self.steps.currentIndex(), self.pace.currentIndex()),
            self.job.busy,
        )

    def draw(self) -> None:
        cursor = self._cursor
        settings, axis = (cursor.settings, cursor.axis) if cursor else (CursorSettings(), None)
        no_model = cursor.problem if cursor else "No model is decoding a signal yet."
        allow(self.from_model, None if axis else no_model, "Its cross-validated d′.")
        self.d_prime.setEnabled(not (axis and self.from_model.isChecked()))
        if axis and self.from_model.isChecked():
            self.d_prime.setValue(axis.d_prime)
        if settings.variable != self._scaled_before:
            self._scaled_before = settings.variable
            self.steps.setCurrentIndex(settings.variable)
        rule = CursorSettings(
            positions=settings.positions,
            targets=settings.targets,
            scaled=self.steps.currentData(),
            gain=settings.gain,
        )
        question = (rule, self.d_prime.value(), self.pace.currentData())
        if (question, theme()) != self._asked:
            self._asked = (question, theme())
            self.job.start("Solving the chains", partial(make_figures, *question), self._show)
        self.plots.show_run(settings.shift, cursor.score if cursor else None)
        why_not = "The chains are being solved." if self.job.busy else None
        allow(self.use_button, why_not if cursor else no_model, "Give the cursor these steps.")

    def _show(self, figures: Figures) -> None:
        self.figures = figures
        self.plots.show_figures(figures)
        self.advice.setText(f"{figures.recommended} positions give the highest bit rate.")
        self._drawn = object()

    def _use(self) -> None:
        if (cursor := self._cursor) and (figures := self.figures):
            positions, scaled = figures.recommended, figures.rule.scaled
            self.bench.send(
                set_cursor(replace(cursor.settings, positions=positions, scaled=scaled))
            )
