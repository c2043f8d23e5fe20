"""Finding breaks in a signal from its time stamps, however untidy those are."""

import numpy as np

from bcigui.common.arrays import Floats

SLIP_SECONDS = 0.05
"""A gap no longer than this is decoded across, as a restart would cost a whole second."""
_LEARNING_SECONDS = 1.0
_EXACT_SECONDS = 2e-5
_SHORTEST_UNSURE_GAP = 0.25


class GapFinder:
    """Finds where samples are missing, from one chunk of stamps after another.

    Causal, so that it serves a live stream and a file alike.

    Where stamps are exact, one missing sample is a gap. Where they jitter, a late chunk looks
    just like a loss until the next one comes, so a gap must be far longer than the jitter.
    """

    def __init__(self, rate: float) -> None:
        self.steps_back = 0
        """How often the sender's clock was set back."""
        self._rate = rate
        self._period = 1 / rate
        self._seen = 0
        self._jitter = 0.0
        self._last: float | None = None

    @np.errstate(all="ignore")  # a dying sender can give any bit pattern as a stamp
    def push(self, stamps: Floats, ahead: Floats | None = None) -> tuple[Floats, dict[int, float]]:
        """The stamps spread out, and the seconds missing before each sample that follows a gap.

        `ahead` are stamps of the next push, where they are known already.
        """
        stamps = self._spread(stamps)
        before = stamps[0] - self._period if self._last is None else self._last
        excess = np.diff(stamps, prepend=before) - self._period
        limit = max(_SHORTEST_UNSURE_GAP, 3 * self._jitter)
        is_gap = excess > limit
        known = stamps if ahead is None else np.concatenate([stamps, ahead])
        for index in np.flatnonzero(is_gap):
            # A sender that was held up stamps late and then catches up. A loss is never made up.
            lag = known[index:] - known[index] - np.arange(len(known) - index) * self._period
            is_gap[index] = not excess[index] + np.fmin.reduce(lag) <= limit
        if self._jitter < _EXACT_SECONDS and self._seen >= _LEARNING_SECONDS * self._rate:
            # Exact stamps miss a whole number of samples; anything else is jitter after all.
            missing = np.round(excess / self._period)
            is_gap |= (missing > 0) & (np.abs(excess - missing * self._period) <= _EXACT_SECONDS)
        # Neither a clock that is set back nor one long hold-up says anything about jitter.
        usual = np.abs(excess[~is_gap & (np.abs(excess) < _SHORTEST_UNSURE_GAP)])
        self._jitter = max(self._jitter, float(usual.max(initial=0)))
        self.steps_back += int((excess < -limit).sum())
        self._last = float(stamps[-1])
        self._seen += len(stamps)
        return stamps, {int(index): float(excess[index]) for index in np.flatnonzero(is_gap)}

    def _spread(self, stamps: Floats) -> Floats:
        """Samples that share one stamp are taken to lead up to it."""
        ends = np.flatnonzero(np.append(stamps[1:] != stamps[:-1], True))
        if len(ends) == len(stamps):
            return stamps
        lengths = np.diff(ends, prepend=-1)
        self._jitter = max(self._jitter, float(lengths.max()) * self._period / 2)
        return stamps - (np.repeat(ends, lengths) - np.arange(len(stamps))) * self._period
