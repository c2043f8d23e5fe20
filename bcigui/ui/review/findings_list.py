"""The findings in words, each with a button to its evidence."""

from functools import partial

from PySide6.QtWidgets import QPushButton, QScrollArea

from bcigui.review.finding import Finding
from bcigui.review.findings import ruled_out, verdict
from bcigui.ui.review.desk import Desk
from bcigui.ui.widgets import STRETCH, allow, button, column, holder, label, row


class FindingsList(QScrollArea):
    """The Findings tab: the verdict, each finding with its advice, and what was ruled out."""

    def __init__(self, desk: Desk) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._desk = desk
        self.setAccessibleName("Findings")
        self.show_buttons: list[QPushButton] = []
        self.exclude_buttons: dict[Finding, QPushButton] = {}

    def prepare(self) -> None:
        case = self._desk.case
        assert case
        self.show_buttons, self.exclude_buttons = [], {}
        self.verdict = label(verdict(case.review, case.findings), "strong", wrap=True)
        layout = column(self.verdict, margin=8, spacing=12)
        for finding in case.findings:
            self.show_buttons.append(button("Show", partial(self._desk.show_finding, finding)))
            buttons = row(label(finding.cause, "badge"), STRETCH)
            if finding.remedy:
                remedy = button("Exclude", partial(self._desk.exclude, finding.remedy))
                self.exclude_buttons[finding] = remedy
                buttons.addWidget(remedy)
            buttons.addWidget(self.show_buttons[-1])
            texts = ((finding.title, "strong"), (finding.text, ""), (finding.advice, "muted"))
            layout.addLayout(
                column(buttons, *(label(*each, wrap=True) for each in texts), spacing=3)
            )
        layout.addWidget(label(ruled_out(case.review, case.findings), "muted", wrap=True))
        for warning in case.review.warnings:
            layout.addWidget(label(warning, "warning", wrap=True))
        layout.addStretch(1)
        self.setWidget(content := holder(layout))
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def draw(self) -> None:
        edits = self._desk.edits
        for finding, remedy in self.exclude_buttons.items():
            done = edits | finding.remedy == edits
            remedy.setText("Excluded" if done else "Exclude")
            allow(
                remedy,
                "The Edits tab brings it back." if done else None,
                "Keep it out of training.",
            )
