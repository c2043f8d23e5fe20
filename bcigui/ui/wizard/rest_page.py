"""What the hierarchical decoder tried: its grid, its classifiers, and two levels against one."""

from PySide6.QtWidgets import QHeaderView, QTableWidget

from bcigui.decoders.hierarchy.classifiers import NAMES
from bcigui.decoders.hierarchy.cluster_gate import CLUSTER_COUNTS, THRESHOLDS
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
            ["Threshold", *(f"K = {count}" for count in CLUSTER_COUNTS)], len(THRESHOLDS)
        )
        self.classifiers = _fixed_table(["Balanced accuracy, %", *NAMES], 2)
        self.levels = label(wrap=True)
        self.set_content(
            column(
                label("Level one: is the subject resting?", "strong"),
                self.verdict,
                self.grid,
                label(
                    "False positives / accuracy, in %. Green is within the limit; bold is chosen.",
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
        set_tone(self.verdict, "" if report.meets_limit else "danger")
        fill_table(
            self.grid,
            [
                [
                    f"{100 * threshold:.0f} %",
                    *(f"{100 * a:.0f} / {100 * b:.0f}" for a, b in zip(wrong, right, strict=True)),
                ]
                for threshold, wrong, right in zip(
                    THRESHOLDS, grid.false_positives, grid.accuracy, strict=True
                )
            ],
        )
        for row, place in zip(*grid.within(report.limit).nonzero(), strict=True):
            if item := self.grid.item(row, place + 1):
                item.setBackground(faded(theme().good, 0.2))
        _embolden(self.grid, *grid.best(report.limit))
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
