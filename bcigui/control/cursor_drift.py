"""Under continue/change, the length of the trials tells which way the boundary has drifted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from bcigui.control.cursor_chain import EndlessTrialsError, analyse
from bcigui.control.cursor_rule import CursorRule, Scheme

FEWEST_TRIALS = 10
_RECENT_TRIALS = 20
_STANDARD_ERRORS = 3.0
_SMALLEST_RATIO = 1.25  # real windows are not quite independent, so the chain is not quite right


@dataclass(frozen=True)
class Drift:
    """Recent trials' mean steps, where they differ clearly from what the chain expects."""

    steps: float
    expected_steps: float

    @property
    def towards(self) -> str:
        return "change" if self.steps > self.expected_steps else "continue"

    @property
    def text(self) -> str:
        advice = (
            "or the signal is weaker than in training. Raise the shift, or train again."
            if self.towards == "change"
            else "which costs accuracy. Lower the shift."
        )
        return (
            f"Trials take {self.steps:.1f} steps instead of {self.expected_steps:.1f}. "
            f"The boundary may have drifted towards {self.towards}, {advice}"
        )


def find_drift(rule: CursorRule, d_prime: float, steps: Sequence[int]) -> Drift | None:
    """Compares the latest trials' steps with the chain's for a boundary that is in its place."""
    recent = steps[-_RECENT_TRIALS:]
    if rule.scheme != Scheme.CONTINUE_CHANGE or len(recent) < FEWEST_TRIALS:
        return None
    try:
        expected = analyse(replace(rule, shift=0.0), d_prime)
    except EndlessTrialsError:
        return None
    mean, error = fmean(recent), expected.steps_deviation / math.sqrt(len(recent))
    large = max(mean / expected.steps, expected.steps / mean) > _SMALLEST_RATIO
    sure = abs(mean - expected.steps) > _STANDARD_ERRORS * error
    return Drift(mean, expected.steps) if large and sure else None
