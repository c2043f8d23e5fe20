"""The cursor as an absorbing Markov chain (de Sa 2012): its exact accuracy, steps and bit rate.

Scores are taken to be independent and normal, with unit variance and means of ±d′/2.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.control.cursor_rule import MOST_POSITIONS, CursorRule, Place, Scheme
from bcigui.control.cursor_score import bits

D_PRIME_RANGE = (0.01, 20.0)
_MOST_STEPS = 1e7  # far beyond it, rounding spoils the solution


class EndlessTrialsError(BciguiError):
    """With this rule the cursor would practically never reach a target."""


@dataclass(frozen=True)
class Pace:
    """How long a step takes, and how many steps' time a trial adds. By default the paper's."""

    step_seconds: float = 0.5
    overhead_steps: float = 5.0

    def __post_init__(self) -> None:
        if not 0.01 <= self.step_seconds <= 60:
            raise BciguiError(f"A step lasts {self.step_seconds:g} s. Give 0.01 to 60 s.")
        if not 0 <= self.overhead_steps <= 1000:
            raise BciguiError(f"The overhead is {self.overhead_steps:g} steps. Give 0 to 1000.")

    def trial_seconds(self, steps: float) -> float:
        return self.step_seconds * (steps + self.overhead_steps)


PAPER_PACE = Pace()


@dataclass(frozen=True)
class Expectation:
    """What the chain predicts of a trial. `accuracy` is from 0 to 1, and `steps` is their mean."""

    accuracy: float
    steps: float
    steps_deviation: float
    bits_per_second: float


def analyse(rule: CursorRule, d_prime: float, pace: Pace = PAPER_PACE) -> Expectation:
    """Solves the chain, for goals that are equally likely. May raise `EndlessTrialsError`."""
    if rule.scheme == Scheme.HYBRID:
        raise BciguiError("The chain covers right/left and continue/change, not the hybrid rule.")
    if not D_PRIME_RANGE[0] <= d_prime <= D_PRIME_RANGE[1]:
        raise BciguiError(
            f"d′ is {d_prime:g}. Give {D_PRIME_RANGE[0]:g} to {D_PRIME_RANGE[1]:g}: the distance "
            "between the two tasks' means, in standard deviations."
        )
    if rule.scheme == Scheme.CONTINUE_CHANGE:  # each goal is like the first, turned
        ends, steps, squares = _absorption(rule, d_prime, 0)
        outcomes = np.array([np.roll(ends, goal) for goal in range(rule.targets)])
    else:
        left, right = (_absorption(rule, d_prime, goal) for goal in range(2))
        outcomes = np.array([left[0], right[0]])
        steps, squares = (left[1] + right[1]) / 2, (left[2] + right[2]) / 2
    return Expectation(
        accuracy=float(np.diag(outcomes).mean()),
        steps=steps,
        steps_deviation=math.sqrt(max(0.0, squares - steps**2)),
        bits_per_second=bits(outcomes) / pace.trial_seconds(steps),
    )


def against_shift(
    rule: CursorRule, d_prime: float, shifts: Iterable[float], pace: Pace = PAPER_PACE
) -> Floats:
    """(shifts, 3): accuracy, steps and bits a second. NaN where trials would not end."""
    rows = []
    for shift in shifts:
        try:
            found = analyse(replace(rule, shift=shift), d_prime, pace)
            rows.append((found.accuracy, found.steps, found.bits_per_second))
        except EndlessTrialsError:
            rows.append((math.nan, math.nan, math.nan))
    return np.array(rows)


def recommend_positions(rule: CursorRule, d_prime: float, pace: Pace = PAPER_PACE) -> int:
    """The number of positions with the highest bit rate while the boundary is in its place."""
    best, best_rate = 3, -1.0
    for positions in range(3, MOST_POSITIONS + 1, 2):
        try:
            found = analyse(replace(rule, positions=positions, shift=0.0), d_prime, pace)
        except EndlessTrialsError:
            break
        if found.bits_per_second > best_rate:
            best, best_rate = positions, found.bits_per_second
        if math.log2(rule.targets) / pace.trial_seconds(found.steps) < best_rate:
            break  # longer trials cannot win, even without an error
    return best


def _absorption(rule: CursorRule, d_prime: float, goal: int) -> tuple[Floats, float, float]:
    """The chance of ending at each target, and the mean and mean square of the steps."""
    places, following = _transitions(replace(rule, shift=0.0))
    count = len(places)
    positive, negative = (_move_chances(rule, d_prime, side * d_prime / 2) for side in (1, -1))
    wants = np.array([rule.wants_positive(place.heading, goal) for place in places])
    matrix = np.zeros((count, count + rule.targets))
    chances = np.where(wants[:, None], positive, negative)
    np.add.at(matrix, (np.arange(count)[:, None], following), chances)
    start = np.array([place.distance == 0 for place in places]) / rule.targets
    staying = np.eye(count) - matrix[:, :count]  # the inverse of the fundamental matrix
    try:
        visits = np.linalg.solve(staying.T, start)
        remaining = np.linalg.solve(staying, np.ones(count))
    except np.linalg.LinAlgError:
        visits = remaining = np.full(count, np.nan)
    steps = float(visits.sum())
    if not 0 < steps < _MOST_STEPS:
        raise EndlessTrialsError(
            f"With {rule.positions} positions, {rule.targets} targets and a shift of "
            f"{rule.shift:g}, a trial would practically never end. Give fewer, or a smaller shift."
        )
    ends = np.maximum(visits @ matrix[:, count:], 0)
    return ends / ends.sum(), steps, float(2 * visits @ remaining) - steps


def _longest_step(rule: CursorRule) -> int:
    """In ticks."""
    return math.ceil(rule.gain * rule.ticks) if rule.variable else 1


@lru_cache(maxsize=32)
def _transitions(rule: CursorRule) -> tuple[list[Place], Ints]:
    """The transient states, and where each move leads from each. Targets are numbered last."""
    arms = range(rule.targets)
    places = [
        Place(arm, distance, heading)
        for arm in arms
        for heading in arms
        for distance in range(arm != heading, rule.reach)
    ]
    numbers = {place: number for number, place in enumerate(places)}
    moves = [(sign, size + 1) for sign in (True, False) for size in range(_longest_step(rule))]

    def number_after(place: Place, positive: bool, ticks: int) -> int:
        after = place.moved(rule.heading_after(place.heading, positive), ticks)
        return numbers.get(after, len(places) + after.arm)

    return places, np.array([[number_after(place, *move) for move in moves] for place in places])


def _move_chances(rule: CursorRule, d_prime: float, mean: float) -> Floats:
    """Of each move of `_transitions`, for scores around `mean`."""
    confidences = np.arange(_longest_step(rule)) / (rule.gain * rule.ticks)
    edges = [*(2 * np.arctanh(confidences) / d_prime), math.inf]
    beyond = [
        [math.erfc((edge - side * (mean + rule.shift)) / math.sqrt(2)) / 2 for edge in edges]
        for side in (1, -1)
    ]
    return -np.diff(beyond).ravel()
