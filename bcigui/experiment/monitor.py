"""The recent signal, prepared for the eye. Nothing here reaches a decoder or a recording."""

from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats, Tail
from bcigui.experiment.spectrum_meter import Spectrum, SpectrumMeter
from bcigui.features.filters import CausalFilter, design_filter
from bcigui.loop.recent import LONGEST_SPAN
from bcigui.recordings.recording import Signal
from bcigui.sources.chunk import Chunk


@dataclass(frozen=True)
class DisplayFilter:
    """In hertz. None leaves that part out."""

    low: float | None = 1.0
    high: float | None = 40.0
    notch: float | None = None


class Monitor:
    """Filtered traces and the spectrum of a signal that is seen from sample `start` on."""

    def __init__(self, signal: Signal, display_filter: DisplayFilter, start: int = 0) -> None:
        self._signal = signal
        self._raw = self._new_tail()
        self._meter = SpectrumMeter(signal, start)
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
        self._raw.append(chunk.samples)
        self._meter.push(chunk.samples)
        if not self._signal.is_table:
            if chunk.after_gap:
                self._filter = CausalFilter(self._sections)
            self._shown.append(self._filter.push(chunk.samples))

    def traces(self) -> Floats:
        return self._shown.view()

    def spectrum(self) -> Spectrum | None:
        return self._meter.spectrum()

    def _new_tail(self) -> Tail:
        return Tail(
            int((LONGEST_SPAN + 1) * self._signal.rate), (self._signal.columns,), np.float32
        )
