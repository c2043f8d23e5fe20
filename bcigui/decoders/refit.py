"""Fitting a model again, as it was, but without some channels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.decoders.model import Model
from bcigui.decoders.training import CuedRecording, Training, prepare_training
from bcigui.recordings.channels import channel_key
from bcigui.recordings.readers import read_recording
from bcigui.recordings.trials import TaskMapping


def training_without(
    model: Model, channels: Sequence[str], progress: Progress = silent
) -> Training:
    inputs = []
    for file in model.training_files:
        progress(0.0, "Opening the training recordings")
        recording = read_recording(file.path) if Path(file.path).is_file() else None
        if recording is None or recording.fingerprint != file.fingerprint:
            raise BciguiError(
                f"The model was trained on {file.path}, which is not there as it was. "
                "Train a new model with the wizard, and leave the bad channels out."
            )
        inputs.append(CuedRecording(recording, TaskMapping(file.tasks, model.skip, model.length)))
    keys = set(map(channel_key, channels))
    lost = [name for name in inputs[0].recording.signal.channels if channel_key(name) in keys]
    settings = replace(
        model.settings,
        channels=tuple(name for name in model.layout.channels if name not in lost),
        spatial_filter=model.layout.spatial_filter,
        exclude=(*model.settings.exclude, *lost),
    )
    return prepare_training(inputs, settings, progress)
