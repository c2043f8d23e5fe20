"""The recent signal, prepared for the eye. Nothing here reaches a decoder or a recording."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats, Tail
from bcigui.features.filters import CausalFilter, design_filter
from bcigui.features.quality import Quality, assess
from bcigui.recordings.recording import PATTERN_RATE, Signal
from bcigui.sources.chunk import Chunk

LONGEST_SPAN = 30
_SPECTRUM_SECONDS = 3
_SPECTRA_A_SECOND = 4
_HIGHEST_HERTZ = 70


@dataclass(frozen=True)
class DisplayFilter:
    low: float | None = 1.0
    high: float | None = 40.0
    notch: float | None = None


@dataclass(frozen=True, eq=False)
class Spectrum:
    frequencies: Floats
    power: Floats
    """(channels, frequencies), in µV²/Hz for raw EEG."""
    quality: Sequence[Quality] = ()
    """Of each channel of raw EEG."""


class Monitor:
    def __init__(self, signal: Signal, display_filter: DisplayFilter) -> None:
        self._signal = signal
        self._count = 0
        self._raw = self._new_tail()
        self._spectrum: tuple[int, Spectrum | None] = (0, None)
        self.set_filter(display_filter)

    def set_filter(self, display: DisplayFilter) -> None:
        """Applies to the samples that are held too."""
        self._shown = self._raw
        if not self._signal.is_table:
            self._sections = design_filter(
                self._signal.rate, display.low, display.high, display.notch
            )
            self._filter = CausalFilter(self._sections)
            self._shown = self._new_tail()
            self._shown.append(self._filter.push(self._raw.view()))

    def push(self, chunk: Chunk) -> None:
        samples = np.clip(chunk.samples, -1e15, 1e15)  # their squares must fit a float32
        self._count += len(samples)
        self._raw.append(samples)
        if not self._signal.is_table:
            if chunk.after_gap:
                self._filter = CausalFilter(self._sections)
            self._shown.append(self._filter.push(samples))

    def traces(self) -> Floats:
        return self._shown.view()

    def spectrum(self) -> Spectrum | None:
        """Of the unfiltered signal, renewed four times a second."""
        rate = self._signal.rate
        end = int(int(self._count / rate * _SPECTRA_A_SECOND) * rate / _SPECTRA_A_SECOND)
        if end != self._spectrum[0]:
            raw = self._raw.view()
            recent = raw[: len(raw) - (self._count - end)][-int(_SPECTRUM_SECONDS * rate) :]
            self._spectrum = (end, self._measure(recent))
        return self._spectrum[1]

    def _measure(self, recent: Floats) -> Spectrum | None:
        signal = self._signal
        if signal.is_table:
            mean = recent[-PATTERN_RATE:].mean(axis=0)
            return Spectrum(np.array(signal.frequencies), mean.reshape(len(signal.channels), -1))
        length = int(signal.rate)
        if not 2 <= length <= len(recent):
            return None
        segments = np.lib.stride_tricks.sliding_window_view(recent, length, axis=0)[:: -length // 2]
        taper = np.hanning(length + 1)[:-1]
        transform = np.fft.rfft((segments - segments.mean(axis=2, keepdims=True)) * taper)
        frequencies = np.fft.rfftfreq(length, 1 / signal.rate)
        shown = slice(1, min(_HIGHEST_HERTZ + 1, len(frequencies) - 1))
        power = (np.abs(transform[:, :, shown]) ** 2).mean(axis=0)
        frequencies, power = frequencies[shown], power * 2 / (signal.rate * (taper**2).sum())
        return Spectrum(frequencies, power, assess(recent, frequencies, power))

    def _new_tail(self) -> Tail:
        return Tail(
            int((LONGEST_SPAN + 1) * self._signal.rate), (self._signal.columns,), np.float32
        )
