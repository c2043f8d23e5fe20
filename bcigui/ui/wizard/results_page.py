"""What the fit found, and the choice of decoder."""

from bcigui.decoders.presets import PRESETS
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.wording import interval_text, percent
from bcigui.ui.panels.spaces import SpacePair
from bcigui.ui.widgets import column, fill_table, label, row, set_tone, table, tip_text
from bcigui.ui.wizard.discrimination_map import DiscriminationMap
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page

_COLUMNS = {
    "Decoder": "",
    "Balanced accuracy": "The share of accepted decisions that is correct, averaged over tasks.",
    "95 % interval": "Of the balanced accuracy, computed over trials.",
    "Chance": "The balanced accuracy of guessing.",
    "Correct": "Of all decisions.",
    "Wrong": "Of all decisions.",
    "Unknown": "Rejected decisions.",
    "Information": "Mutual information between the cue and the decision.",
}


class ResultsPage(Page):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft, "Results", "Select the decoder to use.")
        self.spaces = SpacePair()
        self.map = DiscriminationMap()
        self.advice = label(wrap=True)
        self.warnings = label(tone="warning", wrap=True)
        self.table = table(list(_COLUMNS))
        self.table.setSelectionMode(self.table.SelectionMode.SingleSelection)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        for number, tip in enumerate(_COLUMNS.values()):
            if heading := self.table.horizontalHeaderItem(number):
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
        self.table.selectRow(names.index(best))
        self.table.setFocus()
        self.spaces.show_model(comparison.models[best], live=False)
        self.map.show_map(comparison.discrimination, comparison.models[best].layout)
        works = best in comparison.scores and comparison.scores[best].above_chance
        self.advice.setText(comparison.advice)
        self.warnings.setText(" ".join(comparison.warnings))
        self.warnings.setVisible(bool(comparison.warnings))
        set_tone(self.advice, "strong" if works else "danger")
        self.review()

    def gather(self) -> str:
        comparison = self.draft.comparison
        assert comparison
        name = self.draft.decoder = list(comparison.models)[max(0, self.table.currentRow())]
        return (
            f"{name}: {PRESETS[name].description} {comparison.validation} The plots show the "
            "training patterns, which always look better apart than new ones."
        )


def _cells(name: str, recommended: bool, scores: Scores | None) -> list[str]:
    title = f"{name}  (recommended)" if recommended and scores and scores.above_chance else name
    if scores is None:
        return [title, *"–" * (len(_COLUMNS) - 1)]
    return [
        title,
        percent(scores.balanced_accuracy),
        interval_text(scores.balanced_accuracy_interval),
        *map(percent, (scores.chance, scores.accuracy, scores.error, scores.rejection)),
        f"{scores.mutual_information:.2f} bit",
    ]
