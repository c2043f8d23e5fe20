"""The four panels of the Review step."""

import typing
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QTabWidget

from bcigui.evaluation.wording import interval_text, number, percent
from bcigui.experiment.runs.subjects import owners_of
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import rest_number
from bcigui.review.finding import Cause, Finding
from bcigui.ui.drawing.plots import Legend, swatch
from bcigui.ui.drawing.transition_marks import transition_entries
from bcigui.ui.job_bar import JobBar
from bcigui.ui.panel import Panel
from bcigui.ui.review.actions import ReviewActions
from bcigui.ui.review.desk import Desk
from bcigui.ui.review.edit_list import EditList
from bcigui.ui.review.episode_list import EpisodeList
from bcigui.ui.review.findings_list import FindingsList
from bcigui.ui.review.history_view import HistoryView
from bcigui.ui.review.linked_plot import GESTURES
from bcigui.ui.review.pattern_view import PatternView
from bcigui.ui.review.spaces_view import SpacesView
from bcigui.ui.review.timeline_view import TimelineView
from bcigui.ui.review.what_if_view import WhatIfView
from bcigui.ui.saving import offer_picture
from bcigui.ui.theme import theme
from bcigui.ui.widgets import (
    STRETCH,
    ShortLabel,
    allow,
    button,
    column,
    holder,
    label,
    row,
    set_tip,
)


class _View(typing.Protocol):
    """A part of a Review panel."""

    def prepare(self) -> None:
        """Builds what depends only on the review and the theme."""

    def draw(self) -> None:
        """Follows what is picked, selected or excluded."""


class _DeskPanel(Panel):
    """Keeps its `views` up to date with the desk, and shows `empty` while there is no review."""

    empty = ""
    views: Sequence[_View] = ()

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk.bench)
        self.desk = desk

    def missing(self) -> str | None:
        self.desk.load_if_due()
        return None if self.desk.case else "Decoding…" if self.desk.job.busy else self.empty

    def setting(self) -> object:
        return self.desk.case, theme()

    def progress_mark(self) -> object:
        return self.desk.revision

    def prepare(self) -> None:
        for view in self.views if self.desk.case else ():
            view.prepare()

    def draw(self) -> None:
        for view in self.views if self.desk.case else ():
            view.draw()


class ReviewPanel(_DeskPanel):
    """Chooses the recording and the model, and shows the score, findings, list and edits."""

    title = "Review"

    def __init__(self, desk: Desk, actions: ReviewActions) -> None:
        super().__init__(desk)
        self.open_button = button("Recording…", actions.open_recording, tip="Review another one")
        self.model_button = button("Model…", actions.open_model, tip="Decode it with another model")
        self.labels_button = button("Labels…", actions.open_labels, tip="The table's label file")
        self.report_button = button("Report…", actions.report, primary=True)
        self.heading, self.score = ShortLabel("strong"), label(wrap=True)
        self.as_rest = QCheckBox("The subject rested throughout")
        self.as_rest.clicked.connect(desk.score_as_rest)
        self.findings, self.episodes, self.edits = (
            FindingsList(desk),
            EpisodeList(desk),
            EditList(desk),
        )
        self.views = (self.findings, self.episodes, self.edits)
        self.tabs = QTabWidget(documentMode=True)
        for view, name in zip(self.views, ("Findings", "List", "Edits"), strict=True):
            self.tabs.addTab(view, name)
        buttons = row(
            self.open_button, self.model_button, self.labels_button, STRETCH, self.report_button
        )
        layout = column(
            buttons, self.heading, self.score, self.as_rest, JobBar(desk.job), margin=6, spacing=4
        )
        layout.addWidget(self.tabs, 100)
        layout.addStretch(1)
        self.set_content(layout)

    def missing(self) -> None:
        """Never empty, since its buttons are the way to open a review."""
        self.desk.load_if_due()

    def progress_mark(self) -> object:
        return self.desk.revision, self.desk.job.busy, self.desk.problem

    def draw(self) -> None:
        super().draw()
        desk = self.desk
        review = desk.case and desk.case.review
        self.tabs.setVisible(bool(review))
        self.labels_button.setVisible(
            bool(review and review.recording.signal.is_table and not review.trials)
        )
        self.as_rest.setVisible(bool(review and (review.at_rest or not review.recording.events)))
        allow(self.report_button, None if review else "Open a recording first.", "One HTML file")
        if not review:
            self.heading.setText(
                _title(desk.source) if desk.source else "Why did it go as it went?"
            )
            start = "Open a recording and a model, or record a run. An amplifier stays connected."
            self.score.setText("" if desk.job.busy else desk.problem or start)
            return
        simulated = " · simulated" * review.recording.signal.simulated
        self.heading.setText(f"{_title(review.recording)} · {review.model.decoder_name}{simulated}")
        count = len(desk.edits.channels) + len(desk.edits.stretches)
        self.tabs.setTabText(2, f"Edits ({count})" if count else "Edits")
        self.score.setText("No cues, so no score.")
        self.as_rest.setChecked(review.at_rest)
        no_rest = "The model does not know rest." * (rest_number(review.model.tasks) is None)
        allow(self.as_rest, no_rest, "Score the run as rest, so that each command is a false one.")
        if (scores := review.scores) and review.at_rest:
            self.score.setText(
                f"Commands in {percent(scores.false_positive_rate)} of this rest, "
                f"{number(scores.false_commands_per_minute, 1)} a minute."
            )
        elif scores:
            self.score.setText(
                f"Balanced accuracy {percent(scores.balanced_accuracy)} "
                f"({interval_text(scores.balanced_accuracy_interval)}), chance "
                f"{percent(scores.chance)}. Unknown {percent(scores.rejection)}."
            )


