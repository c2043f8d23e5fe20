"""All the scores of a set of decisions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bcigui.common.arrays import Ints
from bcigui.common.errors import BciguiError
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.sessions import Cues
from bcigui.recordings.outcomes import TrialOutcome
from bcigui.recordings.trials import rest_number
from bcigui.scoring import metrics, self_paced
from bcigui.scoring.hit_rate import HitRate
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
    kappa: float | None
    informedness: float
    median_delay: float | None
    missed_changes: float | None
    false_switches_per_minute: float
    false_commands_per_minute: float | None
    false_positive_rate: float | None
    true_positive_rate: float | None
    calibration_error: float | None
    brier_score: float | None
    confusion: list[list[int]]
    mutual_information: float
    channel_capacity: float
    warnings: tuple[str, ...] = ()
    trial_outcomes: tuple[TrialOutcome, ...] = ()
    """Of a bar in each trial, when a model is evaluated on one recording."""
    hit_rate: HitRate | None = None

    @property
    def above_chance(self) -> bool:
        return self.balanced_accuracy_interval[0] > self.chance

    @property
    def only_rest(self) -> bool:
        return self.false_positive_rate is not None and self.true_positive_rate is None


def score(
    stretches: Sequence[CuedDecisions],
    tasks: Sequence[str],
    rate: float,
    whole_trials: bool = False,
) -> Scores:
    """`rate` is the number of decisions a second. With `whole_trials`, each trial's last counts."""
    running = stretches
    if whole_trials:
        stretches = [CuedDecisions(each.decisions, each.cues.at_trial_ends()) for each in running]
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
    counted_rate = rate * int(counts.sum()) / sum(int(each.cues.counts.sum()) for each in running)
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
        kappa=metrics.kappa(counts),
        **_timing(running, rate),
        **_at_rest(running, counts, tasks, rate),
        **_calibration(stretches),
        informedness=metrics.informedness(counts),
        confusion=counts.tolist(),
        mutual_information=metrics.mutual_information(counts),
        channel_capacity=metrics.channel_capacity(error, rejection, len(tasks), counted_rate),
    )


def _timing(stretches: Sequence[CuedDecisions], rate: float) -> dict[str, Any]:
    """The fields of `Scores` on delays and false switches."""
    delays, false_switches, counted = [], 0, 0
    for stretch in stretches:
        labels, cues = stretch.decisions.label, stretch.cues
        delays += self_paced.delays(labels, cues.task, cues.trial, cues.since)
        false_switches += int(
            (self_paced.switches(labels) & cues.counts & (labels != cues.task)).sum()
        )
        counted += int(cues.counts.sum())
    median = float(np.median(delays)) if delays else np.inf
    return {
        "median_delay": median if np.isfinite(median) else None,
        "missed_changes": float(np.isinf(delays).mean()) if delays else None,
        "false_switches_per_minute": 60 * rate * false_switches / counted,
    }


def _at_rest(
    stretches: Sequence[CuedDecisions], counts: Ints, tasks: Sequence[str], rate: float
) -> dict[str, Any]:
    """A command is any decision but rest and unknown."""
    names = ("false_commands_per_minute", "false_positive_rate", "true_positive_rate")
    rest = rest_number(tasks)
    if rest is None or not counts[rest].any():
        return dict.fromkeys(names)
    cued = counts.sum(axis=1)
    commands = cued - counts[:, rest] - counts[:, -1]
    begun = sum(
        self_paced.new_commands(
            each.decisions.label, rest, each.cues.counts & (each.cues.task == rest)
        )
        for each in stretches
    )
    resting = sum(int((each.cues.counts & (each.cues.task == rest)).sum()) for each in stretches)
    at_tasks = int(cued.sum() - cued[rest])
    values = (
        float(60 * rate * begun / resting),
        float(commands[rest] / cued[rest]),
        float(commands.sum() - commands[rest]) / at_tasks if at_tasks else None,
    )
    return dict(zip(names, values, strict=True))


def _calibration(stretches: Sequence[CuedDecisions]) -> dict[str, Any]:
    """The fields of `Scores` that judge the beliefs as probabilities."""
    rows = [(each, each.cues.counts & each.decisions.valid) for each in stretches]
    beliefs = np.concatenate([each.decisions.belief[chosen] for each, chosen in rows])
    cues = np.concatenate([each.cues.task[chosen] for each, chosen in rows])
    measures = {
        "calibration_error": self_paced.calibration_error,
        "brier_score": self_paced.brier_score,
    }
    return {
        name: measure(beliefs, cues) if len(cues) else None for name, measure in measures.items()
    }
