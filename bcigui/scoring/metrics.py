"""Scores of decisions against cues. Tasks are numbered from 0, and UNKNOWN is a rejection."""

import numpy as np

from bcigui.common.arrays import Floats, Ints

UNKNOWN = -1


def confusion(cues: Ints, labels: Ints, tasks: int) -> Ints:
    """Counts with a row for each cued task, and a column for each task and then for unknown."""
    cells = cues * (tasks + 1) + labels % (tasks + 1)
    return np.bincount(cells, minlength=tasks * (tasks + 1)).reshape(tasks, tasks + 1)


def outcome_shares(counts: Ints) -> tuple[float, float, float]:
    """Accuracy, error and rejection, which sum to one."""
    total, right, rejected = int(counts.sum()), int(np.trace(counts)), int(counts[:, -1].sum())
    return right / total, (total - right - rejected) / total, rejected / total


def balanced_accuracy(counts: Ints) -> float | None:
    """The mean over cued tasks of the share of their accepted decisions that is right."""
    accepted = counts[:, :-1].sum(axis=1)
    if not accepted.any():
        return None
    return float(np.mean(np.diag(counts)[accepted > 0] / accepted[accepted > 0]))


def kappa(counts: Ints) -> float | None:
    """Cohen's agreement beyond chance, among the accepted decisions."""
    accepted = counts[:, :-1] / max(1, counts[:, :-1].sum())
    expected = float(accepted.sum(axis=0) @ accepted.sum(axis=1))
    return (
        (float(np.trace(accepted)) - expected) / (1 - expected)
        if accepted.any() and expected < 1
        else None
    )


def informedness(counts: Ints) -> float:
    """Right less wrong decisions, each task weighing alike: 0 for guessing, 1 for perfect.

    A rejection counts as neither, so rejecting gains nothing unless it drops mostly errors.
    """
    cued = counts.sum(axis=1)
    right = np.diag(counts)
    wrong = counts[:, :-1].sum(axis=1) - right
    return float(np.mean((right - wrong / (len(counts) - 1))[cued > 0] / cued[cued > 0]))


def mutual_information(counts: Ints) -> float:
    """Bits a decision between the cue and the output, with unknown as an output of its own."""
    joint = counts / max(1, counts.sum())
    return max(0.0, _entropy(joint.sum(axis=0)) + _entropy(joint.sum(axis=1)) - _entropy(joint))


def channel_capacity(error: float, rejection: float, tasks: int, rate: float) -> float:
    """Bits a second by the estimator of Galán 2007, with `error` as a share of all decisions.

    It flatters rejection: a decoder that guesses and rejects most decisions still scores.
    The formula rises again beyond the error of guessing; there it is taken as 0.
    """
    error = min(error, 1 - 1 / tasks)
    outcomes = np.array([1 - error, *[error / (tasks - 1)] * (tasks - 1)])
    return max(0.0, float(rate * (1 - rejection) * (np.log2(tasks) - _entropy(outcomes))))


def _entropy(probabilities: Floats) -> float:
    positive = probabilities[probabilities > 0]
    return float(-(positive * np.log2(positive)).sum())
