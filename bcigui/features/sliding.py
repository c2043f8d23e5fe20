"""The last second of a stream, 16 times a second, on a grid that does not drift."""

from typing import Any, NamedTuple

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.run_state import RunState
from bcigui.recordings.recording import PATTERN_RATE

_SPARE_WINDOWS = 4  # room to append to, so that a step copies only what is new


class Cut(NamedTuple):
    """The windows that a chunk completed, each a view of (samples, channels)."""

    steps: range
    ends: list[int]
    """The number of samples in the stream up to the end of each window."""
    windows: list[Floats]
    swings: list[float]
    """The largest of any channel."""


def step_end(step: int, rate: float) -> int:
    """The number of samples that lie before the time step / 16."""
    return int(step * rate / PATTERN_RATE)


class SlidingWindows(RunState):
    """Cuts chunks of (samples, channels) into windows. Window `step` ends at step / 16 s."""

    def __init__(self, rate: float, channels: int) -> None:
        self.length = int(rate)
        self._rate = rate
        self._step = PATTERN_RATE
        self._seen = self._used = 0
        # A row a channel, as extremes are found far sooner along a row. Windows are views of it,
        # so nothing in it is written twice.
        self._store = np.zeros((channels, 0))

    def push(self, samples: Floats) -> Cut:
        """The windows that these samples complete."""
        self._append(samples)
        first_step, ends = self._step, []
        edges: list[int] = []
        windows: list[Floats] = []
        while (end := step_end(self._step, self._rate)) <= self._seen:
            stop = end - self._seen + self._used
            ends.append(end)
            edges += (stop - self.length, stop)
            windows.append(self._store[:, stop - self.length : stop].T)
            self._step += 1
        return Cut(range(first_step, self._step), ends, windows, self._swings(edges))

    def still_needed(self) -> dict[str, Any]:
        return {"_store": self._last_window(), "_used": min(self._used, self.length)}

    def _last_window(self) -> Floats:
        return self._store[:, max(0, self._used - self.length) : self._used]

    def _append(self, samples: Floats) -> None:
        count = len(samples)
        if self._used + count >= self._store.shape[1]:
            kept = self._last_window()
            self._used = kept.shape[1]
            room = max(count + 1, _SPARE_WINDOWS * self.length + 1)
            self._store = np.zeros((len(kept), self._used + room))
            self._store[:, : self._used] = kept
        self._store[:, self._used : self._used + count] = samples.T
        self._used += count
        self._seen += count

    def _swings(self, edges: list[int]) -> list[float]:
        """`edges` holds the start and the stop of each window."""
        if not edges:
            return []
        rows = self._store[:, : edges[-1] + 1]  # reduceat needs a column beyond the last stop
        at = np.array(edges)
        swings = np.maximum.reduceat(rows, at, axis=1) - np.minimum.reduceat(rows, at, axis=1)
        return np.maximum.reduce(swings).tolist()[::2]
