"""Drift from run to run in one fixed space."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QShowEvent, QTransform
from PySide6.QtWidgets import QWidget

from bcigui.common.arrays import Floats
from bcigui.experiment.runs.subjects import runs_beside
from bcigui.review.history import History, Period, history_of, outline, parts_of
from bcigui.ui import file_dialogs
from bcigui.ui.drawing.plots import Layer, Legend, Plot, swatch, task_entries
from bcigui.ui.drawing.space_pair import offer_axes
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.progress.request import ProgressRequest
from bcigui.ui.recent_files import read_as_before
from bcigui.ui.review.desk import Desk
from bcigui.ui.saving import offer_picture
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import (
    ShortLabel,
    button,
    choice,
    column,
    fill_table,
    holder,
    row,
    select,
    set_tip,
    table,
)


class HistoryView(QWidget):
    """The Drift tab. The other runs are decoded only once it is shown."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._loaded_for: object = None
        self._added: list[Path] = []
        self.history: History | None = None
        self.periods: list[Period] = []
        self._numbers: list[tuple[Floats, str]] = []
        self.job = Job(self)
        self.job.failed.connect(desk.bench.report)
        units = [
            ("Run to run", "runs"),
            ("Session to session", "sessions"),
            ("Within this run", "parts"),
        ]
        self.unit = choice(units, tip="What to compare")
        self.axes = choice([], tip="Which canonical axes to show")
        for box in (self.unit, self.axes):
            box.activated.connect(self._show)
        self.add_button = button("Add runs…", self._ask)
        self._problems = ShortLabel("warning")
        self.names = table(["", "Run"], stretch=1, name="Runs compared")
        self.names.horizontalHeader().hide()
        self.progress_button = button(
            "Progress…", self._show_progress, tip="The scores of these runs, by date."
        )
        self.space, self._legend = Plot(), Legend()
        buttons = row(self.add_button, self.progress_button)
        side = column(self.unit, self.axes, self.names, self._problems, buttons, spacing=3)
        picture = holder(column(self.space, self._legend, spacing=0))
        offer_picture(picture, "Drift")
        plots = row(spacing=2)
        plots.addLayout(side, 1)
        plots.addWidget(picture, 2)
        self.setLayout(column(plots, JobBar(self.job), margin=4, spacing=0))

    def prepare(self) -> None:
        offer_axes(self.axes, self._desk.review.model)
        self._load_if_due()
        self._show()

    def draw(self) -> None:
        """Nothing here follows what is picked."""

    def compare(self, unit: str) -> None:
        """`unit` is runs, sessions or parts."""
        select(self.unit, unit)
        self._show()

    def showEvent(self, event: QShowEvent) -> None:
        self._load_if_due()

    def _load_if_due(self) -> None:
        if self._desk.case is not self._loaded_for:
            self.history, self._added = None, []
            if self._desk.case and self.isVisible():
                self._load()

    def _load(self) -> None:
        self._loaded_for, review = self._desk.case, self._desk.review
        others = [*runs_beside(review.recording.path), *self._added]

        def take(history: History) -> None:
            if self._desk.case and self._desk.review is review:
                self.history = history
                self._show()

        self.job.start(
            "Opening the other runs",
            lambda progress: history_of(review, others, progress, read_as_before),
            take,
        )

    def _ask(self) -> None:
        if paths := file_dialogs.ask_files(self, "Runs of this subject", file_dialogs.RECORDINGS):
            self._added += paths
            self._load()

    def _show_progress(self) -> None:
        review = self._desk.review
        known = [run.path for run in self.history.runs] if self.history else []
        runs = [*known, *runs_beside(review.recording.path), *self._added, review.recording.path]
        mapped = {} if review.at_rest else review.mapping.tasks or {}
        events = {event: task for event, task in mapped.items() if task in review.model.tasks}
        self._desk.bench.progress_asked.emit(ProgressRequest(runs, review.model, events))

    def _show(self) -> None:
        history, unit = self.history or History([], []), self.unit.currentData()
        self.periods = history.runs if unit == "runs" else history.sessions()
        if unit == "parts":
            self.periods = parts_of(self._desk.review)
        self._problems.setText(" ".join(history.problems))
        self._problems.setVisible(bool(history.problems))
        set_tip(self._problems, self._problems.text())
        fill_table(self.names, [(n, each.name) for n, each in enumerate(self.periods, start=1)])
        noun = {"runs": "Run", "sessions": "Session", "parts": "Quarter"}[unit]
        self._show_space(noun)

    def _show_space(self, noun: str) -> None:
        tasks, axes, plot = self._desk.review.model.tasks, self.axes.currentData(), self.space
        plot.clear()
        self._numbers = []
        for task, style in enumerate(task_styles(tasks)[:-1]):
            centres = []
            for number, period in enumerate(self.periods, start=1):
                if cloud := period.cloud(task, axes):
                    centre, edge = outline(*cloud, number)
                    pen = faded(style.colour, 0.25 + 0.65 * number / len(self.periods))
                    plot.addItem(pg.PlotCurveItem(*edge.T, pen=pen, antialias=True))
                    centres.append(centre)
                    self._numbers.append((centre, str(number)))
            if centres:
                marks = {"symbol": style.path, "symbolBrush": style.colour, "symbolPen": None}
                plot.plot(
                    np.array(centres), pen=pg.mkPen(style.colour, width=2), antialias=True, **marks
                )
        plot.addItem(Layer(self._paint_numbers), ignoreBounds=True)
        plot.setAspectLocked(len(axes) == 2)
        plot.label_axes(*[*(f"Axis {axis + 1} (SD)" for axis in axes), noun][:2])
        plot.getAxis("left").setTicks(None if len(axes) == 2 else self._ticks())
        plot.enableAutoRange()
        spread = swatch("1 SD", QColor(theme().muted), "The spread of a task about its centre.", 1)
        self._legend.show_entries([*task_entries(tasks), spread])

    def _paint_numbers(self, painter: QPainter, to_pixels: QTransform) -> None:
        painter.setPen(QColor(theme().text))
        for centre, text in self._numbers:
            painter.drawText(to_pixels.map(QPointF(*centre)) + QPointF(5, -4), text)

    def _ticks(self) -> list[list[tuple[int, str]]]:
        count = len(self.periods)
        return [[(n, str(n)) for n in range(1, count + 1, 1 + count // 10)]]
