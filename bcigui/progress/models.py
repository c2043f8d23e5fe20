"""What the record of progress keeps of a model: enough to tell it from others, and to name it."""

import hashlib
from dataclasses import dataclass, field, replace

from bcigui.common.text import listed
from bcigui.decoders.learning import centred, trials_of
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import model_to_bytes
from bcigui.recordings.trials import TaskMapping


@dataclass(frozen=True)
class ModelMark:
    """Two are equal if their models decide alike."""

    key: str
    text: str = field(compare=False)
    learned_from: dict[str, TaskMapping] = field(compare=False)


def mark_of(model: Model) -> ModelMark:
    # Each run moves the centre and adds to the count of trials, and neither makes it a new model.
    bare = centred(model, None) if model.can_learn else model
    content = model_to_bytes(replace(bare, trials=None, training_files=()))
    return ModelMark(hashlib.sha256(content).hexdigest(), _described(model), training_of(model))


def training_of(model: Model) -> dict[str, TaskMapping]:
    """How it read the events of each of its recordings, by their fingerprints."""
    files = model.training_files
    return {file.fingerprint: TaskMapping(file.tasks, model.skip, model.length) for file in files}


def _described(model: Model) -> str:
    parts = [f"{'ready-made ' * model.is_ready_made}{model.decoder_name} for {listed(model.tasks)}"]
    if model.training_files:
        parts.append(f"trained on {listed([file.name for file in model.training_files], 3)}")
    if learned := trials_of(model).learned:
        parts.append(f"{learned} trials learned in use")
    return "; ".join(parts + ["of simulated EEG"] * model.simulated)
