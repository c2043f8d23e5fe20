"""The supervisor of `bayes` on raw EEG: a causal filter over the intended task."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bayes import SHARPNESSES, log_losses
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.recentred.evidence import FIRST_MEMORY, LONGEST_MEMORY, RecentredDiscriminant
from bcigui.decoders.recentred.knowledge import Discriminants
from bcigui.decoders.stages import Evidence, HeldOut, Observations, Supervisor
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.frames import BEATS_A_SECOND
from bcigui.scoring.metrics import UNKNOWN

_CHANGE = 1 / 16  # the chance of another task, each beat
# The evidence's gain, as a window is seen in four beats; and the share of its recent mean that is
# taken off. That is less than all, so that a task can be held for any time.
_FOR_TWO_TASKS, _FOR_MORE_TASKS = (0.13, 0.3), (0.42, 0.65)
_MOST_NATS_A_BEAT = 20
_WANDER_BEATS = 40
_DOUBTFUL, _CLEAR = 2.5, 5.5  # separations; in training they look about twice what they are


@dataclass(eq=False)
class TaskFilter(Supervisor, kind="task-filter"):
    """Switching has no memory: neither a task's duration nor their order is modelled."""

    since: ClassVar[int] = 2
    sharpness_: float = field(init=False, default=0.5)
    """The power that makes the output a calibrated probability."""

    def fit(self, training: TrainingSet, held_out: Callable[[], list[HeldOut]]) -> Self:
        self.sharpness_, logs, cues = 1.0, [], []
        for held in [] if training.is_fold else held_out():
            rows = held.cues.counts & held.observations.frames.on_beat
            logs.append(np.log(self.start(held.analysis, held.stage)(held.observations)[1][rows]))
            cues.append(held.cues.task[rows])
        self.sharpness_ = TaskFilter.sharpness_
        if sum(map(len, cues)):
            losses = log_losses(np.concatenate(logs)[:, None], np.concatenate(cues))
            self.sharpness_ = float(SHARPNESSES[losses.argmin()])
        return self

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> "TaskFilterRun":
        assert isinstance(evidence, RecentredDiscriminant)
        return TaskFilterRun(evidence.discriminants_, self.sharpness_)


class TaskFilterRun:
    """Besides filtering, it corrects the evidence for two slow things.

    Re-centring takes a task that is held for the centre, so what the beliefs say it has removed is
    put back. And a person's rhythms wander within seconds, so part of the recent mean is taken
    off, unless the tasks lie so far apart that the beliefs explain it.
    """

    def __init__(self, discriminants: Discriminants, sharpness: float) -> None:
        self.discriminants, self._sharpness = discriminants, sharpness
        self._forget_drift()
        self.forget_task()

    def _forget_drift(self) -> None:
        self._removed = self._wander = np.zeros(len(self.discriminants.constants))
        self._memory = FIRST_MEMORY

    def forget_task(self) -> None:
        count = len(self.discriminants.constants)
        self._belief = self._shown = np.full(count, 1 / count)
        self._label = UNKNOWN

    def __call__(self, seen: Observations) -> tuple[Ints, Floats]:
        labels, beliefs = np.empty(len(seen.evidence), dtype=int), np.empty(seen.evidence.shape)
        for row, on_beat in enumerate(seen.frames.on_beat.tolist()):
            if on_beat:
                self._update(seen.evidence[row])
            labels[row], beliefs[row] = self._label, self._shown
        return labels, beliefs

    def _update(self, evidence: Floats) -> None:
        if not any(evidence.tolist()):  # the centre is still being found
            self._forget_drift()
            self.forget_task()
            return
        fitted, count = self.discriminants, len(evidence)
        restored = evidence + self._removed
        gain, share = _FOR_TWO_TASKS if count == 2 else _FOR_MORE_TASKS
        scores = (restored - share * self._wander).tolist()
        best, to_each_other = max(scores), _CHANGE / (count - 1)
        joint = [
            (belief * (1 - count * to_each_other) + to_each_other)
            * math.exp(max(gain * (score - best), -_MOST_NATS_A_BEAT))
            for belief, score in zip(self._belief.tolist(), scores, strict=True)
        ]
        self._belief, self._label = np.array(joint) / sum(joint), joint.index(max(joint))
        sharp = [each**self._sharpness for each in joint]
        self._shown = np.array(sharp) / sum(sharp)

        self._memory = min(self._memory + 1 / BEATS_A_SECOND, LONGEST_MEMORY)
        lean = (self._belief - fitted.shares) @ fitted.expected
        self._removed = self._removed + (lean - self._removed) / (BEATS_A_SECOND * self._memory)
        unexplained = restored - fitted.constants - _trust(fitted.separation) * lean
        self._wander = self._wander + (unexplained - self._wander) / _WANDER_BEATS


def _trust(separation: float) -> float:
    """How far a lasting lean is taken for a task that is held, and not for wander."""
    return min(1.0, max(0.0, (separation - _DOUBTFUL) / (_CLEAR - _DOUBTFUL)))
