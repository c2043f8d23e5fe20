"""One thing that a review found, and the way to its evidence."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.recordings.edits import Edits


class Cause(StrEnum):
    """What a finding blames. The value is the word on its badge."""

    ELECTRODE = "Electrode"
    ARTEFACTS = "Artefacts"
    DRIFT = "Drift"
    TRIALS = "Wrong task"
    SUBJECT = "Subject"
    DECODER = "Decoder"


@dataclass(frozen=True, eq=False)
class Finding:
    """A fault in words: what was seen, and what to do about it."""

    cause: Cause
    title: str
    text: str
    advice: str
    rows: Bools
    """The patterns that show it."""
    channel: str = ""
    remedy: Edits = field(default_factory=Edits)
    """What to exclude from training because of it."""
    within_run: bool = False
    """Of drift: whether it came about during the run, and not before it."""


def trial_means(values: Floats, trials: Ints, rows: Bools) -> tuple[Ints, Floats]:
    """The number of each trial among `rows`, and the mean of its (patterns, columns) values."""
    numbers, members = np.unique(trials[rows], return_inverse=True)
    sums = np.zeros((len(numbers), values.shape[1]))
    np.add.at(sums, members, values[rows])
    return numbers, sums / np.bincount(members, minlength=len(numbers))[:, None]


def whole_percent(share: float) -> str:
    return f"{100 * share:.0f}\u00a0%"
