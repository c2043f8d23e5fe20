"""Choose which decoders to fit, and how they treat rest."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QGridLayout, QSpinBox

from bcigui.common.errors import BciguiError
from bcigui.decoders.by_name import preset_of
from bcigui.decoders.presets import PRESETS, Preset
from bcigui.decoders.seam import DECODERS
from bcigui.decoders.settings import DEFAULT_FALSE_POSITIVE_LIMIT
from bcigui.decoders.training_checks import mapped_tasks
from bcigui.recordings.trials import rest_number
from bcigui.ui import glossary
from bcigui.ui.jobs import Job
from bcigui.ui.widgets import STRETCH, allow, choice, column, label, row, set_tone
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page

_NO_REST = "This needs trials of a task named 'rest'."
_LIMIT = "The share of the time at rest in which a command may be given, on held-out trials."


class DecodersPage(Page):
    """Plug-ins are listed at once and imported in a job, as an import may take seconds."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft, "Decoders", "Those that are ticked are fitted and compared.")
        self.job = Job(self)
        self.decoders = {name: QCheckBox(name) for name in DECODERS.names()}
        self.descriptions = {name: label("A plug-in", "muted", wrap=True) for name in self.decoders}
        self._found: dict[str, Preset | str] = dict(PRESETS)
        self._had_rest = False
        grid = QGridLayout()
        grid.setHorizontalSpacing(20)
        grid.setColumnStretch(1, 1)
        for number, (name, box) in enumerate(self.decoders.items()):
            box.setChecked(name in PRESETS and not PRESETS[name].slow)
            grid.addWidget(box, number, 0)
            grid.addWidget(self.descriptions[name], number, 1)
        self.gate = QCheckBox("Gate every decoder, so that the robot keeps still at rest")
        self.limit = QSpinBox(
            suffix=" %", minimum=1, maximum=50, value=round(100 * DEFAULT_FALSE_POSITIVE_LIMIT)
        )
        self.whole_trials = QCheckBox("Decide once a trial, on all of it, as in the paper")
        self.online_step = QCheckBox("Rule out the task before a transition")
        self.online_step.setChecked(True)
        thresholds = [("Cross-validated threshold", None), ("Threshold at the median", 50)]
        self.threshold = choice(thresholds, None, self.review, glossary.TRANSITION_INDEX)
        for box in (*self.decoders.values(), self.gate, self.whole_trials, self.online_step):
            box.toggled.connect(self.review)
        self.limit.valueChanged.connect(self.review)
        form = QFormLayout(horizontalSpacing=20)
        form.addRow("Rest", self.gate)
        form.addRow("False-positive limit", row(self.limit, STRETCH))
        form.addRow("hierarchical", self.whole_trials)
        form.addRow("hr1 to hr3", row(self.threshold, STRETCH))
        form.addRow("competition", self.online_step)
        self.set_content(
            column(grid, label("Options", "strong"), form, STRETCH, margin=8, spacing=8)
        )

    def initializePage(self) -> None:
        if self.draft.resting and not self._had_rest:  # the gate is what such a run is for
            self.gate.setChecked(True)
        self._had_rest = bool(self.draft.resting)
        self._show({})
        if unseen := [name for name in self.decoders if name not in self._found]:
            self.job.start("Loading the plug-ins", lambda _: _looked_up(unseen), self._show)

    def cleanupPage(self) -> None:
        self.job.cancel()

    def _show(self, found: dict[str, Preset | str]) -> None:
        self._found |= found
        no_rest = (
            _NO_REST if rest_number(mapped_tasks(self.draft.chosen_inputs())) is None else None
        )
        no_raw = "This needs raw EEG." if self.draft.recordings[0].signal.is_table else None
        for name, preset in self._found.items():
            box, text = self.decoders[name], self.descriptions[name]
            if isinstance(preset, str):
                text.setText(preset)
                set_tone(text, "warning")
                allow(box, preset)
                continue
            text.setText(preset.description + " Slow to fit." * preset.slow)
            allow(
                box,
                (no_raw if preset.needs_raw else None) or (no_rest if preset.needs_rest else None),
            )
        allow(self.gate, no_rest, "A command passes only if it is clearly not rest.")
        allow(self.limit, no_rest, f"{_LIMIT} It holds for the gate and for hierarchical.")
        allow(self.whole_trials, no_rest or no_raw)
        self.review()

    def gather(self) -> str:
        def ticked(box: QCheckBox) -> bool:
            return box.isEnabled() and box.isChecked()

        self.draft.decoders = [name for name, box in self.decoders.items() if ticked(box)]
        self.draft.settings = replace(
            self.draft.settings,
            rest_gate=ticked(self.gate),
            false_positive_limit=self.limit.value() / 100,
            whole_trials=ticked(self.whole_trials),
            online_step=self.online_step.isChecked(),
            threshold=self.threshold.currentData(),
        )
        if not self.draft.decoders:
            raise BciguiError("Tick at least one decoder.")
        return ""


def _looked_up(names: list[str]) -> dict[str, Preset | str]:
    """Each decoder, or why it cannot be had."""
    return {name: DECODERS.problem(name) or preset_of(name) for name in names}
