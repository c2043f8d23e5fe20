"""The score of a run of feedback trials, what to do next, and each trial."""

from PySide6.QtGui import QColor

from bcigui.evaluation.trial_words import OUTCOME_WORDS, endings_text, hits_text, next_step
from bcigui.experiment.feedback.bar_feedback import BarScene
from bcigui.experiment.runs.cueing import Showing
from bcigui.ui.drawing.bar_view import outcome_colour
from bcigui.ui.panel import Panel
from bcigui.ui.panels.thresholds import bar_scene
from bcigui.ui.widgets import STRETCH, column, fill_table, label, row, table
from bcigui.ui.workbench import Workbench

_CHANCE_TIP = (
    "Chance is the hit rate if the bar had ended as it did, but whatever the cue. Time-outs "
    "lower it."
)


class TrialScorePanel(Panel):
    """It follows the run or its replay, and keeps the last score until the next run."""

    title = "Score"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.hits = label(tone="strong", wrap=True, tip=_CHANCE_TIP)
        self.details = label(tone="muted", wrap=True)
        self.advice = label(wrap=True)
        self.table = table(["Trial", "Cue", "Outcome", "Time"], 2, "Feedback trials")
        words = column(self.hits, self.details, self.advice, STRETCH)
        layout = row(margin=10, spacing=12)
        layout.addLayout(words, 1)
        layout.addWidget(self.table, 1)
        self.set_content(layout)

    def missing(self) -> str | None:
        scene = bar_scene(self.bench)
        if scene and (scene.outcomes or scene.broken_off):
            return None
        if scene and scene.stage.showing:
            return "The score appears with the first trial."
        return "No feedback trials yet. Start a run, or replay one."

    def progress_mark(self) -> object:
        scene = bar_scene(self.bench)
        return scene and (
            scene.outcomes,
            scene.broken_off,
            scene.discarded,
            scene.rule,
            _is_over(scene),
        )

    def draw(self) -> None:
        if (scene := bar_scene(self.bench)) is None:
            return
        score, outcomes, found = scene.score, scene.outcomes, scene.suggestion
        self.hits.setText(f"Hit {hits_text(score)}".replace(" (", "\n(") if score else "No score")
        details = [f"{endings_text(score)}."] if score else []
        if helped := sum(each.helped for each in outcomes):
            details.append(f"Not scored: {helped} with help.")
        if scene.discarded:
            details.append(f"Discarded: {scene.discarded}.")
        if scene.broken_off:
            details.append(f"Broken off by a stop or a bad signal: {scene.broken_off}.")
        if self.bench.snapshot and self.bench.snapshot.signal.simulated:
            details.append("The EEG is simulated.")
        self.details.setText(" ".join(details))
        new = bool(found and found.in_place_of(scene.rule.thresholds))
        advice = next_step(outcomes, new) or "Look at the signal in Check."
        self.advice.setText(f"Advice: {advice}" if _is_over(scene) else "")
        rows = [
            (n, e.task, OUTCOME_WORDS[e.outcome] + ", helped" * e.helped, f"{e.seconds:.1f} s")
            for n, e in enumerate(outcomes, start=1)
        ]
        fill_table(self.table, rows)
        for number, each in enumerate(outcomes):
            if cell := self.table.item(number, 2):
                cell.setForeground(QColor(outcome_colour(each.outcome)))
        self.table.scrollToBottom()


def _is_over(scene: BarScene) -> bool:
    return scene.stage.showing in ("", Showing.SCORE.value)
