"""A run's decisions against its cues, trial by trial, so that runs can be pooled."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import cues_at
from bcigui.progress.estimate import Estimate
from bcigui.recordings.trials import Trial
from bcigui.scoring.intervals import share_interval
from bcigui.scoring.metrics import UNKNOWN


@dataclass(frozen=True)
class TrialTally:
    """How many decisions a trial had, how many named a task, and how many the right one."""

    task: str
    decisions: int
    accepted: int
    right: int
    chance: float


def tally(
    model: Model, times: Floats, labels: Ints, trials: Sequence[Trial], skip: float
) -> list[TrialTally]:
    """By the same rules as `evaluate`. The trials are of the model's tasks."""
    cues = cues_at(times, trials, model.tasks, skip)
    if model.scores_whole_trials:
        cues = cues.at_trial_ends()
    chance = 1 / max(2, len(set(cues.task[cues.counts & (labels != UNKNOWN)])) or len(model.tasks))
    return [
        TrialTally(task, len(made), int((made != UNKNOWN).sum()), int(right.sum()), chance)
        for number in np.unique(cues.trial[cues.counts])
        for task, made in [(trials[number].task, labels[cues.counts & (cues.trial == number)])]
        for right in [made == model.tasks.index(task)]
    ]


def pooled_accuracy(tallies: Sequence[TrialTally]) -> Estimate | None:
    """Balanced, of the accepted decisions. Runs with more tasks lower the chance by their share."""
    counted = [each for each in tallies if each.accepted]
    if not counted:
        return None
    tasks = np.unique([each.task for each in counted], return_inverse=True)[1]
    right, accepted = np.array([(each.right, each.accepted) for each in counted]).T

    def balanced(counts: Floats | Ints) -> float:
        return float(np.mean(np.bincount(tasks, counts) / np.bincount(tasks, accepted)))

    by_chance = accepted * np.array([each.chance for each in counted])
    interval = share_interval(right, accepted, tasks)
    return Estimate(balanced(right), interval, round(balanced(by_chance), 12), len(counted))
