"""Second by second, which electrodes were not recording EEG. No label is used."""

from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.progress import Progress, silent
from bcigui.features.layout import FeatureLayout
from bcigui.features.spectra import Welch
from bcigui.recordings.channels import find_channels, position
from bcigui.recordings.recording import WINDOW_SECONDS, Recording

_NOISY_TIMES = 4.0
_FLAT_SHARE = 0.1
_MAINS_TIMES_EEG = 3.0
_HISS_SHARE = 0.35
_HISS_HERTZ = 30
_BRIDGED_SECONDS = 2
_LASTING_SHARE = 0.8
_FRONT = 0.55  # of the head's radius; further forward, blinks swing the signal
_SECONDS_AT_ONCE = 30


@dataclass(frozen=True, eq=False)
class ElectrodeFaults:
    """When each electrode was noisy or flat.

    Arrays are (seconds, channels), for the channels that the model reads.
    """

    channels: tuple[str, ...]
    amplitude: Floats
    """RMS from 8 to 40 Hz, in µV; of a pattern table, the root of its power."""
    noisy: Bools
    flat: Bools

    @property
    def faulty(self) -> Bools:
        return self.noisy | self.flat

    @property
    def lasting(self) -> list[str]:
        """The channels that are faulty nearly throughout."""
        shares = self.faulty.mean(axis=0)
        return [self.channels[n] for n in np.flatnonzero(shares >= _LASTING_SHARE)]

    def at(self, times: Floats) -> Bools:
        """(patterns, channels): whether the pattern that ends then holds a faulty second."""
        faulty, ends = self.faulty, (times - WINDOW_SECONDS, times - 1e-6)
        first, last = (np.clip(each.astype(int), 0, len(faulty) - 1) for each in ends)
        return faulty[first] | faulty[last]

    def any_at(self, times: Floats, columns: list[int] | None = None) -> Bools:
        """By default of the faults that pass: a lasting one would leave no pattern to compare."""
        chosen = self.faulty.mean(axis=0) < _LASTING_SHARE if columns is None else columns
        return np.asarray(self.at(times)[:, chosen].any(axis=1))


def find_faults(
    recording: Recording, layout: FeatureLayout, progress: Progress = silent
) -> ElectrodeFaults:
    """Compares each second of a channel with its own other seconds and with the other channels."""
    from scipy.ndimage import binary_closing

    columns = [n for n in find_channels(layout.inputs, recording.signal.channels) if n is not None]
    names = tuple(recording.signal.channels[column] for column in columns)
    band, swing, hum, hiss = _measure(recording, columns, progress)
    missing = ~(band > 1e-9) | ~np.isfinite(band)
    band, swing, hum, hiss = np.where(missing, 0, [band, swing, hum, hiss]) + 1e-9

    frontal = np.array([(place := position(n)) is None or place[1] > _FRONT for n in names])
    noisy = _stands_out(band) | (_stands_out(swing) & ~frontal)
    noisy |= _stands_out(hum) & (hum > _MAINS_TIMES_EEG * band)
    noisy |= _stands_out(hiss) & (hiss > _HISS_SHARE * band)
    flat = missing | (band < _FLAT_SHARE * np.percentile(band, 80, axis=0))
    flat &= missing | (band < 2 * _FLAT_SHARE * np.median(band, axis=1, keepdims=True))
    if len(names) > 2:  # what all channels do at once is no electrode's fault
        shared = (noisy | flat).mean(axis=1, keepdims=True) > 0.5
        noisy, flat = noisy & ~shared, flat & ~shared
    # A poor contact comes and goes, and the seconds between its bursts are not to be trusted.
    padded = np.pad(noisy, ((_BRIDGED_SECONDS, _BRIDGED_SECONDS), (0, 0)))
    bridged = binary_closing(padded, np.ones((_BRIDGED_SECONDS + 1, 1), dtype=bool))
    return ElectrodeFaults(names, band, bridged[_BRIDGED_SECONDS:-_BRIDGED_SECONDS] & ~flat, flat)


def _stands_out(sizes: Floats) -> Bools:
    """Far above the other channels then, and above its own quiet seconds or theirs throughout."""
    rise = sizes / np.percentile(sizes, 25, axis=0)
    if sizes.shape[1] < 3:
        return rise > 2 * _NOISY_TIMES
    rise /= np.maximum(np.median(rise, axis=1, keepdims=True), 1)
    among = sizes / np.median(sizes, axis=1, keepdims=True)
    always = np.percentile(among, 10, axis=0) > _NOISY_TIMES
    return ((rise > _NOISY_TIMES) & (among > _NOISY_TIMES / 2)) | always


@np.errstate(all="ignore")
def _measure(recording: Recording, columns: list[int], progress: Progress) -> Floats:
    """The EEG band's amplitude, the swing, the mains hum and the hiss: (4, seconds, channels)."""
    signal = recording.signal
    length, seconds = int(signal.rate), max(1, int(recording.duration))
    band = [hertz for hertz in range(8, 41, 2) if hertz < signal.rate / 2]
    welch = Welch(signal.rate, [*band, *(hertz for hertz in (50, 60) if hertz < signal.rate / 2)])
    sizes = np.zeros((4, seconds, len(columns)))
    for first in range(0, seconds, _SECONDS_AT_ONCE):
        progress(first / seconds, "Checking the electrodes")
        starts = (np.arange(first, min(first + _SECONDS_AT_ONCE, seconds)) * signal.rate).astype(
            int
        )
        block = recording.read(starts[0], min(starts[-1] + length, recording.sample_count))
        block = block.reshape(len(block), len(signal.channels), -1).sum(axis=2)[:, columns]
        for second, start in enumerate(starts - starts[0], start=first):
            window = block[start : start + length]
            if signal.is_table:
                sizes[0, second] = np.sqrt(window.mean(axis=0))
                continue
            power = 2 * welch(window)  # each frequency stands for 2 Hz
            sizes[0, second] = np.sqrt(power[:, : len(band)].sum(axis=1))
            sizes[1, second] = np.ptp(window, axis=0)
            sizes[2, second] = np.sqrt(power[:, len(band) :].sum(axis=1))
            sizes[3, second] = np.sqrt(
                power[:, np.searchsorted(band, _HISS_HERTZ) : len(band)].sum(axis=1)
            )
    return sizes
