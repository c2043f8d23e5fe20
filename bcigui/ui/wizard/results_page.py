"""What the fit found, and the choice of decoder."""

from collections.abc import Callable

from PySide6.QtCore import QTimer

from bcigui.decoders.by_name import description_of
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.wording import interval_text, number, percent
from bcigui.recordings.trials import rest_number
from bcigui.ui.drawing.space_pair import SpacePair
from bcigui.ui.saving import offer_picture
from bcigui.ui.widgets import column, fill_table, label, row, set_tone, table, tip_text
from bcigui.ui.wizard.discrimination_map import DiscriminationMap
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page

_STEP_MILLISECONDS = 70
_COLUMNS: dict[str, tuple[str, Callable[[Scores], str]]] = {
    "Balanced accuracy": (
        "The share of accepted decisions that is correct, averaged over tasks. In brackets, its "
        "95 % interval over trials.",
        lambda s: f"{percent(s.balanced_accuracy)} ({interval_text(s.balanced_accuracy_interval)})",
    ),
    "Chance": ("The balanced accuracy of guessing.", lambda s: percent(s.chance)),
    "Kappa": ("Agreement beyond chance: 0 is guessing, 1 perfect.", lambda s: number(s.kappa)),
    "Unknown": ("The share of decisions that is rejected.", lambda s: percent(s.rejection)),
    "Delay": (
        "The median time from a change of task to the first decision that names it.",
        lambda s: number(s.median_delay, 1, "s"),
    ),
    "False switches": (
        "How often the decoder takes up a task that was not cued.",
        lambda s: number(s.false_switches_per_minute, 1, "/min"),
    ),
    "At rest": (
        "False commands while the subject rests: how many, and their share of the time.",
        lambda s: (
            f"{number(s.false_commands_per_minute, 0, '/min')}, "
            f"{100 * (s.false_positive_rate or 0):.0f} %"
        ),
    ),
    "Belief error": (
        "The mean gap between the decoder's confidence and how often it is then correct.",
        lambda s: percent(s.calibration_error),
    ),
}


class ResultsPage(Page):
    """A row of cross-validated scores for each decoder, under the canonical plots."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft, "Results", "Select the decoder to use.")
        self.spaces = SpacePair()
        self.map = DiscriminationMap()
        offer_picture(self.spaces, "Canonical spaces")
        offer_picture(self.map, "What discriminates")
        for plot in (*self.spaces.plots, self.map):
            policy = plot.sizePolicy()
            policy.setRetainSizeWhenHidden(True)
            plot.setSizePolicy(policy)
        self.advice = label(wrap=True)
        self.warnings = label(tone="warning", wrap=True)
        self.table = table(["Decoder", *_COLUMNS], stretch=len(_COLUMNS), name="Decoders")
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        for place, (tip, _) in enumerate(_COLUMNS.values(), start=1):
            if heading := self.table.horizontalHeaderItem(place):
                heading.setToolTip(tip_text(tip))
        self.table.currentCellChanged.connect(self.review)
        tip = "The share of each feature's variance in training that the task explains."
        plots = row(spacing=12)
        plots.addWidget(self.spaces, 2)
        plots.addLayout(
            column(label("What discriminates", "strong", tip=tip), self.map, spacing=2), 1
        )
        layout = column(self.advice, self.warnings, margin=4, spacing=4)
        layout.addLayout(plots, 1)
        layout.addWidget(self.table)
        self.set_content(layout)

    def initializePage(self) -> None:
        comparison = self.draft.comparison
        assert comparison
        names, best = list(comparison.models), comparison.recommended
        fill_table(
            self.table, [_cells(name, name == best, comparison.scores.get(name)) for name in names]
        )
        rows = self.table.verticalHeader().defaultSectionSize() * min(len(names), 7)
        self.table.setFixedHeight(rows + self.table.horizontalHeader().sizeHint().height() + 4)
        no_rest = rest_number(comparison.models[best].tasks) is None
        self.table.setColumnHidden(1 + list(_COLUMNS).index("At rest"), no_rest)
        self.table.selectRow(names.index(best))
        self.table.setFocus()
        model, plots = comparison.models[best], (*self.spaces.plots, self.map)
        for plot in plots:
            plot.hide()
        # One at a time: painted together, they would hold up a live window.
        steps = (
            lambda: self.spaces.show_model(model, live=False),
            lambda: self.map.show_map(comparison.discrimination, model.layout),
            *(plot.show for plot in plots),
        )
        for turn, step in enumerate(steps, start=1):
            QTimer.singleShot(turn * _STEP_MILLISECONDS, self, step)
        self.warnings.setText(" ".join(comparison.warnings))
        self.warnings.setVisible(bool(comparison.warnings))
        self.review()

    def gather(self) -> str:
        comparison = self.draft.comparison
        assert comparison
        name = self.draft.decoder = list(comparison.models)[max(0, self.table.currentRow())]
        works = name in comparison.scores and comparison.scores[name].above_chance
        self.advice.setText(comparison.advice_on(name))
        set_tone(self.advice, "strong" if works else "danger")
        return (
            f"{name}: {description_of(name)} {comparison.validation} The plots show the "
            "training patterns, which always look better apart than new ones."
        )


def _cells(name: str, recommended: bool, scores: Scores | None) -> list[str]:
    title = f"{name} (recommended)" if recommended and scores and scores.above_chance else name
    return [title, *(text(scores) if scores else "–" for _, text in _COLUMNS.values())]
