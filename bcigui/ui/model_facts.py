"""What a model is, as a short form."""

from PySide6.QtWidgets import QFormLayout

from bcigui.common.text import listed
from bcigui.decoders.by_name import description_of
from bcigui.decoders.model import TRIALS_TO_TEST, Model
from bcigui.evaluation.wording import percent, standing_text
from bcigui.ui.glossary import SPATIAL_FILTER_NAMES
from bcigui.ui.widgets import clear, label


class ModelFacts(QFormLayout):
    """A row for each fact. Without a model it is empty."""

    def __init__(self) -> None:
        super().__init__(verticalSpacing=8, horizontalSpacing=14)

    def show_model(self, model: Model | None) -> None:
        clear(self)
        for name, value in _facts(model) if model else []:
            self.addRow(label(name, "muted"), label(value, wrap=True))


def _facts(model: Model) -> list[tuple[str, str]]:
    layout = model.layout
    files = [file.name for file in model.training_files]
    gate = model.decoder.gate
    learned = model.trials.learned if model.trials else 0
    sources = ["other people's EEG (ready-made)"] * model.is_ready_made + files
    return [
        ("Decoder", f"{model.decoder_name}. {description_of(model.decoder_name)}"),
        ("Tasks", listed(model.tasks)),
        ("Score", _score(model)),
        *([("Rest gate", f"false positives limited to {percent(gate.limit)}")] if gate else []),
        ("Decodes", listed(layout.decoded, 36)),
        (
            "Spatial filter",
            f"{SPATIAL_FILTER_NAMES[layout.spatial_filter]}; "
            f"the signal must have {len(layout.inputs)} channels",
        ),
        ("Band", f"{layout.frequencies[0]:g}–{layout.frequencies[-1]:g} Hz"),
        ("Trained on", listed(sources, 6) + (" (simulated EEG)" if model.simulated else "")),
        *([("Learned in use", f"{learned} trial{'s' * (learned > 1)}")] if learned else []),
    ]


def _score(model: Model) -> str:
    chance = f"(chance {percent(1 / len(model.tasks))})"
    if model.trials and model.trials.accuracy is not None:
        return f"{standing_text(model)}, balanced {chance}"
    if model.validated_accuracy is not None:
        return (
            f"{percent(model.validated_accuracy)} balanced accuracy of accepted decisions, "
            f"cross-validated {chance}"
        )
    until = f", until it has met {TRIALS_TO_TEST} cued trials of each task"
    return standing_text(model) + until * model.is_ready_made
