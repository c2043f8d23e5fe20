"""The one shape in which every measure of progress is told."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A value, its 95 % interval, what luck alone would give, and the trials behind it."""

    value: float
    interval: tuple[float, float]
    chance: float
    trials: int
