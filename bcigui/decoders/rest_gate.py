"""A gate for any decoder: a command passes only if it is clearly not rest."""

from copy import copy
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.storable import OPTIONAL, Storable
from bcigui.decoders.stages import HeldOut, Supervisor
from bcigui.features.frames import BEAT
from bcigui.scoring.metrics import UNKNOWN

_NEVER = 1e6  # beyond any log odds of floats, and still a number in JSON
_DECISIONS_A_SAMPLE = 8  # those within 2 s are much alike
_MOST_KEPT = 1200  # decisions at rest


@dataclass(eq=False)
class RestGate(Storable, kind="rest-gate"):
    """`limit` is the share of the decisions at rest that may give a command."""

    limit: float
    rest_: int = field(init=False)
    threshold_: float = field(init=False)
    cued_odds_: Floats | None = field(init=False, default=None, metadata=OPTIONAL)
    """Of the latest decisions in trials of rest, so that the gate can follow learning."""
    long_odds_: Floats | None = field(init=False, default=None, metadata=OPTIONAL)
    """The same, in runs that were declared to be rest."""

    def fit(self, rest: int, supervisor: Supervisor, stretches: list[HeldOut]) -> Self:
        """The lowest threshold that keeps the limit on held-out rest, both cued and long."""
        self.rest_, self.cued_odds_, self.long_odds_ = rest, np.empty(0), np.empty(0)
        self._see(supervisor, stretches)
        return self

    def after_runs(self, supervisor: Supervisor, stretches: list[HeldOut]) -> Self:
        """A copy that has also seen the rest in these."""
        gate = copy(self)
        gate._see(supervisor, stretches)
        return gate

    def after_trial(self, beliefs: Floats) -> Self:
        """A copy that has also seen a trial of rest, whose labels were the likeliest tasks."""
        gate = copy(self)
        gate._add(self._command_odds(beliefs.argmax(axis=1), beliefs), [])
        return gate

    def inherit(self, earlier: Self, scale: float) -> None:
        """Take over its long rest, unless there is newer. `scale` converts its log odds to ours."""
        if (
            earlier.long_odds_ is not None
            and self.long_odds_ is not None
            and not len(self.long_odds_)
        ):
            self._add([], (scale * earlier.long_odds_).tolist())

    def apply(self, labels: Ints, beliefs: Floats) -> Ints:
        blocked = self._is_command(labels) & (self._log_odds(labels, beliefs) <= self.threshold_)
        return np.where(blocked, self.rest_, labels)

    def _see(self, supervisor: Supervisor, stretches: list[HeldOut]) -> None:
        cued: list[float] = []
        long: list[float] = []
        for held in stretches:
            labels, beliefs = supervisor.start(held.analysis, held.stage)(held.observations)
            decided = held.observations.frames.step % max(supervisor.period, BEAT) == 0
            resting = decided & held.cues.counts & (held.cues.task == self.rest_)
            (long if held.at_rest else cued).extend(self._command_odds(labels, beliefs)[resting])
        self._add(cued, long)

    def _add(self, cued: Floats | list[float], long: list[float]) -> None:
        assert self.cued_odds_ is not None
        assert self.long_odds_ is not None
        kinds = np.append(self.cued_odds_, cued), np.append(self.long_odds_, long)
        self.threshold_ = max(map(self._threshold_for, kinds))
        self.cued_odds_, self.long_odds_ = (odds[-_MOST_KEPT:] for odds in kinds)

    def _threshold_for(self, odds: Floats) -> float:
        """The plain quantile of a short rest is passed too often by new rest, so it is raised."""
        if len(odds) == 0:  # as in a fold of a tiny training
            return -_NEVER
        level = (1 - self.limit) * (1 + _DECISIONS_A_SAMPLE / len(odds))
        return float(np.quantile(odds, min(level, 1 - self.limit / 2), method="higher"))

    def _command_odds(self, labels: Ints, beliefs: Floats) -> Floats:
        return np.where(self._is_command(labels), self._log_odds(labels, beliefs), -_NEVER)

    def _is_command(self, labels: Ints) -> Bools:
        return (labels != UNKNOWN) & (labels != self.rest_)

    def _log_odds(self, labels: Ints, beliefs: Floats) -> Floats:
        logs = np.log(beliefs + 1e-300)
        return logs[np.arange(len(labels)), labels] - logs[:, self.rest_]
