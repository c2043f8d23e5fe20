"""The rate and the breaks of a table, from its times and its counter."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bcigui.common.arrays import Floats

_COMMON_RATES = np.array(
    [
        *(100, 160, 200, 220, 240, 300, 400, 600, 1200, 1600, 2400, 2500, 4800, 5000, 10_000),
        *(base * 2**power for base in (125, 128) for power in range(8)),
    ]
)
_SHORTEST_UNSURE_GAP = 10
"""In samples. Where times jitter, a shorter loss cannot be told from a late packet."""
_CATCH_UP_SAMPLES = 512
_WRAPS = (100, 128, 200, 201, 255, 256, 1 << 16, 1 << 24, 1 << 32)


@dataclass(frozen=True)
class ClockPace:
    """What a time column shows, in its own unit: the step between rows, and the rows after gaps."""

    period: float
    doubt: float
    """How far off the period may be, as a share of it."""
    jitters: bool
    gaps: tuple[int, ...]
    missing: tuple[float, ...]
    """How many rows each gap lacks; infinite if the clock stepped back."""

    def is_plausible(self, unit_seconds: float) -> bool:
        """Uneven times hide small losses, which show as a rate that no device has."""
        return not self.jitters or self.rate(unit_seconds) in _COMMON_RATES

    def rate(self, unit_seconds: float) -> float:
        """The device's nominal rate where the times allow it, since no clock is exact."""
        rate = 1 / (self.period * unit_seconds)
        common = float(_COMMON_RATES[np.abs(_COMMON_RATES - rate).argmin()])
        if abs(common / rate - 1) <= max(0.01 if self.jitters else 0.002, min(self.doubt, 0.02)):
            return common
        whole = abs(round(rate) / rate - 1) <= max(self.doubt, 1e-5)
        return float(round(rate)) if whole and rate >= 1 else float(f"{rate:.6g}")


def find_pace(column: Floats) -> ClockPace | None:
    """None if the column does not run like a clock. Rows may lack their time."""
    rows = np.flatnonzero(np.abs(column) < 1e20)
    if len(rows) < 2:
        return None
    times = column[rows] - column[rows[0]]
    steps = np.diff(times) / np.diff(rows)
    usual, grain = float(np.median(steps)), _grain(column[rows])
    steady = np.mean(np.abs(steps - usual) <= 0.1 * usual) >= 0.98
    slack = max(0.3 * usual, 0 if steady else 1.01 * grain)
    resets = steps < -_SHORTEST_UNSURE_GAP * usual
    breaks = (steps > usual + max(0.6 * usual, slack)) | resets
    # Late samples are followed by early ones. Where none is early, every long step is a loss.
    early = (steps < usual - slack) & ~resets
    # But packets that are stamped as they arrive would seem to lose most of the time.
    often = breaks.sum() > max(3, 0.02 * len(steps))
    bursts = often and ((steps == 0).any() or np.minimum(steps, 100 * usual).mean() > 1.8 * usual)
    jitters = usual <= 0 or early.mean() > 1e-4 or bursts
    cuts = _lasting_jumps(times, rows, grain) if jitters else (np.flatnonzero(breaks) + 1).tolist()

    moment = spread = 0.0
    for start, stop in pairwise([0, *cuts, len(rows)]):
        places = rows[start:stop] - rows[start:stop].mean()
        moment += float(places @ (times[start:stop] - times[start]))
        spread += float(places @ places)
    if not (spread and moment / spread > 1e-12):
        return None
    period = moment / spread
    doubt = grain / (period * len(rows) / (len(cuts) + 1))
    after = np.array(cuts, int)
    lost = np.diff(times)[after - 1] / period - np.diff(rows)[after - 1]
    missing = tuple(np.where(lost > 0, lost, math.inf).tolist())
    return ClockPace(period, doubt, bool(jitters), tuple(rows[cuts].tolist()), missing)


def _grain(times: Floats) -> float:
    """What the times were rounded to."""
    probes = times[:: max(1, len(times) // 997)]
    noise = 4 * float(np.spacing(np.abs(probes).max()))
    for digits in range(10):
        if np.abs(probes - probes.round(digits)).max() <= noise:
            return max(10.0**-digits, noise)
    return noise


def _lasting_jumps(times: Floats, rows: np.ndarray, grain: float) -> list[int]:
    """Where the times move against the sample clock and do not come back."""
    lag = max(1, min(_CATCH_UP_SAMPLES, len(times) // 4))
    period = float(np.median((times[lag:] - times[:-lag]) / (rows[lag:] - rows[:-lag])))
    if period <= 0:
        lag = len(times) - 1
        period = max(0.0, float(times[-1] / (rows[-1] - rows[0])))
    late = times - rows * period
    jumps = np.abs(np.diff(late))
    usual_jump = float(np.quantile(jumps, 0.99, method="lower"))
    limit = max(_SHORTEST_UNSURE_GAP * period, 1.5 * usual_jump, 1.5 * grain)
    cuts = [0]
    for place in (np.flatnonzero(jumps > limit) + 1).tolist():
        before = late[max(cuts[-1], place - lag) : place].min()
        shift = late[place : place + lag].min() - before
        if abs(shift) > limit and shift * (late[place] - late[place - 1]) > 0:
            cuts.append(place)
    return cuts[1:]


def counter_gaps(column: Floats) -> dict[int, float] | None:
    """The rows at which a counter skips, with how many are missing. None if it is no counter.

    Counters wrap, count in twos (Cyton with Daisy) or count packets of several samples.
    """
    filled = np.flatnonzero(np.abs(column) < 1e15)
    counts = column[filled]
    if len(filled) < max(3, 0.9 * len(column)) or (counts % 1).any():
        return None
    changes = np.flatnonzero(np.diff(counts)) + 1
    rows, steps = filled[changes], counts[changes] - counts[changes - 1]
    if len(rows) < max(2, len(column) / 64) or (step := float(np.median(steps))) not in (1, 2):
        return None
    skips, wrap = steps != step, math.inf
    if (steps < 0).any():
        drops, often = np.unique(steps[steps < 0], return_counts=True)
        usual_drop = drops[often.argmax()]
        if often.max() > 2 or step - usual_drop in _WRAPS:
            skips &= steps != usual_drop
            wrap = step - usual_drop
    if skips.mean() > 0.2:
        return None
    lost = (steps[skips] - step) % wrap / step * np.median(np.diff(rows))
    return dict(zip(rows[skips].tolist(), lost.tolist(), strict=True))
