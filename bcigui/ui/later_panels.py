"""The panels that the first step does not need. They are made once the window is up."""

from collections.abc import Iterator

from bcigui.ui.panel import Panel
from bcigui.ui.panels.cursor_analysis import CursorAnalysisPanel
from bcigui.ui.panels.feedback import FeedbackPanel
from bcigui.ui.panels.model import ModelPanel
from bcigui.ui.panels.quality import QualityPanel
from bcigui.ui.panels.record import PracticePanel, PreviewPanel, RecordPanel, TrialPanel
from bcigui.ui.panels.runs import RunsPanel
from bcigui.ui.panels.spaces import SpacesPanel
from bcigui.ui.panels.spectrum import SpectrumPanel
from bcigui.ui.panels.thresholds import ThresholdsPanel
from bcigui.ui.panels.timeline import TimelinePanel
from bcigui.ui.panels.traces import TracesPanel
from bcigui.ui.panels.trial_score import TrialScorePanel
from bcigui.ui.parts import Parts
from bcigui.ui.review.panels import PatternPanel, PatternsPanel, ReviewPanel, ReviewTimelinePanel


def later_panels(parts: Parts) -> Iterator[tuple[str, Panel]]:
    bench, control, desk = parts.bench, parts.control, parts.desk
    yield "traces", TracesPanel(bench)
    yield "spectrum", SpectrumPanel(bench)
    yield "quality", QualityPanel(bench, control)
    yield "record", RecordPanel(bench, control, parts.subject_screen)
    yield "runs", RunsPanel(bench, control, desk)
    yield "preview", PreviewPanel(bench, parts.subject_screen.preview)
    yield "practice", (practice := PracticePanel(bench, control, parts.subject_screen))
    yield "thresholds", ThresholdsPanel(bench, practice.setup)
    yield "trial", TrialPanel(bench, parts.subject_screen.trial_preview)
    yield "score", TrialScorePanel(bench)
    yield "model", ModelPanel(bench, parts.operator)
    yield "spaces", SpacesPanel(bench)
    yield "timeline", TimelinePanel(bench)
    yield "feedback", (feedback := FeedbackPanel(bench))
    yield "robot", feedback.robot_panel
    yield "cursor", feedback.cursor_panel
    yield "review", (review := ReviewPanel(desk, parts.reviewer))
    yield "patterns", (patterns := PatternsPanel(desk))
    review.edits.retrain_button.clicked.connect(patterns.show_what_if)
    yield "whole recording", ReviewTimelinePanel(desk)
    yield "pattern", PatternPanel(desk)
    yield "cursor analysis", CursorAnalysisPanel(bench)
