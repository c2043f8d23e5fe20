"""The intentional and the measured canonical space, side by side."""

from itertools import combinations

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QWidget

from bcigui.decoders.model import Model
from bcigui.evaluation.space_map import map_space
from bcigui.ui import glossary
from bcigui.ui.drawing.plots import Legend, swatch, task_entries
from bcigui.ui.drawing.space_plot import DISAGREEMENT_OPACITY, SpacePlot
from bcigui.ui.drawing.task_styles import UNKNOWN_STYLE, task_styles
from bcigui.ui.drawing.transition_marks import transition_entries
from bcigui.ui.theme import faded
from bcigui.ui.widgets import STRETCH, choice, column, label, row


class SpacePair(QWidget):
    """Both plots on the same axes, with one legend."""

    def __init__(self) -> None:
        super().__init__()
        self.plots = (SpacePlot(measured=False), SpacePlot(measured=True))
        self.axes = choice([], changed=self._map, tip="Which canonical axes to show")
        self.legend = Legend()
        left = row(label("Intentional space", "strong", tip=glossary.INTENTIONAL_SPACE), STRETCH)
        right = row(
            label("Measured space", "strong", tip=glossary.MEASURED_SPACE), STRETCH, self.axes
        )
        layout = column(spacing=2)
        for halves, stretch in (((left, right), 0), ([column(plot) for plot in self.plots], 1)):
            line = row()
            for half in halves:
                line.addLayout(half, 1)
            layout.addLayout(line, stretch)
        layout.addWidget(self.legend)
        self.setLayout(layout)

    def show_model(self, model: Model, live: bool) -> None:
        self._model, self._live = model, live
        offer_axes(self.axes, model)
        shade = faded(UNKNOWN_STYLE.colour, DISAGREEMENT_OPACITY)
        self.legend.show_entries(
            [
                *task_entries(model.tasks, glossary.UNKNOWN if live else None),
                swatch("disagreement", shade, glossary.DISAGREEMENT),
                *(transition_entries() if live else []),
            ]
        )
        self._map()

    def _map(self) -> None:
        spaces = self._model.decoder.analysis_.spaces
        for measured, plot in zip((False, True), self.plots, strict=True):
            space_map = map_space(spaces, measured, self.axes.currentData())
            plot.show_space(space_map, task_styles(self._model.tasks), self._live)


def offer_axes(box: QComboBox, model: Model) -> None:
    """The pairs of canonical axes. The box is hidden if there is no choice."""
    count = model.decoder.analysis_.spaces.intentional_.cloud_.shape[1]
    with QSignalBlocker(box):
        before = box.currentText()
        box.clear()
        for pair in combinations(range(count), min(count, 2)):
            box.addItem("Axes " + " and ".join(str(axis + 1) for axis in pair), list(pair))
        box.setCurrentText(before)
    box.setVisible(count > 2)
