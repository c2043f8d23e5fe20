"""All the scores of a set of decisions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.sessions import Cues
from bcigui.scoring import metrics
from bcigui.scoring.intervals import share_interval


@dataclass(frozen=True, eq=False)
class CuedDecisions:
    """The decisions of one stretch of a recording, each with the cue of its last pattern."""

    decisions: Decoded
    cues: Cues


@dataclass(frozen=True)
class Scores:
    """Shares are fractions of 1. docs/methods.md defines each score."""

    tasks: list[str]
    decisions: int
    trials: int
    accuracy: float
    error: float
    rejection: float
    accuracy_interval: tuple[float, float]
    balanced_accuracy: float | None
    balanced_accuracy_interval: tuple[float, float]
    chance: float
    informedness: float
    confusion: list[list[int]]
    mutual_information: float
    channel_capacity: float
    warnings: tuple[str, ...] = ()

    @property
    def above_chance(self) -> bool:
        return self.balanced_accuracy_interval[0] > self.chance


def score(stretches: Sequence[CuedDecisions], tasks: Sequence[str], rate: float) -> Scores:
    """`rate` is the number of decisions a second."""
    by_trial = np.array(
        [
            metrics.confusion(cues.task[rows], stretch.decisions.label[rows], len(tasks))
            for stretch in stretches
            for cues in [stretch.cues]
            for trial in np.unique(cues.trial[cues.counts])
            for rows in [cues.counts & (cues.trial == trial)]
        ]
    )
    if len(by_trial) == 0:
        raise BciguiError("No decision falls inside a trial. Check the task length and the skip.")
    counts = by_trial.sum(axis=0)
    accuracy, error, rejection = metrics.outcome_shares(counts)
    hits = np.trace(by_trial, axis1=1, axis2=2)
    trial_tasks = by_trial.sum(axis=2).argmax(axis=1)
    accepted = by_trial[:, :, :-1].sum(axis=(1, 2))
    return Scores(
        tasks=list(tasks),
        decisions=int(counts.sum()),
        trials=len(by_trial),
        accuracy=accuracy,
        error=error,
        rejection=rejection,
        accuracy_interval=share_interval(hits, by_trial.sum(axis=(1, 2)), np.zeros_like(hits)),
        balanced_accuracy=metrics.balanced_accuracy(counts),
        balanced_accuracy_interval=share_interval(hits, accepted, trial_tasks),
        # Always naming one task scores 1 / (the number of tasks that were scored).
        chance=1 / max(2, len(set(trial_tasks[accepted > 0])) or len(tasks)),
        informedness=metrics.informedness(counts),
        confusion=counts.tolist(),
        mutual_information=metrics.mutual_information(counts),
        channel_capacity=metrics.channel_capacity(error, rejection, len(tasks), rate),
    )
