"""The winning entry of BCI Competition III, data set V (Galán, Oliva and Guàrdia)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalTrace
from bcigui.decoders.dbda import DBDA, MovingAverage
from bcigui.decoders.jumps import JumpStream
from bcigui.decoders.stages import Evidence, Observations, Supervise, Supervisor, Weigh, softmax
from bcigui.features.frames import Frames

_AVERAGED_PATTERNS = 8


@dataclass(eq=False)
class RelativeProximity(Evidence, kind="relative-proximity"):
    """Equations 15 and 16. The belief in a task is inverse to its relative proximity."""

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        return _ProximityRun(analysis.spaces.intentional_.dbda_)


class _ProximityRun:
    """Averages the relative proximities over the last half second."""

    def __init__(self, dbda: DBDA) -> None:
        self._dbda = dbda
        self._average = MovingAverage(_AVERAGED_PATTERNS)

    def __call__(self, frames: Frames, trace: CanonicalTrace) -> Floats:
        proximities = self._dbda.proximities(trace.intentional) + 1e-12
        return -np.log(self._average.push(proximities / proximities.sum(axis=1, keepdims=True)))


@dataclass(eq=False)
class Exclusion(Supervisor, kind="exclusion"):
    """The online step: after a transition, the task that dominated before it is ruled out."""

    period: ClassVar[int] = _AVERAGED_PATTERNS
    online_step: bool = True
    theta: float = 0.2
    xi: float = 0.55

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        return _ExclusionRun(self, len(analysis.spaces.intentional_.dbda_.centres_))


class _ExclusionRun:
    """Counts which task has won since the last transition, and holds the one ruled out."""

    def __init__(self, settings: Exclusion, tasks: int) -> None:
        self._settings = settings
        self._jumps = JumpStream()
        self._counts = np.zeros(tasks)
        self._penalty = np.zeros(tasks)
        self._recent = (np.nan, np.nan)

    def __call__(self, seen: Observations) -> tuple[Ints, Floats]:
        scores, counts = seen.evidence.copy(), self._counts
        theta, xi = self._settings.theta, self._settings.xi
        jumps = self._jumps.push(seen.frames).tolist() if self._settings.online_step else []
        for row, jump in enumerate(jumps):
            earlier, last = self._recent
            # Equation 17, at this pattern and the one before.
            if abs(jump - last) > theta and abs(last - earlier) > theta:
                self._penalty = np.where(counts > xi * counts.sum(), np.inf, 0.0)
                counts[:] = 0
            self._recent = (last, jump)
            counts[scores[row].argmax()] += 1
            scores[row] -= self._penalty
        return scores.argmax(axis=1), softmax(scores)
