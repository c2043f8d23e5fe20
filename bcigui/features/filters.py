"""Causal filters over time."""

import numpy as np

from bcigui.common.arrays import Floats

LARGEST_NUMBER = 1e30
"""A sample beyond this counts as no number. Its square, summed, still fits a float."""
_NOTCH_QUALITY = 15


def design_filter(
    rate: float,
    low: float | None = None,
    high: float | None = None,
    notch: float | None = None,
    order: int = 2,
) -> Floats:
    """Butterworth sections that pass `low` to `high`. What the rate cannot hold is left out."""
    from scipy import signal

    sections = [np.array([[1.0, 0, 0, 1, 0, 0]])]
    for hertz, kind in ((low, "highpass"), (high, "lowpass")):
        if hertz and hertz < rate / 2:
            sections.append(signal.butter(order, hertz, kind, fs=rate, output="sos"))
    if notch and notch < rate / 2:
        sections.append(signal.tf2sos(*signal.iirnotch(notch, _NOTCH_QUALITY, fs=rate)))
    return np.concatenate(sections[1:] or sections)


class CausalFilter:
    """Filters chunks of (samples, channels).

    It starts settled on its first sample, so an electrode's offset does not ring. A sample that
    is no number is replaced by the one before it, so that it cannot stay in the state.
    """

    def __init__(self, sections: Floats) -> None:
        self._sections = sections
        self._state: Floats | None = None
        self._last: Floats | float = 0.0

    def push(self, samples: Floats) -> Floats:
        from scipy.signal import sosfilt, sosfilt_zi

        if len(samples) == 0:
            return samples
        samples = self._hold_last_number(samples)
        self._last = samples[-1]
        if self._state is None:
            self._state = sosfilt_zi(self._sections)[:, :, None] * samples[0]
        filtered, self._state = sosfilt(self._sections, samples, axis=0, zi=self._state)
        return filtered

    def _hold_last_number(self, samples: Floats) -> Floats:
        usable = np.abs(samples) < LARGEST_NUMBER
        if usable.all():
            return samples
        rows = np.maximum.accumulate(np.where(usable, np.arange(len(samples))[:, None], -1), axis=0)
        return np.where(rows < 0, self._last, np.take_along_axis(samples, rows, axis=0))
