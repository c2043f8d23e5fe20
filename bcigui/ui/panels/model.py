"""The Train step: the model in use, and the ways to get one."""

from bcigui.ui.actions import Actions
from bcigui.ui.model_facts import ModelFacts
from bcigui.ui.panel import Panel
from bcigui.ui.widgets import STRETCH, button, column, label, row
from bcigui.ui.workbench import Workbench


class ModelPanel(Panel):
    """What the model in use was trained on, and the ways to another."""

    title = "Model"

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self.train_button = button("Train a model…", actions.train, primary=True)
        self.open_button = button("Open a model…", actions.open_model)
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
                self._facts,
                self._next,
                STRETCH,
                margin=16,
                spacing=12,
            )
        )

    def prepare(self) -> None:
        model = self.bench.model
        self._facts.show_model(model)
        waiting = model is not None and self.bench.rig is None
        self._next.setText(
            "Next: choose a source in Connect, and it is decoded." if waiting else ""
        )
