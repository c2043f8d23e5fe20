"""Training, decoding and scoring from Python. See docs/python.md."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from bcigui.decoders.model import Model
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.decoders.training import CuedRecording, prepare_training
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import evaluate_model
from bcigui.loop.offline import decision_table, decode_recording
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping

Source = Recording | str | os.PathLike[str]


def train(
    recordings: Source | Sequence[Source],
    decoder: str = DEFAULT_DECODER,
    *,
    events: Mapping[str, str] | None = None,
    skip: float | None = None,
    length: float | None = None,
    **settings: Any,
) -> Model:
    """Fit a model. `settings` are the options of `bcigui train`, such as `channels` or `band`."""
    if isinstance(recordings, Recording | str | os.PathLike):
        recordings = [recordings]
    mapping = TaskMapping(events, skip, length)
    inputs = [CuedRecording(_opened(source), mapping) for source in recordings]
    training = prepare_training(inputs, TrainingSettings(**settings))
    for warning in training.warnings:
        warnings.warn(warning, stacklevel=2)
    return training.fit(decoder)


def decode(
    model: Model, recording: Source, *, caution: float | None = None
) -> dict[str, list[Any]]:
    """The columns that `bcigui decode` writes, by name, with one entry a decision."""
    return decision_table(model, decode_recording(model, _opened(recording), caution=caution))


def evaluate(
    model: Model,
    recording: Source,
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


def _opened(source: Source) -> Recording:
    return source if isinstance(source, Recording) else read_recording(source)
