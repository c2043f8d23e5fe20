"""The features of a stream, 16 frames a second. Training and decoding share this one path."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Bools, Floats, Ints, rowwise_product
from bcigui.common.columns import Columns
from bcigui.features.filters import LARGEST_NUMBER
from bcigui.features.layout import FeatureLayout
from bcigui.features.sliding import SlidingWindows
from bcigui.features.spatial import repair_matrix
from bcigui.features.spectra import NO_POWER, SlidingWelch
from bcigui.features.window import Window
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import PATTERN_RATE, Signal

BEAT = 4
"""Frames from one decision to the next, for most decoders."""
BEATS_A_SECOND = PATTERN_RATE // BEAT


@dataclass(frozen=True, eq=False)
class Frames(Columns):
    time: Floats
    """Seconds from the start of the signal to the end of the data used."""
    step: Ints
    """Sixteenths of a second since the stream began or was last broken."""
    spectra: Floats
    """(frames, channels, frequencies), not normalised."""
    size: Floats
    """(frames, 2): the largest swing of any channel, and its largest amplitude within the band."""
    valid: Bools
    """False where the window held no signal, a gross artefact, or samples that are not numbers."""
    window: NDArray[np.object_]
    """Of raw EEG, the `Window` of each frame that is on the beat; otherwise None."""

    @property
    def on_beat(self) -> Bools:
        return self.step % BEAT == 0


class FrameStream:
    """Turns chunks into frames. `origin` is the index of the first sample it will be given."""

    def __init__(self, layout: FeatureLayout, signal: Signal, origin: int = 0) -> None:
        self._layout = layout
        self._columns = layout.columns_in(signal)
        self._start_time = origin / signal.rate
        self._rate = signal.rate
        self._rows_seen = 0
        self._matrix = layout.matrix
        self._bad: list[int] = []
        if not layout.is_table:
            self._windows = SlidingWindows(signal.rate)
            self._welch = SlidingWelch(signal.rate, layout.frequencies)

    def set_bad_channels(self, names: Sequence[str]) -> None:
        """From now on these are rebuilt from their neighbours, ahead of the spatial filter."""
        layout = self._layout
        if not layout.is_table:
            self._bad = [n for n in find_channels(names, layout.inputs) if n is not None]
            repair = repair_matrix(layout.inputs, self._bad)
            self._matrix = repair @ layout.matrix if self._bad else layout.matrix

    def push(self, samples: Floats) -> Frames:
        used = np.asarray(samples[:, self._columns], dtype=float)
        used[~(np.abs(used) < LARGEST_NUMBER)] = np.nan
        used[:, self._bad] = 0
        windows: list[Window | None]
        if self._layout.is_table:
            steps = self._rows_seen + 1 + np.arange(len(used))
            self._rows_seen += len(used)
            spectra, swings, windows = (
                np.ascontiguousarray(used),
                [0.0] * len(used),
                [None] * len(used),
            )
        else:
            cut = self._windows.push(rowwise_product(used, self._matrix))
            steps, swings = np.array(cut.steps, dtype=int), cut.swings
            spectra = np.array(list(map(self._welch.at, cut.ends, cut.windows)))
            windows = [
                None if step % BEAT else Window(window, self._rate)
                for step, window in zip(cut.steps, cut.windows, strict=True)
            ]
        spectra = spectra.reshape(-1, len(self._layout.channels), len(self._layout.frequencies))
        valid = spectra.max(axis=(1, 2)) > NO_POWER  # false for NaN too
        size = np.column_stack([swings, np.sqrt(spectra.sum(axis=2).max(axis=1))])
        if self._layout.artefact_limits is not None:
            valid &= (size <= self._layout.artefact_limits).all(axis=1)
        return Frames(
            self._start_time + steps / PATTERN_RATE,
            steps,
            spectra,
            size,
            valid,
            np.array(windows, dtype=object),
        )
