"""Following the drift of the patterns without labels."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.run_state import RunState
from bcigui.common.storable import Storable

_HYPOTHESES = 256
_USUAL_DRIFT = 0.25  # of the noise's deviation; the tails are heavy
_MEMORY_BEATS = 600
_STICKINESS = 3


@dataclass(eq=False)
class DriftPrior(Storable, kind="drift-prior"):
    """A fixed sample of the drifts that are thought possible."""

    offsets: Floats
    """(hypotheses, axes): offsets that the whole cloud may have, in deviations of the noise."""

    @classmethod
    def drawn(cls, axes: int) -> Self:
        """From Student's t, mirrored so that it favours no task."""
        random = np.random.default_rng(0)
        count = _HYPOTHESES // 2
        half = random.normal(size=(count, axes)) / np.sqrt(random.chisquare(2, (count, 1)) / 2)
        return cls(_USUAL_DRIFT * np.concatenate([half, -half]))


class DriftTracker(RunState):
    """A filter over the task for each possible offset, weighed by how well it explains the data.

    Re-centring on the recent mean would take a task that is held for drift. Here a held task is
    explained without any offset, and that is what the prior prefers.
    """

    constants = ("_offsets", "_slopes", "_constants")

    def __init__(self, offsets: Floats, centres: Floats, variance: float) -> None:
        self._offsets = offsets
        expected = offsets + centres[:, None, :]
        # (tasks, axes, hypotheses): numpy is quickest with a few long rows.
        self._slopes = np.ascontiguousarray(expected.swapaxes(1, 2)) / variance
        self._constants = -(expected**2).sum(axis=2) / (2 * variance)
        self._beliefs = np.full(expected.shape[:2], 1 / len(centres))
        self._weights = np.ones(len(offsets))

    def push(self, point: Floats, change: float) -> Floats:
        """The expected offset, after this point."""
        if change < 0.5:
            change /= _STICKINESS  # in use, tasks may be held far longer than in training
        scores = point @ self._slopes + self._constants
        joint = after_change(self._beliefs.T, change).T * (np.exp(scores - scores.max()) + 1e-9)
        fits = joint.sum(axis=0)
        self._beliefs = joint / fits
        weights = self._weights ** (1 - 1 / _MEMORY_BEATS) * fits
        # The floor lets an offset that was ruled out come back when the cloud moves there.
        self._weights = np.maximum(weights / weights.sum(), 1e-9)
        return self._weights @ self._offsets


def after_change(beliefs: Floats, chance: float) -> Floats:
    """Beliefs (…, tasks) one beat later. A change goes to any other task alike."""
    to_each_other = chance / (beliefs.shape[-1] - 1)
    return beliefs * (1 - chance - to_each_other) + to_each_other