class PatternsPanel(_DeskPanel):
    """The tabs Spaces, Drift and What if. Choosing a finding brings up the one that shows it."""

    title = "Patterns"
    empty = "The recording's patterns appear here, in both canonical spaces."

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.spaces, self.history, self.what_if = (
            SpacesView(desk),
            HistoryView(desk),
            WhatIfView(desk),
        )
        self.views = (self.spaces, self.history, self.what_if)
        self.tabs = QTabWidget(documentMode=True)
        for view, name in zip(self.views, ("Spaces", "Drift", "What if"), strict=True):
            self.tabs.addTab(view, name)
        choices = holder(row(self.spaces.axes, self.spaces.colour))
        self.tabs.setCornerWidget(choices)
        self.tabs.currentChanged.connect(lambda number: choices.setVisible(number == 0))
        self.set_content(column(self.tabs, margin=2))
        desk.finding_chosen.connect(self._lead_to)

    def show_what_if(self) -> None:
        self.tabs.setCurrentWidget(self.what_if)

    def _lead_to(self, finding: Finding) -> None:
        self.tabs.setCurrentWidget(self.history if finding.cause == Cause.DRIFT else self.spaces)
        if finding.cause == Cause.DRIFT:
            self.history.compare("parts" if finding.within_run else "runs")


class ReviewTimelinePanel(_DeskPanel):
    """The timeline, over a line that sums up the selection."""

    title = "Whole recording"
    empty = "Cues, decisions and errors over time appear here."

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.plot, self._legend, self._status = TimelineView(desk), Legend(), ShortLabel("muted")
        self.views = (self.plot,)
        set_tip(self._status, f"{GESTURES}\nKeys: ← →, with Shift to select; + − Home; Backspace")
        picture = holder(column(self.plot, self._legend, spacing=0))
        offer_picture(picture, "Timeline")
        self.set_content(column(picture, self._status, margin=3, spacing=0))

    def prepare(self) -> None:
        super().prepare()
        hatched = swatch("excluded (hatched)", QColor(theme().line), "Kept out of training.")
        self._legend.show_entries([*transition_entries(), hatched])

    def draw(self) -> None:
        super().draw()
        review, rows = self.desk.review, self.desk.selection
        self._status.setText(GESTURES)
        if rows is not None:
            wrong = review.wrong[rows & review.cues.counts]
            share = f", {percent(wrong.mean())} of the cued ones wrong" if len(wrong) else ""
            self._status.setText(
                f"Selected: {rows.sum()} patterns{share}. X excludes them; a click clears."
            )


class PatternPanel(_DeskPanel):
    """Explains the one pattern that is picked, or says how to pick one."""

    title = "Picked pattern"
    empty = "Click a pattern, in a space or on the timeline, to see the EEG behind it."

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.view = PatternView(desk)
        self.views = (self.view,)
        self.set_content(column(self.view))

    def missing(self) -> str | None:
        return super().missing() or (self.empty if self.desk.row is None else None)


def _title(source: Recording | Path) -> str:
    """With its subject, since everybody's runs have the same names."""
    owners = owners_of([source if isinstance(source, Path) else source.path])
    return " · ".join([*(owner.name for owner in owners), source.name])
