"""A gate for any decoder: a command passes only if it is clearly not rest."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.stages import HeldOut, Supervisor
from bcigui.scoring.metrics import UNKNOWN

_NEVER = 1e6  # beyond any log odds of floats, and still a number in JSON


@dataclass(eq=False)
class RestGate(Storable, kind="rest-gate"):
    """`limit` is the share of the decisions at rest that may give a command."""

    limit: float
    rest_: int = field(init=False)
    threshold_: float = field(init=False)

    def fit(self, rest: int, supervisor: Supervisor, stretches: list[HeldOut]) -> Self:
        """The lowest threshold that keeps the limit on held-out rest."""
        self.rest_ = rest
        odds = [np.empty(0)]
        for held in stretches:
            labels, beliefs = supervisor.start(held.analysis, held.stage)(held.observations)
            decided = held.observations.frames.step % supervisor.period == 0
            resting = decided & held.cues.counts & (held.cues.task == rest)
            odds.append(
                np.where(self._is_command(labels), self._log_odds(labels, beliefs), -_NEVER)[
                    resting
                ]
            )
        at_rest = np.concatenate(odds)
        # With nothing held out, as in a fold of a tiny training, there is nothing to go by.
        self.threshold_ = (
            float(np.quantile(at_rest, 1 - self.limit, method="higher"))
            if len(at_rest)
            else -_NEVER
        )
        return self

    def apply(self, labels: Ints, beliefs: Floats) -> Ints:
        blocked = self._is_command(labels) & (self._log_odds(labels, beliefs) <= self.threshold_)
        return np.where(blocked, self.rest_, labels)

    def _is_command(self, labels: Ints) -> Bools:
        return (labels != UNKNOWN) & (labels != self.rest_)

    def _log_odds(self, labels: Ints, beliefs: Floats) -> Floats:
        logs = np.log(beliefs + 1e-300)
        return logs[np.arange(len(labels)), labels] - logs[:, self.rest_]
