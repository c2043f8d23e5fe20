"""When a stream's samples happened on this computer's clock, and whether any are missing."""

import math
from collections import deque
from dataclasses import dataclass

from bcigui.recordings.stamps import SLIP_SECONDS, GapFinder
from bcigui.sources.lsl.freshness import Freshness
from bcigui.sources.lsl.receiver import STALL_SECONDS, Samples

_HISTORY_SECONDS = 10.0
_RECENT_SECONDS = 2.0
_BELIEVABLE_DELAY = (-0.25, 2.0)
_RATE_TOLERANCE = 0.02
_RATE_SECONDS = 4.0
_MOST_SLIPPED_SHARE = 0.05
_LONG_CHUNK_SECONDS = 0.8 * STALL_SECONDS


@dataclass(frozen=True)
class Health:
    """How well a stream is arriving. `delay` is in seconds, and `lost` in samples."""

    delay: float | None = None
    """From a sample's stamp to its arrival. None if the stamps are not on LSL's clock."""
    true_rate: float | None = None
    lost: int = 0
    longest_chunk: float = 0.0
    """In seconds, while the sender sends nothing but long chunks; otherwise 0."""


@dataclass(frozen=True)
class _Arrival:
    """A chunk's end: the samples so far, the last one's stamp, and when it got here."""

    count: int
    stamp: float
    time: float


class StreamTiming:
    """Maps a live stream's samples to this computer's clock and back, and keeps its `health`.

    `offset` is LSL's correction from the sender's clock to ours, which the owner keeps up to date.
    """

    def __init__(self, rate: float) -> None:
        self.count = 0
        self.offset = 0.0
        self.slips: set[int] = set()
        """Those of the last push's gaps that are too short to break the signal."""
        self.health = Health()
        self._rate = rate
        self._finder = GapFinder(rate)
        self._freshness = Freshness(rate)
        self._arrivals: deque[_Arrival] = deque()
        self._lost = self._slipped = 0.0
        self._time_of_zero = 0.0
        self._period = 1 / rate
        self._true_rate: float | None = None
        self._next_rate = self._last_long = -math.inf
        self._longest_chunk = 0.0

    def push(self, samples: Samples) -> list[int]:
        """The indices of the samples that follow a gap."""
        seconds = len(samples.stamps) / self._rate
        if samples.reconnected:
            self._finder, self._freshness = GapFinder(self._rate), Freshness(self._rate)
        stamps, gaps = self._finder.push(samples.stamps)
        shortfall = max(0.0, samples.silence - seconds)
        # No more can be lost than time has passed: a longer gap is a clock that jumped.
        most = samples.silence + _BELIEVABLE_DELAY[1]
        gaps = {index: lost if lost < most else shortfall for index, lost in gaps.items()}
        # Stamps that merely count samples hide a stall, but a chunk that makes up for it is no gap.
        stalled = samples.silence > STALL_SECONDS and seconds < 0.8 * samples.silence
        if self.count and (samples.reconnected or (stalled and not gaps)):
            gaps[0] = shortfall
        may_slip = self.count and not (samples.reconnected or stalled)
        self.slips = {i for i, lost in gaps.items() if may_slip and 0 < lost <= SLIP_SECONDS}
        self._slipped = max(0.0, self._slipped - _MOST_SLIPPED_SHARE * seconds)
        if self.slips and self._slipped > SLIP_SECONDS:  # so many that it is no longer EEG
            self.slips = set()
        self._slipped += sum(gaps[index] for index in self.slips)
        if gaps:
            self._arrivals.clear()
            self._true_rate = None
        self._lost += sum(gaps.values()) * self._rate
        self._follow_chunks(samples, seconds)
        self.count += len(stamps)
        self._arrivals.append(_Arrival(self.count, float(stamps[-1]), samples.arrival))
        while (
            len(self._arrivals) > 2 and self._arrivals[0].time < samples.arrival - _HISTORY_SECONDS
        ):
            self._arrivals.popleft()
        if samples.arrival >= self._next_rate:
            self._next_rate = samples.arrival + 0.25
            self._measure_rate()
        if self._true_rate and self._true_rate < (1 - _RATE_TOLERANCE) * self._rate:
            self._lost += len(stamps) * (self._rate / self._true_rate - 1)
        self._estimate()
        last = None if self._finder.steps_back else float(stamps[-1]) + self.offset
        believable = last is not None and _is_believable(samples.arrival - last)
        self._freshness.push(len(stamps), samples.arrival, last, believable)
        return sorted(gaps)

    def time_of(self, sample: float) -> float:
        """When a sample was taken, on this computer's clock."""
        return self._time_of_zero + sample * self._period

    def measured_by(self, sample: float) -> float:
        """As `time_of`, for a recent sample. In doubt it is too early, so a backlog shows."""
        return self._freshness.newest - (self.count - sample) * self._period

    def sample_at(self, time: float) -> float:
        """The place in the stream of a moment on this computer's clock."""
        return (time - self._time_of_zero) / self._period

    def _follow_chunks(self, samples: Samples, seconds: float) -> None:
        """One long chunk amid short ones is only a computer that was busy."""
        if seconds > _LONG_CHUNK_SECONDS:
            if not self.count or samples.arrival - samples.silence - self._last_long < 0.25:
                self._longest_chunk = max(self._longest_chunk, seconds)
            self._last_long = samples.arrival
        elif samples.arrival - self._last_long > STALL_SECONDS > samples.silence:
            self._longest_chunk = 0.0

    def _measure_rate(self) -> None:
        """Between the promptest chunk of the first third and that of the last."""
        arrivals = list(self._arrivals)
        third = (arrivals[-1].time - arrivals[0].time) / 3
        if 3 * third < _RATE_SECONDS:
            return
        first, last = (
            min(part, key=lambda each: each.time - each.count * self._period)
            for part in (
                (each for each in arrivals if each.time <= arrivals[0].time + third),
                (each for each in arrivals if each.time >= arrivals[-1].time - third),
            )
        )
        # Stamps that disagree with the arrivals were set back, or merely count samples.
        by_stamp, by_arrival = last.stamp - first.stamp, last.time - first.time
        agree = abs(by_stamp - by_arrival) < 0.1
        self._true_rate = (last.count - first.count) / (by_stamp if agree else by_arrival)
        self._period = 1 / self._true_rate

    def _estimate(self) -> None:
        """Renews the time of sample 0, and the health, from the latest arrivals."""
        recent: list[_Arrival] = []
        for arrival in reversed(self._arrivals):
            if arrival.time < self._arrivals[-1].time - _RECENT_SECONDS or len(recent) == 50:
                break
            recent.append(arrival)
        delays = sorted(each.time - each.stamp - self.offset for each in recent)
        believable = _is_believable(delays[0]) and not self._finder.steps_back

        def when(arrival: _Arrival) -> float:
            return arrival.stamp + self.offset if believable else arrival.time

        # Chunks come late but never early, so the earliest of them tells the time best.
        self._time_of_zero = min(when(each) - (each.count - 1) * self._period for each in recent)
        self.health = Health(
            delay=delays[len(delays) // 2] if believable else None,
            true_rate=self._true_rate,
            lost=round(self._lost),
            longest_chunk=self._longest_chunk,
        )


def _is_believable(delay: float) -> bool:
    return _BELIEVABLE_DELAY[0] < delay < _BELIEVABLE_DELAY[1]


def rate_is_off(health: Health, rate: float) -> bool:
    """Whether the measured rate is more than 5 % from the nominal `rate`."""
    return health.true_rate is not None and abs(health.true_rate / rate - 1) > 2.5 * _RATE_TOLERANCE
