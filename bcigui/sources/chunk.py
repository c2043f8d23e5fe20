"""What every source hands on."""

from dataclasses import dataclass

from bcigui.common.arrays import Floats


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples, with no gap among them."""

    samples: Floats
    """(samples, columns), in microvolts."""
    after_gap: bool = False
    """Whether samples are missing just before these."""
