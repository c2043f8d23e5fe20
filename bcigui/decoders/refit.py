"""The recordings and settings with which a model can be fitted again."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.decoders.cued import CuedRecording, declared_rest
from bcigui.decoders.model import Model, TrainingFile
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training_channels import without_channels
from bcigui.recordings.readers import read_recording
from bcigui.recordings.trials import TaskMapping


def open_training_file(model: Model, file: TrainingFile, near: Path | None = None) -> CuedRecording:
    """Where it was, or else in the folder `near`, as after a move to another computer."""
    places = [Path(file.path), *([near / file.name] if near else [])]
    for path in filter(Path.is_file, places):
        recording = read_recording(path, file.labels, **(file.options or {}))
        if recording.fingerprint == file.fingerprint:
            if file.at_rest:
                return declared_rest(recording, model.tasks)
            return CuedRecording(recording, TaskMapping(file.tasks, model.skip, model.length))
    raise BciguiError(
        f"The model was trained on {file.path}, which is not there as it was. "
        "Put it back, or train a new model with the wizard."
    )


def training_inputs(
    model: Model, progress: Progress = silent, near: Path | None = None
) -> list[CuedRecording]:
    """All of the model's training recordings, opened as by `open_training_file`."""
    if not model.training_files:
        raise BciguiError(
            "This ready-made model has no recordings to be trained on again. Make one anew, or "
            "record cued runs and train on those."
        )
    inputs = []
    for file in model.training_files:
        progress(0.0, "Opening the training recordings")
        inputs.append(open_training_file(model, file, near))
    return inputs


def settings_without(
    model: Model, channels: Sequence[str], available: Sequence[str]
) -> TrainingSettings:
    """What was left to bcigui stays as it was chosen then, though a channel is now lost."""
    layout = model.layout
    # Naming the channels would narrow the sites to them.
    chosen = model.settings.channels if layout.sites else layout.channels
    as_it_was = replace(model.settings, channels=chosen, spatial_filter=layout.spatial_filter)
    return without_channels(as_it_was, channels, available)
