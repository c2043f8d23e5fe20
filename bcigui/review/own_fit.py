"""How well a recording's tasks can be told apart by a decoder fitted on that recording alone.

Where this succeeds and the model fails, the subject did the tasks, but not as in training.
"""

from dataclasses import dataclass, replace

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import Cues, Session
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.frames import Frames


@dataclass(frozen=True, eq=False)
class OwnFit:
    """The cross-validated result of a spectral discriminant on one recording."""

    evidence: Floats
    """(patterns, tasks), each from a fit without its trial. NaN where there is none."""


def fit_on_itself(model: Model, frames: Frames, cues: Cues, sound: Bools) -> OwnFit | None:
    """None unless two tasks have two trials each."""
    usable = cues.counts & frames.valid & frames.on_beat & sound
    trials = [len(set(cues.trial[usable & (cues.task == n)])) for n in range(len(model.tasks))]
    present = np.flatnonzero(np.array(trials) >= 2)
    if len(present) < 2:
        return None
    rows = np.flatnonzero(usable & np.isin(cues.task, present))
    tasks = np.searchsorted(present, cues.task[rows])
    session = Session(0, frames[rows], replace(cues[rows], task=tasks))
    training = TrainingSet([model.tasks[n] for n in present], model.layout, [session])
    found = np.full((len(rows), len(present)), np.nan)
    for fold in training.folds:
        stage = Discriminant(covariances_too=False).fit(fold.training)
        for test in fold.tests:
            found[np.searchsorted(session.frames.time, test.frames.time)] = stage.weigh(test.frames)
    tested = ~np.isnan(found).any(axis=1)
    if len(set(tasks[tested])) < len(present):
        return None

    evidence = np.full((len(frames), len(model.tasks)), np.nan)
    evidence[np.ix_(rows, present)] = found
    return OwnFit(evidence)
