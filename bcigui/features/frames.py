"""The features of a stream, 16 frames a second. Training and decoding share this one path."""

from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints, rowwise_product
from bcigui.common.columns import Columns
from bcigui.features.layout import FeatureLayout
from bcigui.features.spectra import NO_POWER, Welch
from bcigui.features.windows import SlidingWindows
from bcigui.recordings.recording import PATTERN_RATE, Signal

_LARGEST_NUMBER = 1e30  # its square, summed, still fits a float


@dataclass(frozen=True, eq=False)
class Frames(Columns):
    time: Floats
    """Seconds from the start of the signal to the end of the data used."""
    step: Ints
    """Sixteenths of a second since the stream began or was last broken."""
    spectra: Floats
    """(frames, channels, frequencies), not normalised."""
    valid: Bools
    """False where the window held no signal, or samples that are not numbers."""


class FrameStream:
    """Turns chunks into frames. `origin` is the index of the first sample it will be given."""

    def __init__(self, layout: FeatureLayout, signal: Signal, origin: int = 0) -> None:
        self._layout = layout
        self._columns = layout.columns_in(signal)
        self._start_time = origin / signal.rate
        self._rows_seen = 0
        if not layout.is_table:
            self._windows = SlidingWindows(signal.rate)
            self._welch = Welch(signal.rate, layout.frequencies)

    def push(self, samples: Floats) -> Frames:
        used = np.asarray(samples[:, self._columns], dtype=float)
        used[~(np.abs(used) < _LARGEST_NUMBER)] = np.nan
        steps, spectra = self._table_rows(used) if self._layout.is_table else self._spectra(used)
        spectra = spectra.reshape(-1, len(self._layout.channels), len(self._layout.frequencies))
        valid = spectra.max(axis=(1, 2)) > NO_POWER  # false for NaN too
        return Frames(self._start_time + steps / PATTERN_RATE, steps, spectra, valid)

    def _table_rows(self, rows: Floats) -> tuple[Ints, Floats]:
        steps = self._rows_seen + 1 + np.arange(len(rows))
        self._rows_seen += len(rows)
        return steps, np.ascontiguousarray(rows)

    def _spectra(self, samples: Floats) -> tuple[Ints, Floats]:
        steps, spectra = [], []
        for step, window in self._windows.push(rowwise_product(samples, self._layout.matrix)):
            steps.append(step)
            spectra.append(self._welch(window))
        return np.array(steps, dtype=int), np.array(spectra)
