"""Fitting a model again on its own training recordings."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.decoders.model import Model, TrainingFile
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import CuedRecording, Training, prepare_training, without_channels
from bcigui.recordings.readers import read_recording
from bcigui.recordings.trials import TaskMapping


def open_training_file(model: Model, file: TrainingFile, near: Path | None = None) -> CuedRecording:
    """Where it was, or else in the folder `near`, as after a move to another computer."""
    places = [Path(file.path), *([near / file.name] if near else [])]
    for path in filter(Path.is_file, places):
        recording = read_recording(path, file.labels, **(file.options or {}))
        if recording.fingerprint == file.fingerprint:
            return CuedRecording(recording, TaskMapping(file.tasks, model.skip, model.length))
    raise BciguiError(
        f"The model was trained on {file.path}, which is not there as it was. "
        "Put it back, or train a new model with the wizard."
    )


def training_inputs(
    model: Model, progress: Progress = silent, near: Path | None = None
) -> list[CuedRecording]:
    inputs = []
    for file in model.training_files:
        progress(0.0, "Opening the training recordings")
        inputs.append(open_training_file(model, file, near))
    return inputs


def training_without(
    model: Model, channels: Sequence[str], progress: Progress = silent
) -> Training:
    inputs = training_inputs(model, progress)
    as_it_was: TrainingSettings = replace(
        model.settings, channels=model.layout.channels, spatial_filter=model.layout.spatial_filter
    )
    settings = without_channels(as_it_was, channels, inputs[0].recording.signal.channels)
    return prepare_training(inputs, settings, progress)
