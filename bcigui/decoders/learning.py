"""Learning in use: a model, and what the cued trials that it has decided add to it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.decoders.cued import CuedRecording, describe
from bcigui.decoders.model import Model, Trials
from bcigui.decoders.ready_made import spaces_refitted
from bcigui.decoders.recentred.centre import Centre
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.scoring.metrics import confusion

WAIT_SECONDS = 2.5
"""Before a window may be learned, so that the guard can name a fault that began in it."""


@dataclass(frozen=True, eq=False)
class Lesson:
    """A trial that is over, with what was decided in it."""

    task: int
    start: float
    labels: Ints
    beliefs: Floats
    features: Floats | None
    """None if it only tests the model."""
    simulated: bool

    def __deepcopy__(self, memo: object) -> "Lesson":
        return self  # it never changes


def require_learner(model: Model) -> RecentredDiscriminant:
    """Its evidence. Raises unless it can learn in use."""
    if isinstance(stage := model.decoder.evidence, RecentredDiscriminant):
        return stage
    if model.layout.is_table:
        raise BciguiError(
            "A model of pattern tables cannot learn in use. Add the recording with "
            "'bcigui train --start-from'."
        )
    which = "This older bayes model" if model.decoder_name == "bayes" else model.decoder_name
    raise BciguiError(f"{which} cannot learn in use. Train a new model with bayes, which can.")


def taught(model: Model, lessons: Sequence[Lesson]) -> Model:
    """A copy that has met these trials."""
    if not lessons:
        return model
    tasks, stage, gate = len(model.tasks), require_learner(model), model.decoder.gate
    before = trials_of(model)
    learned = [(each.task, each.features) for each in lessons if each.features is not None]
    trials = Trials(
        before.counts + np.bincount([each.task for each in lessons], minlength=tasks),
        before.confusion
        + sum(confusion(np.full(len(e.labels), e.task), e.labels, tasks) for e in lessons),
        before.learned + len(learned),
        before.untested,
        before.simulated or any(each.simulated for each in lessons),
    )
    if not learned:
        return replace(model, trials=trials)
    for each in lessons:
        if gate and each.task == gate.rest_ and each.features is not None:
            gate = gate.after_trial(each.beliefs)
    decoder = model.decoder.with_stages(stage := stage.taught(learned), gate)
    if model.is_ready_made:
        decoder.analysis_ = spaces_refitted(decoder.analysis_, stage.discriminants_)
    return replace(model, decoder=decoder, trials=trials, grown=True)


def trials_of(model: Model) -> Trials:
    """Those that it has met in use, which may be none."""
    tasks = len(model.tasks)
    return model.trials or Trials(np.zeros(tasks, int), np.zeros((tasks, tasks + 1), int), 0)


def untested(learned: Model, before: Model) -> Model:
    """A copy in whose score the trials since `before` do not count."""
    now, then = trials_of(learned), trials_of(before)
    more = now.untested + int(now.counts.sum() - then.counts.sum())
    trials = replace(now, counts=then.counts, confusion=then.confusion, untested=more)
    return replace(learned, trials=trials)


def centred(model: Model, centre: Centre | None) -> Model:
    """A copy whose runs start from this centre."""
    stage = require_learner(model).centred(centre)
    return replace(model, decoder=model.decoder.with_stages(stage, model.decoder.gate))


def with_recording(model: Model, learned_from: CuedRecording) -> Model:
    """A copy that knows the recording as one of its own, so that it never counts as a test."""
    if model.has_learned_from(learned_from.recording):
        return model
    return replace(model, training_files=(*model.training_files, describe(learned_from)))
