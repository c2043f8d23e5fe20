"""The bar's threshold for each task, the suggested ones, and help for a beginner."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QSlider

from bcigui.control.bar_thresholds import FEWEST_TRIALS
from bcigui.control.bar_trial import BAR, HIGHEST_THRESHOLD, LOWEST_THRESHOLD, BarRule
from bcigui.experiment.feedback.bar_feedback import BarScene, set_help, set_thresholds
from bcigui.loop.bar_beliefs import threshold_for
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.panel import NO_MODEL, NO_SOURCE, Panel
from bcigui.ui.panels.run_setup import RunSetup
from bcigui.ui.widgets import (
    STRETCH,
    allow,
    button,
    choice,
    clear,
    column,
    label,
    row,
    select,
    set_tip,
)
from bcigui.ui.workbench import Workbench

_HELP = [("None", 0.0), ("A little", 0.15), ("Some", 0.3), ("Much", 0.5)]
_HELP_TIP = "Pulls the bar towards the cue. Such trials are recorded as helped, and are not scored."
_TIP = "How far this task must lead the others to end a trial. Lower is quicker, and less sure."
_IN_A_REPLAY = "A replay keeps the run's own settings."


def bar_scene(bench: Workbench) -> BarScene | None:
    scene: BarScene | None = bench.snapshot.scenes.get(BAR) if bench.snapshot else None
    return scene


class ThresholdsPanel(Panel):
    """They can be moved during a run, and hold for the next ones."""

    title = "Thresholds"

    def __init__(self, bench: Workbench, setup: RunSetup) -> None:
        super().__init__(bench)
        self._setup = setup
        self._grid = QGridLayout()
        self._grid.setColumnStretch(2, 1)
        self.sliders: dict[str, QSlider] = {}
        self._values: dict[str, QLabel] = {}
        self._shown: object = None
        self._own: dict[str, float] = {}
        self.help = choice(_HELP, 0.0, lambda: bench.send(set_help(self.help.currentData())))
        self.help.setAccessibleName("Help for a beginner")
        self.suggestion = label(tone="muted", wrap=True)
        self.take_button = button("Take the suggestion", self._take)
        buttons = row(self.take_button, STRETCH, "Help for a beginner", self.help)
        self.set_content(column(self._grid, self.suggestion, buttons, STRETCH, margin=10))

    def missing(self) -> str | None:
        if not (bar_scene(self.bench) and self.bench.snapshot):
            return NO_SOURCE
        if not self.bench.snapshot.model:
            return NO_MODEL
        return None if self._rule().thresholds else "There are no feedback trials here."

    def progress_mark(self) -> object:
        scene = bar_scene(self.bench)
        return scene and (self._rule(), scene.suggestion, scene.rule.tasks)

    def draw(self) -> None:
        rule, locked = self._rule(), _IN_A_REPLAY * bool(self.bench.recording)
        self._own = dict(rule.own)
        if rule.tasks != self._shown:
            self._shown = rule.tasks
            self._make_sliders(rule)
        for task, threshold in rule.thresholds.items():
            slider = self.sliders[task]
            allow(slider, locked, _TIP)
            if not slider.isSliderDown():
                with QSignalBlocker(slider):
                    slider.setValue(round(100 * threshold))
            self._values[task].setText(f"{threshold:.2f}")
        with QSignalBlocker(self.help):
            select(self.help, rule.help)
        allow(self.help, locked, _HELP_TIP)
        text, new = self._suggested(rule)
        self.suggestion.setText(text)
        allow(self.take_button, locked or (None if new else text), "Use these from now on.")

    def _rule(self) -> BarRule:
        """Between runs, that of the protocol that is chosen."""
        scene = bar_scene(self.bench)
        assert scene
        protocol = None if self.bench.run or self.bench.recording else self._setup.chosen()
        if protocol is None or (model := self.bench.taught_model) is None:
            return scene.rule
        own, help = scene.rule.own, scene.rule.help
        threshold = protocol.threshold or threshold_for(model)
        return BarRule(protocol.tasks, threshold=threshold, own=own, help=help)

    def _suggested(self, rule: BarRule) -> tuple[str, dict[str, float] | None]:
        """The words, and what there is to take."""
        scene = bar_scene(self.bench)
        if not (scene and (found := scene.suggestion) and {*found.shifts} == {*rule.thresholds}):
            return f"Thresholds are suggested after {FEWEST_TRIALS} trials of each task.", None
        if not (new := found.in_place_of(rule.thresholds)):
            return "The trials so far suggest no change.", None
        why = [f"The decoder leans to '{found.favoured}'."] * bool(found.favoured)
        why += ["Many trials timed out."] * bool(found.ceiling)
        values = ", ".join(f"{task} {each:.2f}" for task, each in new.items())
        return f"{' '.join(why) or 'The decoder leans to no task.'} Suggested: {values}.", new

    def _make_sliders(self, rule: BarRule) -> None:
        clear(self._grid)
        self.sliders, self._values = {}, {}
        styles = dict(zip(rule.tasks, task_styles(rule.tasks), strict=False))
        for number, task in enumerate(rule.thresholds):
            slider = self.sliders[task] = QSlider(Qt.Orientation.Horizontal)
            slider.setPageStep(5)
            slider.setRange(round(100 * LOWEST_THRESHOLD), round(100 * HIGHEST_THRESHOLD))
            slider.setAccessibleName(f"Threshold of {task}")
            slider.valueChanged.connect(lambda value, task=task: self._move(task, value / 100))
            symbol, name, self._values[task] = label(), label(task[:16]), label()
            symbol.setPixmap(styles[task].icon().pixmap(16, 16))
            set_tip(name, task)
            for place, widget in enumerate((symbol, name, slider, self._values[task])):
                self._grid.addWidget(widget, number, place)

    def _move(self, task: str, threshold: float) -> None:
        self._own[task] = threshold
        self.bench.send(set_thresholds(self._own))

    def _take(self) -> None:
        if new := self._suggested(self._rule())[1]:
            self._own |= new
            self.bench.send(set_thresholds(self._own))
