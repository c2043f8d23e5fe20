"""When the samples of a long stream were taken, without holding a stamp for each."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.recordings.stamps import SLIP_SECONDS, GapFinder

_KNOTS_A_SECOND = 20
_JUMP_SECONDS = 0.001
_BREAK_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class SampleTimes:
    """A stream on the recording computer's clock. Between two knots it runs evenly."""

    samples: Ints
    times: Floats
    gaps: list[int]
    steps_back: int
    seconds: float
    """From the first sample to the last, less the gaps."""
    slips: Sequence[int] = ()

    def samples_at(self, times: Floats) -> Floats:
        """A time goes to the sample with that stamp, so no gap or wrong rate shifts it."""
        return np.interp(times, self.times, self.samples)

    def times_of(self, samples: Ints) -> Floats:
        return np.interp(samples, self.samples, self.times)


class Timeline:
    """Takes all stamps, and keeps as knots twenty a second and those on both sides of a jump."""

    def __init__(self, rate: float) -> None:
        self.samples, self.stamps = array("q"), array("d")
        self._rate = rate
        self._second = max(1, round(rate))
        self._finder = GapFinder(rate)
        self._gaps: list[int] = []
        self._waiting: list[Floats] = []
        self._count = self._done = 0

    def push(self, stamps: Floats) -> None:
        self._waiting.append(stamps)
        self._count += len(stamps)
        if self._count - self._done >= 10 * self._second:
            self._thin(left=2 * self._second)

    def finish(self) -> None:
        """To be called after the last stamps, some of which are still waiting."""
        if self._count > self._done:
            self._thin(left=0)

    def sample_times(self, times: Floats) -> SampleTimes:
        """`times` are the knots' stamps once synchronised, which may have lost the last few."""
        samples, stamps = np.array(self.samples)[: len(times)], np.array(self.stamps)[: len(times)]
        excess = np.diff(times) - np.diff(samples) / self._rate
        # The jump of a clock that was reset is a gap only if time really passed.
        reset = np.abs(np.diff(times - stamps)) > _BREAK_SECONDS
        is_gap = np.where(reset, excess > _BREAK_SECONDS, np.isin(samples[1:], self._gaps))
        steps_back = min(self._finder.steps_back, int((excess < -_BREAK_SECONDS).sum()))
        seconds = float(times[-1] - times[0] - excess[is_gap].sum())
        # One wild stamp must not hide all that follow it.
        middle = np.median([times[:-2], times[1:-1], times[2:]], axis=0)
        wild = np.flatnonzero(times[1:-1] - middle > 1 + 1 / self._rate) + 1
        times = times.copy()
        times[wild] = middle[wild - 1]
        gaps = samples[1:][is_gap].tolist()
        slips = samples[1:][is_gap & ~reset & (excess <= SLIP_SECONDS)].tolist()
        return SampleTimes(samples, np.fmax.accumulate(times), gaps, steps_back, seconds, slips)

    def _thin(self, left: int) -> None:
        """`left` stamps wait, as the gap finder looks that far ahead."""
        stamps, size, start = np.concatenate(self._waiting), self._second, 0
        while start + (size if left else 1) + left <= len(stamps):
            stop = start + size
            spread, gaps = self._finder.push(stamps[start:stop], stamps[stop : stop + 2 * size])
            keep = np.zeros(len(spread), bool)
            keep[:: max(1, size // _KNOTS_A_SECOND)] = keep[-2:] = True
            jumps = np.abs(np.diff(spread) - 1 / self._rate)
            largest = np.flatnonzero(jumps > _JUMP_SECONDS)
            largest = largest[np.argsort(jumps[largest])[-_KNOTS_A_SECOND:]]
            for after in (*(largest + 1).tolist(), *gaps):
                keep[max(0, after - 1) : after + 1] = True
            keep &= np.isfinite(spread)
            self._gaps += [self._done + index for index in gaps]
            self.samples.extend((self._done + np.flatnonzero(keep)).tolist())
            self.stamps.extend(spread[keep].tolist())
            start, self._done = stop, self._done + len(spread)
        self._waiting = [stamps[start:]]
