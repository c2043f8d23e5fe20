"""Power spectra of one-second windows, and the paper's normalisation (equation 1)."""

from collections.abc import Sequence

import numpy as np

from bcigui.common.arrays import Floats

NO_POWER = 1e-18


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
        first, second, third = (
            self._basis @ window[start : start + self._length] for start in self._starts
        )
        squares = first * first + second * second + third * third
        half = len(squares) // 2
        return (squares[:half] + squares[half:]).T


def normalise(spectra: Floats) -> Floats:
    """Divide each channel by its sum: (patterns, channels, frequencies) -> (patterns, features).

    A channel without power becomes a level spectrum.
    """
    floored = spectra + NO_POWER
    count, channels, frequencies = spectra.shape
    return (floored / floored.sum(axis=2, keepdims=True)).reshape(count, channels * frequencies)
