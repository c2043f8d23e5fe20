"""One-against-rest CSP, three bands and seven statistics, over an epoch of whole seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.csp import csp_filters
from bcigui.decoders.hierarchy.selection import select_features
from bcigui.features.filters import design_filter
from bcigui.features.frames import Frames
from bcigui.features.window import Window
from bcigui.recordings.recording import PATTERN_RATE

Epoch = Sequence[Window]

BANDS = ((8, 12), (12, 20), (20, 30))
_PROJECTIONS_A_TASK = 5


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
        return epochs


@dataclass(eq=False)
class EpochFeatures(Storable, kind="epoch-features"):
    filters_: Floats = field(init=False)
    selected_: Ints = field(init=False)
    mean_: Floats = field(init=False)
    scale_: Floats = field(init=False)

    def fit_transform(self, epochs: Sequence[Epoch], labels: Ints) -> tuple[Self, Floats]:
        band = (BANDS[0][0], BANDS[-1][1])
        covariances = np.array(
            [np.mean([w.covariance(*band) for w in epoch], axis=0) for epoch in epochs]
        )
        against_rest = ((labels == task).astype(int) for task in np.unique(labels))
        self.filters_ = np.concatenate(
            [csp_filters(covariances, each, _PROJECTIONS_A_TASK) for each in against_rest]
        )
        features = np.array([statistics(epoch, self.filters_) for epoch in epochs])
        self.selected_ = select_features(features, labels)
        chosen = features[:, self.selected_]
        self.mean_, self.scale_ = chosen.mean(axis=0), chosen.std(axis=0) + 1e-12
        return self, (chosen - self.mean_) / self.scale_

    def transform(self, epochs: Sequence[Epoch]) -> Floats:
        features = np.array([statistics(epoch, self.filters_)[self.selected_] for epoch in epochs])
        return (features - self.mean_) / self.scale_


def statistics(epoch: Epoch, filters: Floats) -> Floats:
    """Maximum, minimum, mean, range, share above zero, zero crossings a second, and power."""
    from scipy.signal import sosfilt

    rate = epoch[0].rate
    projected = filters @ np.concatenate([window.samples for window in epoch]).T
    projected -= projected[:, :1]  # the filters start at rest, so an offset must not be a step
    x = np.concatenate([sosfilt(_band_filter(rate, band), projected) for band in BANDS])
    high, low, above = x.max(axis=1), x.min(axis=1), x > 0
    crossings = (above[:, 1:] != above[:, :-1]).mean(axis=1) * rate
    return np.concatenate(
        [high, low, x.mean(axis=1), high - low, above.mean(axis=1), crossings, (x * x).mean(axis=1)]
    )


@lru_cache(12)
def _band_filter(rate: float, band: tuple[int, int]) -> Floats:
    return design_filter(rate, *band, order=4)
