"""The Train step: the model in use, and the ways to get one."""

from bcigui.ui.actions import Actions
from bcigui.ui.adding_runs import retrain
from bcigui.ui.model_facts import ModelFacts
from bcigui.ui.panel import Panel
from bcigui.ui.ready_made_offer import ReadyMadeOffer
from bcigui.ui.widgets import STRETCH, allow, button, column, label, row
from bcigui.ui.workbench import Workbench


class ModelPanel(Panel):
    """What the model in use was trained on, and the ways to another."""

    title = "Model"

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self.train_button = button("Train a model…", actions.train, primary=True)
        self.open_button = button("Open a model…", actions.open_model)
        self.add_button = button("Add a run…", actions.add_runs)
        self.retrain_button = button("Retrain with the new runs", lambda: retrain(bench))
        self.ready_made = ReadyMadeOffer(bench)
        self._facts = ModelFacts()
        self._next = label(wrap=True)
        self.set_content(
            column(
                label("Train a decoder", "heading"),
                label(
                    "The wizard fits decoders on your cued recordings and compares them.",
                    "muted",
                    True,
                ),
                row(self.train_button, self.open_button, STRETCH),
                row(self.retrain_button, self.add_button, STRETCH),
                row(self.ready_made, STRETCH),
                self._facts,
                self._next,
                STRETCH,
                margin=16,
                spacing=12,
            )
        )

    def setting(self) -> object:
        return (
            super().setting(),
            self.bench.snapshot and self.bench.snapshot.taught,
            self._busy,
            self.bench.subject,
            bool(self.bench.run),
        )

    @property
    def _busy(self) -> bool:
        """A job that has ended may have added a run to the model's files."""
        return self.bench.jobs.busy

    def prepare(self) -> None:
        models, snapshot = self.bench.models, self.bench.snapshot
        # What a replay teaches is not kept, so only the snapshot has it.
        replayed = (
            self.bench.recording
            and snapshot
            and models.learner
            and models.learner.is_behind(snapshot)
        )
        model = self.bench.taught_model if replayed else models.latest
        self._facts.show_model(model)
        allow(
            self.add_button,
            None if model else "No model is in use yet.",
            "Teach the model in use a recorded run, and save the result as a new model.",
        )
        why_not = (
            ("No model is in use yet." * (model is None))
            or ("Choose the subject in Record." * (self.bench.subject is None))
            or ("A run is being recorded." * bool(self.bench.run))
        )
        tip = "Add the subject's cued runs since the model's last, with its mapping and settings."
        allow(self.retrain_button, why_not, tip)
        waiting = model is not None and self.bench.rig is None
        self._next.setText(
            "Next: choose a source in Connect, and it is decoded." if waiting else ""
        )
