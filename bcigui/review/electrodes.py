"""The guard's and Check's word on each electrode, laid out second by second. No label is used."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Bools, Floats
from bcigui.common.progress import Progress, silent
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.features.quality import Quality, assess, band_amplitude
from bcigui.guard.comparing import Comparer
from bcigui.guard.glance import frequencies_at, glance_at, length_at
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import WINDOW_SECONDS, Recording

_LASTING_SHARE = 0.8
_SECONDS_AT_ONCE = 30
_SPOIL_AT_ONCE = (Quality.FLAT, Quality.RAILED, Quality.NOISY, Quality.STRONG)


@dataclass(frozen=True, eq=False)
class ElectrodeFaults:
    """Arrays are (seconds, channels), for the channels that the model reads."""

    channels: tuple[str, ...]
    amplitude: Floats
    """RMS from 8 to 40 Hz, in µV; of a pattern table, the root of its power."""
    quality: NDArray[np.object_]
    """The guard's verdict, or else what it saw without naming it, or else Check's hum."""
    named: Bools
    """Where it is the verdict, so that the decoder did not get this channel."""

    @cached_property
    def faulty(self) -> Bools:
        return np.asarray(self.quality != Quality.GOOD)

    @property
    def lasting(self) -> list[str]:
        """The channels that are faulty nearly throughout."""
        shares = self.faulty.mean(axis=0)
        return [self.channels[n] for n in np.flatnonzero(shares >= _LASTING_SHARE)]

    def commonest(self, column: int) -> Quality:
        """The cause of most of a channel's faulty seconds."""
        return max(Quality, key=list(self.quality[self.faulty[:, column], column]).count)

    def at(self, times: Floats) -> Bools:
        """(patterns, channels): whether the pattern that ends then holds a faulty second."""
        return _touching(self.faulty, times)

    def any_at(self, times: Floats) -> Bools:
        """Whether a passing fault reached the decoder. A lasting one would leave no pattern."""
        passing = self.faulty & ~self.named & (self.faulty.mean(axis=0) < _LASTING_SHARE)
        return _touching(np.asarray(passing.any(axis=1)), times)


def _touching(seconds: Bools, times: Floats) -> Bools:
    ends = (times - WINDOW_SECONDS, times - 1e-6)
    first, last = (np.clip(each.astype(int), 0, len(seconds) - 1) for each in ends)
    return seconds[first] | seconds[last]


@np.errstate(all="ignore")
def find_faults(
    model: Model, recording: Recording, decoded: Decoded, progress: Progress = silent
) -> ElectrodeFaults:
    """Review has no limits of its own, so it cannot contradict Check and Drive."""
    signal, inputs = recording.signal, model.layout.inputs
    columns = [n for n in find_channels(inputs, signal.channels) if n is not None]
    length, seconds = int(signal.rate), max(1, int(recording.duration))
    amplitude = np.zeros((seconds, len(columns)))
    quality = np.full(amplitude.shape, Quality.GOOD)
    judge = None if signal.is_table else _Judge(model, signal.rate)
    for first in range(0, seconds, _SECONDS_AT_ONCE):
        progress(first / seconds, "Checking the electrodes")
        stop = min(first + _SECONDS_AT_ONCE, seconds)
        starts = (np.arange(first, stop) * signal.rate).astype(int)
        block = recording.read(starts[0], min(starts[-1] + length, recording.sample_count))
        block = block.reshape(len(block), len(signal.channels), -1).sum(axis=2)[:, columns]
        for second, start in enumerate(starts - starts[0], start=first):
            window = block[start : start + length]
            if judge:
                amplitude[second], quality[second] = judge(window)
            else:
                amplitude[second] = np.sqrt(window.mean(axis=0))
    named = np.zeros(amplitude.shape, dtype=bool)
    rows = np.minimum(decoded.time.searchsorted(np.arange(seconds) + 0.5), len(decoded) - 1)
    for second, verdict in enumerate(decoded.verdict[rows]):
        for fault in verdict.faults:
            at = second, [inputs.index(name) for name in fault.channels]
            quality[at], named[at] = fault.cause, True
    amplitude = np.nan_to_num(amplitude, posinf=0) + 1e-9
    return ElectrodeFaults(tuple(signal.channels[n] for n in columns), amplitude, quality, named)


class _Judge:
    """Of one second, without the guard's wait, which lets a short burst through."""

    def __init__(self, model: Model, rate: float) -> None:
        self._names, self._rate = model.layout.inputs, rate
        count = len(frequencies_at(rate))
        self._comparer = Comparer(model.layout, model.norms, model.task_spectra, count)

    def __call__(self, window: Floats) -> tuple[Floats, list[Quality]]:
        """Each channel's amplitude and state."""
        from scipy.signal import periodogram

        hertz, power = periodogram(np.nan_to_num(window.T), self._rate, "hann")
        half = length_at(self._rate)
        early, late = self._suspects(window[:half]), self._suspects(window[-half:])
        quality = [
            late[name]
            if name in early and name in late
            else (own if own == Quality.MAINS else Quality.GOOD)
            for name, own in zip(self._names, assess(window, hertz, power), strict=True)
        ]
        return band_amplitude(hertz, power, 8, 40), quality

    def _suspects(self, window: Floats) -> dict[str, Quality]:
        return {
            name: fault.cause
            for fault in self._comparer.compare(glance_at(window, self._rate), ()).suspects
            if fault.cause in _SPOIL_AT_ONCE
            for name in fault.channels
        }
