"""Scores of when decisions come, which accuracy alone does not show."""

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints, runs
from bcigui.scoring.metrics import UNKNOWN

_CALIBRATION_BINS = 10


def delays(labels: Ints, cues: Ints, trials: Ints, since_cue: Floats) -> list[float]:
    """For each change of task, the seconds until a decision names it; inf if none does."""
    found, before = [], None
    for start, stop in runs(trials):
        if trials[start] >= 0:
            if before not in (None, cues[start]):
                hits = since_cue[start:stop][labels[start:stop] == cues[start]]
                found.append(float(hits[0]) if len(hits) else np.inf)
            before = cues[start]
    return found


def switches(labels: Ints) -> Bools:
    """Where the output takes up another task. Unknown in between does not count as one."""
    named = np.flatnonzero(labels != UNKNOWN)
    switched = np.zeros(len(labels), dtype=bool)
    switched[named[1:]] = np.diff(labels[named]) != 0
    return switched


def new_commands(labels: Ints, rest: int, counted: Bools) -> int:
    """How many commands begin, or are already under way, within the counted decisions."""
    commands = np.where(counted & (labels != rest), labels, UNKNOWN)
    return sum(commands[start] != UNKNOWN for start, _ in runs(commands))


def calibration_error(beliefs: Floats, cues: Ints) -> float:
    """The mean gap between the belief in the likeliest task and how often that task is the cue."""
    confidence = beliefs.max(axis=1)
    bins = np.minimum(confidence * _CALIBRATION_BINS, _CALIBRATION_BINS - 1).astype(int)
    gaps = np.bincount(bins, confidence - (beliefs.argmax(axis=1) == cues))
    return float(np.abs(gaps).sum() / len(cues))


def brier_score(beliefs: Floats, cues: Ints) -> float:
    return float(((beliefs - np.eye(beliefs.shape[1])[cues]) ** 2).sum(axis=1).mean())
