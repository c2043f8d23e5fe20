"""Below the panels: a model for a source that has none, or learning for the one that it has."""

from PySide6.QtWidgets import QCheckBox, QWidget

from bcigui.common.errors import BciguiError
from bcigui.decoders.learning import require_learner
from bcigui.decoders.model import Model
from bcigui.experiment.learned_models import trials_learned
from bcigui.experiment.snapshot import Snapshot
from bcigui.loop.changes import Recentre, SetLearning, Undo
from bcigui.ui import glossary
from bcigui.ui.ready_made_offer import ReadyMadeOffer
from bcigui.ui.widgets import STRETCH, ShortLabel, allow, button, holder, row, set_tip
from bcigui.ui.workbench import Workbench

_OFFERING_STEPS = ("Check", "Practise", "Drive")
_LEARNING_STEPS = ("Record", "Practise", "Drive")


class LearningBar(QWidget):
    """It follows the snapshot, so a replay shows what the run did."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._step = bench, ""
        self._shown: object = None
        self.offer = ReadyMadeOffer(bench, primary=True)
        why = ShortLabel("muted")
        why.setText("No calibration: feedback on the imagined left and right hand, at once.")
        self._offering = holder(row(self.offer, why, STRETCH, spacing=10))
        self.switch = QCheckBox("Learn from cued trials")
        self.switch.clicked.connect(lambda on: bench.send(SetLearning(on)))
        self.text = ShortLabel("muted")
        self.undo_button = button("Undo a trial", lambda: bench.send(Undo()))
        self.forget_button = button("Undo all", self._forget)
        self.recentre_button = button("Re-centre", lambda: bench.send(Recentre()))
        buttons = row(self.undo_button, self.forget_button, self.recentre_button)
        self._learning = holder(row(self.switch, self.text, STRETCH, buttons, spacing=10))
        self.setLayout(row(self._offering, self._learning))
        self.setContentsMargins(2, 0, 0, 0)
        bench.ticked.connect(self._follow)
        self._follow()

    def show_step(self, name: str) -> None:
        self._step = name
        self._follow()

    def _forget(self) -> None:
        step = self._step
        self._bench.use_model(self._bench.model)
        self._bench.step_suggested.emit(step)  # choosing a model leads to Drive

    def _follow(self) -> None:
        bench, snapshot = self._bench, self._bench.snapshot
        decoding = bool(snapshot and snapshot.model)
        lacking = not (decoding or (bench.model and not bench.models.misfit))
        offering = bool(snapshot and lacking and not snapshot.signal.is_table)
        offering &= self._step in _OFFERING_STEPS
        learning = decoding and self._step in _LEARNING_STEPS
        self._offering.setVisible(offering)
        self._learning.setVisible(learning)
        self.setVisible(offering or learning)
        if snapshot and learning:
            state = (snapshot.taught, snapshot.learning, snapshot.centring, bench.models.learner)
            if state != self._shown:
                self._shown = state
                self._show(snapshot)

    def _show(self, snapshot: Snapshot) -> None:
        assert snapshot.model
        bench, learning, cannot = self._bench, snapshot.learning, _why_not(snapshot.model)
        learner = None if bench.recording else bench.models.learner
        self.switch.setChecked(learning.on and not cannot)
        allow(self.switch, cannot, glossary.LEARNING)
        no_centre = cannot and "Only a model that can learn has a centre."
        allow(self.recentre_button, no_centre, glossary.RECENTRE)
        allow(
            self.undo_button,
            cannot or "No trial has been learned since this run began." * (not learning.lessons),
            "Take back the last trial that was learned. It still counts in the score.",
        )
        nothing = "Nothing has been learned since the model was chosen."
        if bench.recording:
            nothing = "In a replay, switching learning off undoes all of it."
        allow(
            self.forget_button,
            cannot or nothing * (not (learner and learner.has_learned)),
            "Go back to the model as it was chosen. What it has learned stays in its own file.",
        )
        self.text.setText(cannot or _state(snapshot, learner.chosen if learner else snapshot.model))
        set_tip(self.text, self.text.text())


def _why_not(model: Model) -> str:
    if model.layout.is_table:  # the usual words name a command
        return "A model of pattern tables cannot learn in use. Add a run to it in Train."
    try:
        require_learner(model)
    except BciguiError as error:
        return str(error)
    return ""


def _state(snapshot: Snapshot, chosen: Model) -> str:
    assert snapshot.taught
    if snapshot.centring:
        return "Finding the signal's centre; decisions follow in 2 s."
    learned = trials_learned(snapshot.taught) - trials_learned(chosen)
    spoiled = snapshot.learning.spoiled
    if not (learned or spoiled):
        return "No trial learned yet. A bad signal teaches nothing." * snapshot.learning.on
    bad = f" {spoiled} taught nothing, as when the signal is bad." * bool(spoiled)
    return f"Learned {learned} trial{'s' * (learned != 1)}.{bad}"
