"""Another decoder, threshold or training set, scored on the whole of the reviewed recording."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, portion, silent
from bcigui.common.text import listed
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.decoders.portable import portable
from bcigui.decoders.refit import training_inputs
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training_channels import without_channels
from bcigui.evaluation.comparison import held_out_decisions, validated_model
from bcigui.evaluation.scores import Scores, score
from bcigui.evaluation.testing import score_decisions, trials_to_score
from bcigui.evaluation.training_request import TrainingRequest
from bcigui.features.layout import default_channels
from bcigui.loop.offline import decode_recording
from bcigui.recordings.channels import channel_key
from bcigui.recordings.edits import Edits, read_edits
from bcigui.recordings.fingerprint import overlap
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping
from bcigui.review.review import Review

NEW_DATA, HELD_OUT, TRAINING_DATA = "new data", "held-out trials", "training data"


@dataclass(frozen=True)
class Variant:
    """What the operator wants to try. `threshold` is a percentile; None leaves it to the fit."""

    decoder: str
    threshold: int | None = None
    caution: float = 0.0
    use_edits: bool = True
    add_this_run: bool = False


@dataclass(frozen=True, eq=False)
class Outcome:
    """A variant's model and its decisions on the recording. `tested_on` says how fair they are."""

    name: str
    model: Model
    decisions: Decoded
    scores: Scores
    tested_on: str
    caution: float = 0.0


def as_it_is(review: Review) -> Outcome | None:
    """The reviewed model's own row, or None without cues."""
    if review.scores is None:
        return None
    tested_on = TRAINING_DATA if review.trained_on else NEW_DATA
    name = f"{review.model.decoder_name}, as it is"
    return Outcome(name, review.model, review.decoded.decisions(), review.scores, tested_on)


@dataclass(frozen=True, eq=False)
class _Reviewed:
    """The little of a review that trying a variant needs. It pickles."""

    model: Model
    recording: Recording
    mapping: TaskMapping
    trained_on: bool
    at_rest: bool


def variant_work(review: Review, variant: Variant) -> Callable[[Progress], Outcome]:
    """`try_variant`, for a worker process."""
    needed = _Reviewed(
        review.model, portable(review.recording), review.mapping, review.trained_on, review.at_rest
    )
    return partial(try_variant, needed, variant)


def try_variant(
    review: Review | _Reviewed, variant: Variant, progress: Progress = silent
) -> Outcome:
    """Edits shape only the training. Nothing is tested on what it was fitted on."""
    model, recording = review.model, review.recording
    trials_to_score(model, recording, review.mapping)
    edits = read_edits(recording) if variant.use_edits else Edits()
    try:
        inputs = training_inputs(model, progress, recording.path.parent)
    except BciguiError:
        if not variant.add_this_run:
            if _only_caution_differs(review, variant, edits):
                return _on_new_data(review, variant, model, False, progress)
            raise
        inputs = []  # the name of the outcome says so
    alone = not inputs
    # This recording takes the place of any copy, since the edits were made on it.
    shared = [overlap(item.recording.fingerprint, recording.fingerprint) for item in inputs]
    here = shared.index(True) if any(shared) else len(inputs) if variant.add_this_run else None
    inputs = [item for item, is_shared in zip(inputs, shared, strict=True) if not is_shared]
    if here is not None:
        tasks = {
            e.name: t for e in recording.events if (t := review.mapping.task_of(e)) in model.tasks
        }
        mapping = replace(review.mapping, tasks=tasks)
        inputs.insert(here, CuedRecording(recording, mapping, at_rest=review.at_rest))
    settings = replace(_settings_of(model), threshold=variant.threshold)
    if review.at_rest and here is not None and not any(shared):
        settings = replace(settings, rest_gate=True)
    if not variant.use_edits:
        settings = replace(settings, exclude=_excluded_by_choice(model, inputs))

    settings = without_channels(settings, edits.channels, inputs[0].recording.signal.channels)
    request = TrainingRequest(inputs, settings, [variant.decoder], not variant.use_edits)
    with request.prepared(portion(progress, 0.0, 0.4)) as training:
        if lacking := [task for task in model.tasks if task not in training.data.tasks]:
            raise BciguiError(
                f"{recording.name} has no trial of {listed(lacking)}, and the model's training "
                "recordings are not there as they were. Put them back, or beside this one."
            )
        training.data.watch(progress, 0.4, f"Fitting {variant.decoder}")
        refitted = validated_model(training, variant.decoder)[0]
        edited = bool(edits.channels) or any(item.edits for item in training.inputs)
        if here is None:
            return _on_new_data(review, variant, refitted, edited, portion(progress, 0.7, 1.0))
        training.data.watch(progress, 0.7, "Testing on held-out trials")
        stretches = held_out_decisions(training, variant.decoder, here, variant.caution)
    if not stretches:
        raise BciguiError(
            "There are too few trials to test on some and train on the others. "
            "Record at least two of each task, or exclude fewer."
        )
    scores = score(
        stretches, model.tasks, refitted.decisions_per_second, refitted.scores_whole_trials
    )
    decisions = Decoded.join([each.decisions for each in stretches])
    added = "on this run alone" if alone else "with this run" * (not any(shared))
    name = _name(variant, edited, added)
    return Outcome(
        name, refitted, decisions[np.argsort(decisions.time)], scores, HELD_OUT, variant.caution
    )


def _settings_of(model: Model) -> TrainingSettings:
    """An older model may name the default channels, which would narrow the sites of `bayes`."""
    settings, layout = model.settings, model.layout
    usual = not layout.sites and set(layout.channels) == set(default_channels(layout.inputs))
    return (
        replace(settings, channels=None) if usual and layout.spatial_filter == "car" else settings
    )


def _excluded_by_choice(model: Model, inputs: list[CuedRecording]) -> tuple[str, ...]:
    """A model's settings also hold the channels that edits kept out of its training."""
    edited = {channel_key(name) for item in inputs for name in read_edits(item.recording).channels}
    return tuple(name for name in model.settings.exclude if channel_key(name) not in edited)


def _only_caution_differs(review: Review | _Reviewed, variant: Variant, edits: Edits) -> bool:
    model = review.model
    same = (variant.decoder, variant.threshold) == (model.decoder_name, model.settings.threshold)
    return same and not edits.channels and not review.trained_on


def _on_new_data(
    review: Review | _Reviewed, variant: Variant, model: Model, edited: bool, progress: Progress
) -> Outcome:
    decisions = decode_recording(model, review.recording, progress, variant.caution).decisions()
    scores = score_decisions(model, review.recording, review.mapping, decisions)
    return Outcome(_name(variant, edited), model, decisions, scores, NEW_DATA, variant.caution)


def _name(variant: Variant, edited: bool, added: str = "") -> str:
    details = (
        variant.threshold and f"threshold {variant.threshold}",
        variant.caution and f"caution {variant.caution:g}",
        edited and "with edits",
        added,
    )
    return ", ".join(
        [variant.decoder, *(each for each in details if isinstance(each, str) and each)]
    )
