"""How one window's evidence moves the cursor (de Sa 2012).

A score is the distance of a window from the boundary, in standard deviations of one task.
Positive scores mean left, or continue. Targets are numbered clockwise from the left one.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from bcigui.common.errors import BciguiError

LEFT, RIGHT = 0, 1
MOST_POSITIONS = 41
LARGEST_SHIFT = 3.0
GAIN_RANGE = (0.25, 8.0)
_FEWEST_TICKS = 32


class Scheme(StrEnum):
    """What the two tasks mean: a direction each, go on or turn, or a direction and an approval."""

    RIGHT_LEFT = "right_left"
    CONTINUE_CHANGE = "continue_change"
    HYBRID = "hybrid"


class Place(NamedTuple):
    """Where the cursor is, and which way it is going.

    The track is a star with an arm to each target. With two targets that is a line.
    """

    arm: int
    distance: int
    """Ticks from the centre."""
    heading: int
    """The target that the cursor is making for."""

    def moved(self, heading: int, ticks: int) -> "Place":
        """The way to another arm's target leads through the centre."""
        if heading == self.arm:
            return Place(heading, self.distance + ticks, heading)
        left_over = ticks - self.distance
        return Place(heading if left_over >= 0 else self.arm, abs(left_over), heading)


@dataclass(frozen=True)
class CursorRule:
    """The track and how a score moves the cursor on it. Settings out of range are refused."""

    scheme: Scheme = Scheme.CONTINUE_CHANGE
    positions: int = 7
    """From one target to another, both included: the paper's NCP."""
    targets: int = 2
    scaled: bool = False
    """Whether a step grows with the confidence. The hybrid rule's always does."""
    gain: float = 2.0
    """The paper's k: the positions that a scaled step covers at full confidence."""
    second_gain: float = 2.0
    """Its k_ds: the same for the hybrid rule's second model."""
    shift: float = 0.0
    """Added to each score, so a positive shift favours left and continue."""

    def __post_init__(self) -> None:
        if self.scheme not in tuple(Scheme):
            raise BciguiError(f"There is no scheme '{self.scheme}'. Give {', '.join(Scheme)}.")
        object.__setattr__(self, "scheme", Scheme(self.scheme))
        if not isinstance(self.positions, int) or not 3 <= self.positions <= MOST_POSITIONS:
            raise BciguiError(
                f"The cursor cannot have {self.positions} positions. "
                f"Give an odd number from 3 to {MOST_POSITIONS}."
            )
        if self.positions % 2 == 0:
            raise BciguiError(
                f"With {self.positions} positions the cursor has no middle to start from. "
                f"Give an odd number, such as {self.positions - 1} or {self.positions + 1}."
            )
        if not isinstance(self.targets, int) or not 2 <= self.targets <= 4:
            raise BciguiError(f"The cursor cannot have {self.targets} targets. Give 2, 3 or 4.")
        if self.targets > 2 and self.scheme != Scheme.CONTINUE_CHANGE:
            raise BciguiError(
                f"Only continue/change reaches {self.targets} targets. Choose it, or 2 targets."
            )
        for gain in (self.gain, self.second_gain):
            if not GAIN_RANGE[0] <= gain <= GAIN_RANGE[1]:
                raise BciguiError(
                    f"The gain is {gain:g}. Give {GAIN_RANGE[0]:g} to {GAIN_RANGE[1]:g} positions."
                )
        if not abs(self.shift) <= LARGEST_SHIFT:
            raise BciguiError(
                f"The boundary shift is {self.shift:g}. "
                f"Give -{LARGEST_SHIFT:g} to {LARGEST_SHIFT:g} standard deviations."
            )

    @property
    def variable(self) -> bool:
        """Whether the length of a step depends on the score."""
        return self.scaled or self.scheme == Scheme.HYBRID

    @property
    def ticks(self) -> int:
        """In one position. Variable steps are whole ticks too, which keeps their chain exact."""
        return max(4, math.ceil(_FEWEST_TICKS / (self.positions // 2))) if self.variable else 1

    @property
    def reach(self) -> int:
        """Ticks from the centre to a target."""
        return self.ticks * (self.positions // 2)

    def heading_after(self, heading: int, positive: bool) -> int:
        """The target that the cursor makes for after a positive or a negative score."""
        if self.scheme == Scheme.CONTINUE_CHANGE:
            return heading if positive else (heading + 1) % self.targets
        return LEFT if positive else RIGHT

    def wants_positive(self, heading: int, goal: int) -> bool:
        """Which of the two signals a subject gives who wants to reach `goal`."""
        return goal == (heading if self.scheme == Scheme.CONTINUE_CHANGE else LEFT)

    def step(self, place: Place, score: float, d_prime: float, approval: float = 0.0) -> Place:
        """`approval`, for the hybrid rule, is the `confidence` that the subject is satisfied."""
        push = score + self.shift
        ticks = 1
        if self.variable:
            push = self.gain * confidence(push, d_prime)
            if self.scheme == Scheme.HYBRID:
                push += self.second_gain * (approval if place.heading == LEFT else -approval)
            ticks = max(1, math.ceil(abs(push) * self.ticks))
        after = place.moved(self.heading_after(place.heading, push > 0), ticks)
        return after._replace(distance=min(after.distance, self.reach))


def confidence(score: float, d_prime: float) -> float:
    """From -1 to 1: twice the probability of the positive task, less one."""
    return math.tanh(score * d_prime / 2)
