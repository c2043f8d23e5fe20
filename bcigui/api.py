"""Training, decoding and scoring from Python. See docs/python.md."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.decoders.cued import CuedRecording, declared_rest, with_rest
from bcigui.decoders.model import Model
from bcigui.decoders.ready_made import DEFAULT_TASKS, ready_made_model
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import as_rest, evaluate_learning, evaluate_model
from bcigui.evaluation.training_request import TrainingRequest, adding_to, train_models
from bcigui.experiment.runs.ownership import pooling_warnings
from bcigui.features.layout import DEFAULT_BAND
from bcigui.loop.offline import decision_table, decode_recording
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping

RecordingOrPath = Recording | str | os.PathLike[str]


def train(
    recordings: RecordingOrPath | Sequence[RecordingOrPath],
    decoder: str = DEFAULT_DECODER,
    *,
    events: Mapping[str, str] | None = None,
    skip: float | None = None,
    length: float | None = None,
    channels: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    spatial_filter: str | None = None,
    band: tuple[float, float] = DEFAULT_BAND,
    threshold: int | None = None,
    online_step: bool = True,
    rest_gate: bool | None = None,
    false_positive_limit: float | None = None,
    whole_trials: bool = False,
    ignore_edits: bool = False,
    sensorimotor_only: bool = False,
    rest: Sequence[RecordingOrPath] = (),
) -> Model:
    """Fit and cross-validate a model, the same as `bcigui train` with these options.

    `decoder` is a built-in name or that of a plug-in. `events` gives the task of each event;
    `skip` and `length` are seconds after a cue. `channels` are decoded, and `exclude` are never
    used. `spatial_filter` is "car", "laplacian" or "none", and `band` is in hertz. `threshold` is
    a percentile for hr1 to hr3, `online_step` is for competition and `whole_trials` for
    hierarchical. `false_positive_limit`, a share of rest, turns `rest_gate` on unless that is
    False. `ignore_edits` also trains on what was excluded in Review. `sensorimotor_only` keeps
    out all channels but those over the motor cortex. `rest` are runs without cues that are all
    rest, which turn `rest_gate` on too.
    """
    if not isinstance(decoder, str):
        raise BciguiError(
            "A decoder is given by its name, which the model's file will hold. Name yours in an "
            "entry point of the group 'bcigui.decoders', and install its package."
        )
    settings = TrainingSettings.of_options(
        channels=channels,
        exclude=exclude,
        spatial_filter=spatial_filter,
        band=band,
        threshold=threshold,
        online_step=online_step,
        rest_gate=True if rest and rest_gate is None else rest_gate,
        sensorimotor_only=sensorimotor_only,
        false_positive_limit=false_positive_limit,
        whole_trials=whole_trials,
    )
    mapping = TaskMapping(events, *(None if s is None else float(s) for s in (skip, length)))
    inputs = with_rest([CuedRecording(each, mapping) for each in _all(recordings)], _all(rest))
    return _trained(TrainingRequest(inputs, settings, [decoder], ignore_edits))


def train_further(
    model: Model,
    recordings: RecordingOrPath | Sequence[RecordingOrPath] = (),
    *,
    events: Mapping[str, str] | None = None,
    rest: Sequence[RecordingOrPath] = (),
) -> Model:
    """A new model that knows these recordings too, as by `bcigui train --start-from`."""
    cued = [CuedRecording(each, model.mapping_for(each, events)) for each in _all(recordings)]
    resting = [declared_rest(each, model.tasks) for each in _all(rest)]
    return _trained(adding_to(model, [*cued, *resting]))


def ready_made(
    recording: RecordingOrPath,
    tasks: Sequence[str] = DEFAULT_TASKS,
    *,
    exclude: Sequence[str] = (),
    sensorimotor_only: bool = False,
) -> Model:
    """An unvalidated model with no calibration. Only the recording's channels and rate are used."""
    opened = _opened(recording)
    return ready_made_model(opened.signal, tasks, exclude, sensorimotor_only, name=opened.name)


def decode(
    model: Model, recording: RecordingOrPath, *, caution: float | None = None
) -> dict[str, list[Any]]:
    """The columns that `bcigui decode` writes, by name, with one entry a decision."""
    return decision_table(model, decode_recording(model, _opened(recording), caution=caution))


def evaluate(
    model: Model,
    recording: RecordingOrPath,
    *,
    events: Mapping[str, str] | None = None,
    skip: float | None = None,
    length: float | None = None,
    caution: float | None = None,
    rest: bool = False,
) -> Scores:
    """Score a model. What is left out of the mapping of events is as in training.

    With `rest`, the recording has no cues and all of it is rest.
    """
    opened = _opened(recording)
    mapping = model.mapping_for(opened, events, skip, length)
    if rest:
        opened, mapping = as_rest(model, opened)
    return evaluate_model(model, opened, mapping, caution=caution)


def learn(
    model: Model,
    recording: RecordingOrPath,
    *,
    events: Mapping[str, str] | None = None,
    caution: float | None = None,
) -> tuple[Scores, Model]:
    """Decide each trial and then learn it, as `bcigui evaluate --learn`. `model` stays as it is."""
    opened = _opened(recording)
    return evaluate_learning(model, opened, model.mapping_for(opened, events), caution=caution)


def _trained(request: TrainingRequest) -> Model:
    comparison = train_models(request)
    model = comparison.models[comparison.recommended]
    paths = [Path(each.path) for each in model.training_files]
    for warning in (*pooling_warnings(paths), *comparison.warnings):
        # Not `warnings.warn`, which a program may have turned into errors.
        logging.getLogger("bcigui").warning("%s", warning)
    return model


def _all(sources: RecordingOrPath | Sequence[RecordingOrPath]) -> list[Recording]:
    if isinstance(sources, Recording | str | os.PathLike):
        return [_opened(sources)]
    return list(map(_opened, sources))


def _opened(source: RecordingOrPath) -> Recording:
    return source if isinstance(source, Recording) else read_recording(source)
