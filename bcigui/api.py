"""Training, decoding and scoring from Python. See docs/python.md."""

import logging
import os
from collections.abc import Mapping, Sequence
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.decoders.training import CuedRecording
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import evaluate_model
from bcigui.evaluation.training_request import TrainingRequest, train_models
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
) -> Model:
    """Fit and cross-validate a model, the same as `bcigui train` with these options.

    `decoder` is a built-in name or that of a plug-in. `events` gives the task of each event;
    `skip` and `length` are seconds after a cue. `channels` are decoded, and `exclude` are never
    used. `spatial_filter` is "car", "laplacian" or "none", and `band` is in hertz. `threshold` is
    a percentile for hr1 to hr3, `online_step` is for competition and `whole_trials` for
    hierarchical. `false_positive_limit`, a share of rest, turns `rest_gate` on unless that is
    False. `ignore_edits` also trains on what was excluded in Review.
    """
    if not isinstance(decoder, str):
        raise BciguiError(
            "A decoder is given by its name, which the model's file will hold. Name yours in an "
            "entry point of the group 'bcigui.decoders', and install its package."
        )
    if isinstance(recordings, Recording | str | os.PathLike):
        recordings = [recordings]
    settings = TrainingSettings.of_options(
        channels=channels,
        exclude=exclude,
        spatial_filter=spatial_filter,
        band=band,
        threshold=threshold,
        online_step=online_step,
        rest_gate=rest_gate,
        false_positive_limit=false_positive_limit,
        whole_trials=whole_trials,
    )
    mapping = TaskMapping(events, *(None if s is None else float(s) for s in (skip, length)))
    inputs = [CuedRecording(_opened(each), mapping) for each in recordings]
    comparison = train_models(TrainingRequest(inputs, settings, [decoder], ignore_edits))
    pooled = pooling_warnings(each.recording.path for each in inputs)
    for warning in (*pooled, *comparison.warnings):
        # Not `warnings.warn`, which a program may have turned into errors.
        logging.getLogger("bcigui").warning("%s", warning)
    return comparison.models[decoder]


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
) -> Scores:
    """Score a model. What is left out of the mapping of events is as in training."""
    return evaluate_model(
        model, _opened(recording), model.mapping(events, skip, length), caution=caution
    )


def _opened(source: RecordingOrPath) -> Recording:
    return source if isinstance(source, Recording) else read_recording(source)
