"""The last second of a stream, 16 times a second, on a grid that does not drift."""

from collections.abc import Iterator

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.recording import PATTERN_RATE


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

    def push(self, samples: Floats) -> Iterator[tuple[int, Floats]]:
        """Each (step, window) that these samples complete. Must be run to its end."""
        self._held.append(samples)
        self._seen += len(samples)
        if step_end(self._step, self._rate) > self._seen:
            return
        held = np.concatenate(self._held)
        first = self._seen - len(held)
        while (end := step_end(self._step, self._rate)) <= self._seen:
            yield self._step, held[end - self.length - first : end - first]
            self._step += 1
        self._held = [held[-self.length :]]
