"""What damage took from one of bcigui's own recordings, whose log counts in samples."""

import math
from bisect import bisect_right
from itertools import accumulate

_UNSURE_SECONDS = 0.1


class Losses:
    """Finds a logged sample among those that were read, so that no cue shifts.

    `skips` has, for each place of damage, the seconds between the stamps on its two sides.
    `missing` is the exact total, if the file's footer survived.
    """

    def __init__(self, skips: dict[int, float], missing: int | None, rate: float) -> None:
        self.places = sorted(skips)
        """The samples that follow damage. It may have taken only entries of the log."""
        stamped = [skips[place] * rate - 1 for place in self.places]
        lost = [max(0, round(each)) if math.isfinite(each) else 0 for each in stamped]
        self.unsure = missing is None and any(lost)
        """Whether a pause of the amplifier amid the damage could have shifted later cues."""
        totals = [0, *accumulate(lost)]
        if missing is not None and lost:
            if missing > sum(lost) and not all(map(math.isfinite, stamped)):
                # At the file's ends there is no stamp to compare with.
                lost[[*map(math.isfinite, stamped)].index(False)] = missing - sum(lost)
            surplus = sum(lost) - missing
            self.unsure = abs(surplus) > _UNSURE_SECONDS * rate and sum(map(bool, lost)) > 1
            shares = lost if any(lost) else [1] * len(lost)
            whole = sum(shares)
            totals = [0, *(round(missing * each / whole) for each in accumulate(shares))]
        self._totals = totals
        self._logged = [place + before for place, before in zip(self.places, totals, strict=False)]
        self.samples = totals[-1]
        self.gaps = [p for n, p in enumerate(self.places) if lost[n] or totals[n + 1] > totals[n]]

    def place_of(self, sample: float) -> float:
        """One that was lost goes to the first that follows it."""
        passed = bisect_right(self._logged, sample)
        return max(sample - self._totals[passed], self.places[passed - 1]) if passed else sample

    def first_after(self, sample: float) -> float:
        """The next place of damage, or infinity."""
        return next((place for place in self.places if place >= sample), math.inf)


NO_LOSSES = Losses({}, None, 1.0)
