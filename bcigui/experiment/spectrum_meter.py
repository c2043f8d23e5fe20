"""The spectrum of the last seconds, and what it says of each channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Floats, Tail
from bcigui.features.quality import Quality, assess
from bcigui.guard.survey import with_likenesses
from bcigui.recordings.recording import PATTERN_RATE, Signal

_SPECTRUM_SECONDS = 3
_SPECTRA_A_SECOND = 4
_HIGHEST_HERTZ = 70


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Of the last three seconds of raw EEG, or the last second of a pattern table."""

    frequencies: Floats
    power: Floats
    """(channels, frequencies), in µV²/Hz for raw EEG."""
    quality: Sequence[Quality] = ()
    """Of each channel of raw EEG."""


class SpectrumMeter:
    """For a signal that is seen from sample `start` on. It measures only when it is asked."""

    def __init__(self, signal: Signal, start: int = 0) -> None:
        self._signal = signal
        self._count = start
        self._raw = Tail(int((_SPECTRUM_SECONDS + 1) * signal.rate), (signal.columns,), np.float32)
        self._spectrum: tuple[int, Spectrum | None] = (0, None)
        self._powers: dict[int, Floats] = {}

    def push(self, samples: Floats) -> None:
        self._count += len(samples)
        self._raw.append(np.clip(samples, -1e15, 1e15))  # their squares must fit a float32

    def spectrum(self) -> Spectrum | None:
        """Of the unfiltered signal, renewed four times a second."""
        rate = self._signal.rate
        end = int(int(self._count / rate * _SPECTRA_A_SECOND) * rate / _SPECTRA_A_SECOND)
        if end != self._spectrum[0]:
            raw = self._raw.view()
            recent = raw[: len(raw) - (self._count - end)][-int(_SPECTRUM_SECONDS * rate) :]
            self._spectrum = (end, self._measure(recent, end))
        return self._spectrum[1]

    def _measure(self, recent: Floats, end: int) -> Spectrum | None:
        """`end` is the number of samples up to the end of `recent`."""
        signal = self._signal
        if signal.is_table:
            mean = recent[-PATTERN_RATE:].mean(axis=0)
            return Spectrum(np.array(signal.frequencies), mean.reshape(len(signal.channels), -1))
        length = int(signal.rate)
        if not 2 <= length <= len(recent):
            return None
        frequencies, basis = _fourier_basis(signal.rate)
        start = end - len(recent)
        # Most segments were part of an earlier spectrum.
        known = self._powers = {stop: each for stop, each in self._powers.items() if stop > start}
        stops = range(end, start + length - 1, -length // 2)
        for stop in set(stops) - set(known):
            segment = recent[stop - start - length : stop - start]
            squares = (basis @ (segment - segment[0])).astype(float) ** 2
            known[stop] = (squares[: len(frequencies)] + squares[len(frequencies) :]).T
        power = np.mean([known[stop] for stop in stops], axis=0)
        quality = assess(recent, frequencies, power)
        return Spectrum(frequencies, power, with_likenesses(quality, recent, signal.rate))


@lru_cache(4)
def _fourier_basis(rate: float) -> tuple[Floats, Floats]:
    """The frequencies that are shown, and their Hann-tapered cosines and sines over one second."""
    length = int(rate)
    bins = np.arange(1, min(_HIGHEST_HERTZ + 1, length // 2))
    taper = np.hanning(length + 1)[:-1]
    phase = 2 * np.pi * np.outer(bins, np.arange(length)) / length
    basis = np.concatenate([np.cos(phase), np.sin(phase)]) * taper
    basis -= basis.mean(axis=1, keepdims=True)  # the same as removing each segment's mean
    basis *= np.sqrt(2 / (rate * (taper**2).sum()))
    return bins * (rate / length), basis.astype(np.float32)
