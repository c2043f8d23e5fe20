"""EDF holds whole records, whose duration has eight characters. This chooses their length."""

import math
from dataclasses import dataclass
from decimal import Decimal

_LONGEST_SECONDS = 2
_RATE_TOLERANCES = (1e-12, 1e-7, 1e-6, 1e-5, 1e-4, math.inf)


@dataclass(frozen=True)
class RecordPlan:
    """How a signal is cut up: `count` records, each of `samples` samples that last `seconds`."""

    samples: int
    seconds: Decimal
    count: int

    @property
    def rate(self) -> float:
        return self.samples / float(self.seconds)

    @property
    def total(self) -> int:
        """The samples in all records, with those that fill up the last."""
        return self.samples * self.count


def choose_records(sample_count: int, rate: float, most_records: int) -> RecordPlan:
    """First the truest rate, then the fewest samples to add, then the nearest to a second."""
    fewest = math.ceil(sample_count / most_records)
    choices = [
        RecordPlan(samples, seconds, math.ceil(sample_count / samples))
        for samples in range(fewest, fewest + math.ceil(_LONGEST_SECONDS * rate))
        if (seconds := Decimal(f"{samples / rate:.6f}"[:8]).normalize())
    ]

    def cost(records: RecordPlan) -> tuple[float, int, bool, Decimal]:
        error = abs(records.rate / rate - 1)
        grade = next(tolerance for tolerance in _RATE_TOLERANCES if error <= tolerance)
        return grade, records.total, records.seconds > 1, abs(records.seconds - 1)

    return min(choices, key=cost)
