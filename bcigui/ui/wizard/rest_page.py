"""What the hierarchical decoder tried: its grid, its classifiers, and two levels against one."""

from PySide6.QtWidgets import QHeaderView, QTableWidget

from bcigui.decoders.hierarchy.classifiers import NAMES
from bcigui.decoders.hierarchy.cluster_gate import CLUSTER_COUNTS, SHARES_OF_LIMIT
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import STRETCH, column, fill_table, label, set_tone, table
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page


class RestPage(Page):
    """Shown only if `hierarchical` was fitted and validated."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(
            draft, "Rest detection", "How the hierarchical decoder was chosen, on held-out trials."
        )
        self.verdict = label(wrap=True)
        self.grid = _fixed_table(
            ["Opens for", *(f"K = {count}" for count in CLUSTER_COUNTS)],
            len(SHARES_OF_LIMIT),
        )
        self.classifiers = _fixed_table(["Balanced accuracy, %", *NAMES], 2)
        self.levels = label(wrap=True)
        self.set_content(
            column(
                label("Level one: is the subject resting?", "strong"),
                self.verdict,
                self.grid,
                label(
                    "Commands during the tasks, in %. Green is useful; bold is chosen.",
                    "muted",
                ),
                label("Level two: which task?", "strong"),
                self.classifiers,
                label("Two levels against one", "strong"),
                self.levels,
                STRETCH,
                margin=8,
                spacing=10,
            )
        )

    def initializePage(self) -> None:
        report = self.draft.comparison and self.draft.comparison.hierarchy
        assert report
        grid = report.grid
        self.verdict.setText(report.verdict)
        set_tone(self.verdict, "" if report.works else "danger")
        fill_table(
            self.grid,
            [
                [
                    f"{100 * share * report.limit:.3g} % of rest",
                    *(f"{100 * rate:.0f}" for rate in rates),
                ]
                for share, rates in zip(SHARES_OF_LIMIT, grid.true_positives, strict=True)
            ],
        )
        for row, place in zip(*report.useful.nonzero(), strict=True):
            if item := self.grid.item(row, place + 1):
                item.setBackground(faded(theme().good, 0.2))
        _embolden(self.grid, *grid.best)
        rows = {"Between the tasks": report.between_tasks, "One level, with rest": report.one_level}
        fill_table(
            self.classifiers,
            [[title, *(f"{100 * shares[n]:.0f}" for n in NAMES)] for title, shares in rows.items()],
        )
        _embolden(self.classifiers, 0, NAMES.index(report.classifier))
        self.levels.setText(report.levels)
        self.review()


def _fixed_table(headings: list[str], rows: int) -> QTableWidget:
    widget = table(headings)
    widget.setSelectionMode(widget.SelectionMode.NoSelection)
    header = widget.horizontalHeader()
    header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
    widget.setFixedHeight(
        rows * widget.verticalHeader().defaultSectionSize() + header.sizeHint().height() + 4
    )
    return widget


def _embolden(widget: QTableWidget, row: int, place: int) -> None:
    if item := widget.item(row, place + 1):
        font = item.font()
        font.setBold(True)
        item.setFont(font)
