"""Serves a replay's many small reads from one larger read of the file."""

import threading
from collections.abc import Callable

import numpy as np

from bcigui.common.arrays import Floats

_USUAL_VALUES = 1 << 16
_MOST_SAMPLES = 8192  # a reader may decode all of a file's channels to give a few of them


def reading_ahead(
    load: Callable[[int, int], Floats], count: int, columns: int, rate: float
) -> Callable[[int, int], Floats]:
    """The `read` of a recording of `count` samples. `load` is asked only for samples that exist.

    Each thread has a block of its own, so two that read at different places do not disturb
    each other. What is returned is never part of a block, so the caller may change it.
    """
    # At least a second, since files with many channels are still decoded in records of that length.
    ahead = min(_MOST_SAMPLES, max(_USUAL_VALUES // columns, round(rate)))
    own = threading.local()

    def read(start: int, stop: int) -> Floats:
        start, stop = max(start, 0), min(stop, count)
        if stop <= start:
            return np.empty((0, columns))
        if 2 * (stop - start) >= ahead:
            return load(start, stop)
        first, block = getattr(own, "block", (0, np.empty(0)))
        if not first <= start < stop <= first + len(block):
            own.block = first, block = start, load(start, min(start + ahead, count))
        return block[start - first : stop - first].copy(order="K")

    return read
