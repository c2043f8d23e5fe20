"""The last second of a stream, 16 times a second, on a grid that does not drift."""

from typing import NamedTuple

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.recording import PATTERN_RATE

_WORTH_TRANSPOSING = 4  # windows


class Cut(NamedTuple):
    steps: range
    ends: list[int]
    """The number of samples in the stream up to the end of each window."""
    windows: list[Floats]
    swings: list[float]
    """The largest of any channel."""


def step_end(step: int, rate: float) -> int:
    """The number of samples that lie before the time step / 16."""
    return int(step * rate / PATTERN_RATE)


class SlidingWindows:
    """Cuts chunks of (samples, channels) into windows. Window `step` ends at step / 16 s."""

    def __init__(self, rate: float) -> None:
        self.length = int(rate)
        self._rate = rate
        self._step = PATTERN_RATE
        self._seen = 0
        self._held: list[Floats] = []

    def push(self, samples: Floats) -> Cut:
        """The windows that these samples complete."""
        self._held.append(samples)
        self._seen += len(samples)
        first_step, ends = self._step, []
        while (end := step_end(self._step, self._rate)) <= self._seen:
            ends.append(end)
            self._step += 1
        if not ends:
            return Cut(range(0), [], [], [])
        held = np.concatenate(self._held)
        self._held = [held[-self.length :]]
        stops = [end - self._seen + len(held) for end in ends]
        spans = [(stop - self.length, stop) for stop in stops]
        windows = [held[start:stop] for start, stop in spans]
        return Cut(range(first_step, self._step), ends, windows, _swings(held, spans))


def _swings(samples: Floats, spans: list[tuple[int, int]]) -> list[float]:
    if len(spans) < _WORTH_TRANSPOSING:
        return [np.ptp(samples[start:stop], axis=0).max() for start, stop in spans]
    # Extremes are found far sooner along a row. reduceat needs a column beyond the last stop.
    rows = np.zeros((samples.shape[1], len(samples) + 1))
    rows[:, :-1] = samples.T
    high, low = (each.reduceat(rows, np.ravel(spans), axis=1) for each in (np.maximum, np.minimum))
    return (high - low)[:, ::2].max(axis=0).tolist()
