"""The score of feedback trials, beside what a decoder that ignores the subject would get."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

from bcigui.recordings.outcomes import TrialOutcome
from bcigui.recordings.trials import is_rest

_Z = 1.959964


@dataclass(frozen=True)
class HitRate:
    """Of the trials without help. A time-out counts against the rate, as a miss does."""

    trials: int
    hits: int
    misses: int
    timeouts: int
    rate: float
    interval: tuple[float, float]
    """Wilson's, at 95 %."""
    chance: float
    """The mean rate if the same endings were dealt to the cues at random."""
    seconds_to_hit: float | None
    """The median, without the trials of rest."""

    @property
    def above_chance(self) -> bool:
        return self.interval[0] > self.chance


def hit_rate(outcomes: Iterable[TrialOutcome]) -> HitRate | None:
    """None if no trial was without help."""
    own = [each for each in outcomes if not each.helped]
    if not own:
        return None
    counts = Counter(each.outcome for each in own)
    times = [each.seconds for each in own if each.outcome == "hit" and not is_rest(each.task)]
    return HitRate(
        len(own),
        counts["hit"],
        counts["miss"],
        counts["timeout"],
        counts["hit"] / len(own),
        _wilson(counts["hit"], len(own)),
        _chance(own),
        median(times) if times else None,
    )


def _chance(outcomes: Sequence[TrialOutcome]) -> float:
    """Not 1 / tasks: time-outs lower it, and a bar that never moves wins every trial of rest."""
    cued = Counter(each.task for each in outcomes)
    matches = 0.0  # over the trials: for how many of the cues its ending would have been a hit
    for each in outcomes:
        if each.outcome == "hit":
            matches += cued[each.task]
        elif each.outcome == "timeout":
            matches += sum(count for task, count in cued.items() if is_rest(task))
        elif each.reached is not None:
            matches += cued[each.reached]
        elif others := [n for task, n in cued.items() if task != each.task and not is_rest(task)]:
            matches += sum(others) / len(others)
    return matches / len(outcomes) ** 2


def _wilson(hits: int, trials: int) -> tuple[float, float]:
    centre = (hits + _Z**2 / 2) / (trials + _Z**2)
    margin = _Z * math.sqrt(hits * (trials - hits) / trials + _Z**2 / 4) / (trials + _Z**2)
    return (centre - margin if hits else 0.0), (centre + margin if hits < trials else 1.0)
