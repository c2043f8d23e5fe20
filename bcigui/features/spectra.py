"""Power spectra of one-second windows, and the paper's normalisation (equation 1)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.run_state import RunState

NO_POWER = 1e-18
_MOST_KNOWN = 48  # segments; fewer than half of them can be needed again


class Welch:
    """Three Hann segments of 0.5 s that overlap by half, in µV²/Hz.

    The transform is taken at the very frequencies asked for, not at FFT bins, so they stay the
    same at rates where half a second is no whole number of samples.
    """

    def __init__(self, rate: float, frequencies: Sequence[float]) -> None:
        window, self._length = int(rate), round(rate / 2)
        spare = window - self._length
        self._starts = (0, spare // 2, spare)
        ticks = np.arange(self._length)
        taper = np.sin(np.pi * ticks / self._length) ** 2
        phase = 2 * np.pi * np.outer(frequencies, ticks) / rate
        basis = np.concatenate([np.cos(phase), np.sin(phase)]) * taper
        basis -= basis.mean(axis=1, keepdims=True)  # the same as removing each segment's mean
        self._basis = basis * np.sqrt(2 / (rate * (taper**2).sum() * len(self._starts)))

    def __call__(self, window: Floats) -> Floats:
        """(samples, channels) -> (channels, frequencies)."""
        return self._combined([self._squares(window, start) for start in self._starts])

    def _squares(self, window: Floats, start: int) -> Floats:
        parts = self._basis @ window[start : start + self._length]
        return parts * parts

    def _combined(self, segments: Sequence[Floats]) -> Floats:
        squares = segments[0] + segments[1] + segments[2]
        half = len(squares) // 2
        return (squares[:half] + squares[half:]).T


class SlidingWelch(Welch, RunState):
    """For the windows of one stream, in order. A segment that they share is transformed once."""

    constants = ("_basis",)

    def __init__(self, rate: float, frequencies: Sequence[float]) -> None:
        super().__init__(rate, frequencies)
        self._known: dict[int, Floats] = {}

    def at(self, position: int, window: Floats) -> Floats:
        """`position` is the number of samples in the stream before the window's end."""
        known, segments = self._known, []
        for start in self._starts:
            if (squares := known.get(position + start)) is None:
                squares = known[position + start] = self._squares(window, start)
            segments.append(squares)
        if len(known) > _MOST_KNOWN:
            self._known = {key: each for key, each in known.items() if key > position}
        return self._combined(segments)

    def still_needed(self) -> dict[str, Any]:
        return {"_known": {}}  # they are computed again, to the same bits


def normalise(spectra: Floats) -> Floats:
    """Divide each channel by its sum: (patterns, channels, frequencies) -> (patterns, features).

    A channel without power becomes a level spectrum.
    """
    count, channels, frequencies = spectra.shape
    sums = np.add.reduce(spectra, axis=2, keepdims=True)
    patterns = spectra + NO_POWER
    patterns /= sums + frequencies * NO_POWER
    return patterns.reshape(count, channels * frequencies)
