"""When a stream's samples happened on this computer's clock, and whether any are missing."""

from collections import deque
from dataclasses import dataclass

from bcigui.recordings.stamps import GapFinder
from bcigui.sources.lsl.receiver import STALL_SECONDS, Samples

_HISTORY_SECONDS = 10.0
_RECENT_SECONDS = 2.0
_BELIEVABLE_DELAY = (-0.25, 2.0)
_RATE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Health:
    delay: float | None = None
    """From a sample's stamp to its arrival. None if the stamps are not on LSL's clock."""
    true_rate: float | None = None
    lost: int = 0
    longest_chunk: float = 0.0


@dataclass(frozen=True)
class _Arrival:
    count: int
    stamp: float
    time: float


class StreamTiming:
    def __init__(self, rate: float) -> None:
        self.count = 0
        self.offset = 0.0
        self.health = Health()
        self._rate = rate
        self._finder = GapFinder(rate)
        self._arrivals: deque[_Arrival] = deque()
        self._lost = 0.0
        self._time_of_zero = 0.0
        self._period = 1 / rate

    def push(self, samples: Samples) -> list[int]:
        """The indices of the samples that follow a gap."""
        seconds = len(samples.stamps) / self._rate
        if samples.reconnected:
            self._finder = GapFinder(self._rate)
        stamps, gaps = self._finder.push(samples.stamps)
        stalled = samples.silence > STALL_SECONDS
        # A long chunk that makes up for the silence before it is no gap.
        long_chunk = stalled and seconds >= 0.8 * samples.silence
        if self.count and (samples.reconnected or (stalled and not long_chunk)):
            gaps.setdefault(0, max(0.0, samples.silence - seconds))
        if gaps:
            self._arrivals.clear()
        self._lost += sum(gaps.values()) * self._rate
        self.count += len(stamps)
        self._arrivals.append(_Arrival(self.count, float(stamps[-1]), samples.arrival))
        while (
            len(self._arrivals) > 2 and self._arrivals[0].time < samples.arrival - _HISTORY_SECONDS
        ):
            self._arrivals.popleft()
        self._estimate(len(stamps), seconds if long_chunk else 0.0)
        return sorted(gaps)

    def time_of(self, sample: float) -> float:
        return self._time_of_zero + sample * self._period

    def sample_at(self, time: float) -> float:
        """The place in the stream of a moment on this computer's clock."""
        return (time - self._time_of_zero) / self._period

    def _estimate(self, added: int, chunk_seconds: float) -> None:
        first, last = self._arrivals[0], self._arrivals[-1]
        recent: list[_Arrival] = []
        for arrival in reversed(self._arrivals):
            if arrival.time < last.time - _RECENT_SECONDS or len(recent) == 50:
                break
            recent.append(arrival)
        delays = sorted(each.time - each.stamp - self.offset for each in recent)
        believable = _BELIEVABLE_DELAY[0] < delays[0] < _BELIEVABLE_DELAY[1]

        def when(arrival: _Arrival) -> float:
            return arrival.stamp + self.offset if believable else arrival.time

        true_rate = None
        if last.time - first.time > 3:
            # Stamps that disagree with the arrivals were set back, or merely count samples.
            by_stamp, by_arrival = last.stamp - first.stamp, last.time - first.time
            seconds = by_stamp if abs(by_stamp / by_arrival - 1) < 0.1 else by_arrival
            true_rate = (last.count - first.count) / seconds
            if true_rate < (1 - _RATE_TOLERANCE) * self._rate:
                self._lost += added * (self._rate / true_rate - 1)
            self._period = 1 / true_rate
        # Chunks come late but never early, so the earliest of them tells the time best.
        self._time_of_zero = min(when(each) - (each.count - 1) * self._period for each in recent)
        self.health = Health(
            delay=delays[len(delays) // 2] if believable else None,
            true_rate=true_rate,
            lost=round(self._lost),
            longest_chunk=max(self.health.longest_chunk, chunk_seconds),
        )


def rate_is_off(health: Health, rate: float) -> bool:
    return health.true_rate is not None and abs(health.true_rate / rate - 1) > 2.5 * _RATE_TOLERANCE
