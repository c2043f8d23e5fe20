"""The features of `StoredHierarchy`: three bands and seven statistics of whole seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.features.filters import design_filter
from bcigui.features.frames import Frames
from bcigui.features.window import Window
from bcigui.recordings.recording import PATTERN_RATE

Epoch = Sequence[Window]

BANDS = ((8, 12), (12, 20), (20, 30))
_SECONDS_AT_ONCE = 24  # few enough to stay in the processor's cache


class EpochStream:
    """Joins the windows of a stream that lie a second apart into longer epochs."""

    def __init__(self, seconds: int) -> None:
        self._seconds = seconds
        self._windows: dict[int, Window] = {}

    def push(self, frames: Frames) -> list[Epoch]:
        """For frames on the beat. At the start, or after an artefact, an epoch is shorter."""
        epochs: list[Epoch] = []
        for step, window in zip(frames.step.tolist(), frames.window, strict=True):
            oldest = step - (self._seconds - 1) * PATTERN_RATE
            self._windows = {s: w for s, w in self._windows.items() if s >= oldest} | {step: window}
            while (step - PATTERN_RATE) in self._windows:
                step -= PATTERN_RATE
            epochs.append(
                [self._windows[s] for s in range(step, max(self._windows) + 1, PATTERN_RATE)]
            )
            self._windows.pop(oldest, None)  # no later epoch reaches back so far
        return epochs


@dataclass(eq=False)
class EpochFeatures(Storable, kind="epoch-features"):
    """The spatial filters, the statistics that were selected, and their scaling."""

    filters_: Floats = field(init=False)
    selected_: Ints = field(init=False)
    mean_: Floats = field(init=False)
    scale_: Floats = field(init=False)

    def transform(self, epochs: Sequence[Epoch]) -> Floats:
        features = statistics(epochs, self.filters_).take(self.selected_, axis=1)
        return (features - self.mean_) / self.scale_


def statistics(epochs: Sequence[Epoch], filters: Floats) -> Floats:
    """(epochs, features). Neighbours of one length and rate are filtered together."""
    rows = []
    for (seconds, rate), group in groupby(epochs, lambda epoch: (len(epoch), epoch[0].rate)):
        alike, size = list(group), max(1, _SECONDS_AT_ONCE // seconds)
        for start in range(0, len(alike), size):
            joined = (np.concatenate([w.samples for w in e]) for e in alike[start : start + size])
            rows.append(_of_projections(np.array([filters @ each.T for each in joined]), rate))
    return np.concatenate(rows)


def _of_projections(projected: Floats, rate: float) -> Floats:
    """Maximum, minimum, mean, range, share above zero, zero crossings a second, and power."""
    from scipy.signal import sosfilt

    # The filters start at rest, so an offset must not be a step.
    projected = projected - projected[..., :1]
    x = np.concatenate([sosfilt(_band_filter(rate, band), projected) for band in BANDS], axis=1)
    high, low, above = x.max(axis=2), x.min(axis=2), x > 0
    crossings = (above[..., 1:] != above[..., :-1]).mean(axis=2) * rate
    return np.hstack(
        [high, low, x.mean(axis=2), high - low, above.mean(axis=2), crossings, (x * x).mean(axis=2)]
    )


@lru_cache(12)
def _band_filter(rate: float, band: tuple[int, int]) -> Floats:
    return design_filter(rate, *band, order=4)
