"""The winning entry of BCI Competition III, data set V (Galán, Oliva and Guàrdia)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalTrace
from bcigui.decoders.dbda import MovingAverage
from bcigui.decoders.jumps import JumpStream
from bcigui.decoders.stages import Evidence, Observations, Supervise, Supervisor, Weigh, softmax
from bcigui.features.frames import Frames

_AVERAGED_PATTERNS = 8


@dataclass(eq=False)
class RelativeProximity(Evidence, kind="relative-proximity"):
    """Equations 15 and 16. The belief in a task is inverse to its relative proximity."""

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        average = MovingAverage(_AVERAGED_PATTERNS)

        def weigh(frames: Frames, trace: CanonicalTrace) -> Floats:
            proximities = analysis.spaces.intentional_.dbda_.proximities(trace.intentional) + 1e-12
            return -np.log(average.push(proximities / proximities.sum(axis=1, keepdims=True)))

        return weigh


@dataclass(eq=False)
class Exclusion(Supervisor, kind="exclusion"):
    """The online step: after a transition, the task that dominated before it is ruled out."""

    period: ClassVar[int] = _AVERAGED_PATTERNS
    online_step: bool = True
    theta: float = 0.2
    xi: float = 0.55

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        jumps = JumpStream()
        counts = np.zeros(len(analysis.spaces.intentional_.dbda_.centres_))
        penalty = np.zeros(len(counts))
        recent = [np.nan, np.nan]

        def supervise(seen: Observations) -> tuple[Ints, Floats]:
            scores = seen.evidence.copy()
            for row, jump in enumerate(
                jumps.push(seen.frames).tolist() if self.online_step else ()
            ):
                # Equation 17, at this pattern and the one before.
                if abs(jump - recent[1]) > self.theta and abs(recent[1] - recent[0]) > self.theta:
                    penalty[:] = np.where(counts > self.xi * counts.sum(), np.inf, 0.0)
                    counts[:] = 0
                recent[:] = recent[1], jump
                counts[scores[row].argmax()] += 1
                scores[row] -= penalty
            return scores.argmax(axis=1), softmax(scores)

        return supervise
