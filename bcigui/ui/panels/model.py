"""The Train step: the model in use, and the ways to get one."""

from pathlib import PureWindowsPath

from PySide6.QtWidgets import QFormLayout

from bcigui.common.text import listed
from bcigui.decoders.model import Model
from bcigui.decoders.presets import PRESETS
from bcigui.evaluation.wording import percent
from bcigui.ui.actions import Actions
from bcigui.ui.glossary import SPATIAL_FILTER_NAMES
from bcigui.ui.panels.panel import Panel
from bcigui.ui.widgets import STRETCH, button, clear, column, label, row
from bcigui.ui.workbench import Workbench


class ModelPanel(Panel):
    title = "Model"

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self.train_button = button("Train a model…", actions.train, primary=True)
        self.open_button = button("Open a model…", actions.open_model)
        self._facts = QFormLayout(verticalSpacing=8, horizontalSpacing=14)
        self._next = label(wrap=True)
        self.set_content(
            column(
                label("Train a decoder", "heading"),
                label(
                    "The wizard fits every decoder on your cued recordings and compares them.",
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
        clear(self._facts)
        model = self.bench.model
        for name, value in _facts(model) if model else []:
            self._facts.addRow(label(name, "muted"), label(value, wrap=True))
        waiting = model is not None and self.bench.rig is None
        self._next.setText(
            "Next: choose a source in Connect, and it is decoded." if waiting else ""
        )


def _facts(model: Model) -> list[tuple[str, str]]:
    layout, preset = model.layout, PRESETS.get(model.decoder_name)
    # A Windows path splits at either kind of slash, wherever the model was trained.
    files = [PureWindowsPath(file.path).name for file in model.training_files]
    simulated = any(file.simulated for file in model.training_files)
    score = "not validated"
    if model.validated_accuracy is not None:
        score = (
            f"{percent(model.validated_accuracy)} balanced accuracy of accepted decisions, "
            f"cross-validated (chance {percent(1 / len(model.tasks))})"
        )
    return [
        ("Decoder", f"{model.decoder_name}. {preset.description if preset else ''}"),
        ("Tasks", listed(model.tasks)),
        ("Score", score),
        ("Channels", listed(layout.channels, 24)),
        ("Spatial filter", SPATIAL_FILTER_NAMES[layout.spatial_filter]),
        ("Band", f"{layout.frequencies[0]:g}–{layout.frequencies[-1]:g} Hz"),
        ("Trained on", listed(files, 6) + (" (simulated EEG)" if simulated else "")),
    ]
