"""The features of a stream, 16 frames a second. Training and decoding share this one path."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Bools, Floats, Ints, rowwise_product
from bcigui.common.columns import Columns
from bcigui.common.run_state import RunState
from bcigui.features.filters import LARGEST_NUMBER
from bcigui.features.layout import FeatureLayout
from bcigui.features.sliding import SlidingWindows
from bcigui.features.spatial import repair_matrix
from bcigui.features.spectra import NO_POWER, SlidingWelch, normalise
from bcigui.features.waves import WaveStream
from bcigui.features.window import Window
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import PATTERN_RATE, Signal

BEAT = 4
"""Frames from one decision to the next, for most decoders."""
BEATS_A_SECOND = PATTERN_RATE // BEAT
_NO_AMPLITUDE = NO_POWER**0.5


@dataclass(frozen=True, eq=False)
class Frames(Columns):
    """One row for each sixteenth of a second, made of the second before it."""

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
    def patterns(self) -> Floats:
        """(frames, features): the spectra, normalised. To keep them would double the memory."""
        return normalise(self.spectra)

    @property
    def on_beat(self) -> Bools:
        return self.step % BEAT == 0


class FrameStream(RunState):
    """Turns chunks into frames. `origin` is the index of the first sample it will be given."""

    constants = ("_columns", "_matrix")

    def __init__(self, layout: FeatureLayout, signal: Signal, origin: int = 0) -> None:
        self._layout = layout
        self._columns = layout.columns_in(signal)
        self._start_time = origin / signal.rate
        self._rate = signal.rate
        self._rows_seen = 0
        self._matrix = np.asfortranarray(layout.matrix)  # quicker, row by row
        self._bad: list[int] = []
        self._waves = layout.sites and WaveStream(
            signal.rate, layout.frequencies, layout.sites.matrix
        )
        if not layout.is_table:
            self._windows = SlidingWindows(signal.rate, len(layout.channels))
            self._welch = SlidingWelch(signal.rate, layout.frequencies)

    def set_bad_channels(self, names: Sequence[str]) -> None:
        """From now on these are rebuilt from their neighbours, ahead of the spatial filter."""
        layout = self._layout
        if not layout.is_table:
            self._bad = [n for n in find_channels(names, layout.inputs) if n is not None]
            repair = repair_matrix(layout.inputs, self._bad)
            self._matrix = np.asfortranarray(repair @ layout.matrix if self._bad else layout.matrix)
            if self._waves and (sites := layout.sites):
                self._waves.use(repair @ sites.matrix if self._bad else sites.matrix)

    def push(self, samples: Floats) -> Frames:
        """The frames that these (samples, columns) complete. There may be none."""
        return self.push_inputs(self.inputs_of(samples))

    def inputs_of(self, samples: Floats) -> Floats:
        """A copy of the columns that are used, with NaN for what is absurdly large."""
        used = np.asarray(samples.take(self._columns, axis=1), dtype=float)
        if not np.vdot(used, used) < LARGEST_NUMBER:  # one quick call clears a usual chunk
            used[~(np.abs(used) < LARGEST_NUMBER)] = np.nan
        return used

    def filtered(self, used: Floats) -> Floats:
        """(samples, inputs) -> (samples, channels)"""
        return rowwise_product(used, self._matrix)

    def push_inputs(self, used: Floats) -> Frames:
        """`used` is written to."""
        if self._bad:
            used[:, self._bad] = 0
        windows: list[Window | None]
        if self._layout.is_table:
            steps = range(self._rows_seen + 1, self._rows_seen + 1 + len(used))
            self._rows_seen += len(used)
            spectra, swings, windows = used, [0.0] * len(used), [None] * len(used)
        else:
            cut = self._windows.push(self.filtered(used))
            steps, swings = cut.steps, cut.swings
            spectra = np.array(list(map(self._welch.at, cut.ends, cut.windows)))
            beats = [end for step, end in zip(steps, cut.ends, strict=True) if step % BEAT == 0]
            waves = iter(self._waves.push(used, beats) if self._waves else ())
            windows = [
                None if step % BEAT else Window(window, self._rate, next(waves, None))
                for step, window in zip(cut.steps, cut.windows, strict=True)
            ]
        spectra = spectra.reshape(-1, len(self._layout.channels), len(self._layout.frequencies))
        sums = np.add.reduce(spectra, axis=2, keepdims=True)
        return Frames(
            np.array([self._start_time + step / PATTERN_RATE for step in steps]),
            np.arange(steps.start, steps.stop),
            spectra,
            *self._size_and_validity(sums, swings),
            np.array(windows, dtype=object),
        )

    def _size_and_validity(self, sums: Floats, swings: list[float]) -> tuple[Floats, Bools]:
        """In plain floats, which for a few frames cost far less than numpy's calls."""
        limits = self._layout.artefact_limits
        most_swing, most_amplitude = (inf, inf) if limits is None else limits.tolist()
        amplitudes = np.sqrt(np.maximum.reduce(sums, axis=(1, 2))).tolist()
        valid = [
            _NO_AMPLITUDE < amplitude <= most_amplitude and swing <= most_swing  # false for NaN too
            for swing, amplitude in zip(swings, amplitudes, strict=True)
        ]
        return np.array([swings, amplitudes]).T, np.array(valid, dtype=bool)
