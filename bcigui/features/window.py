"""One second of spatially filtered EEG, for the features that need more than its spectrum."""

from collections.abc import Callable, Hashable
from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Floats

_TAPERED_SHARE = 0.2
_RIDGE = 0.01


class Window:
    """Remembers what was computed from it, since every fold of a validation asks again."""

    def __init__(self, samples: Floats, rate: float, waves: Floats | None = None) -> None:
        self._samples: Floats | Callable[[], Floats] = samples
        self.rate = rate
        self.waves = waves
        """Of the layout's sites, if it has any."""
        self._known: dict[Hashable, Floats] = {}

    @property
    def samples(self) -> Floats:
        """(samples, channels)"""
        return self._samples() if callable(self._samples) else self._samples

    def release(self, fetch: Callable[[], Floats]) -> None:
        """Let go of the samples, as `fetch` gives the very same."""
        self._samples = fetch

    def remembered(self, key: Hashable, compute: Callable[[], Floats]) -> Floats:
        """The result of `compute`, which is called once for each key."""
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def covariance(self, low: float, high: float) -> Floats:
        """Of the channels within a band, with a ridge so that it is never singular."""

        def compute() -> Floats:
            parts = _band_basis(len(self.samples), self.rate, low, high) @ self.samples
            covariance = parts.T @ parts
            diagonal = covariance.reshape(-1)[:: len(covariance) + 1]
            diagonal += _RIDGE * diagonal.sum() / len(covariance)
            return covariance

        return self.remembered(("covariance", low, high), compute)

    def band_passed(self, low: float, high: float, length: int) -> Floats:
        """(channels, length): what `covariance` is made of, with a tenth tapered at each end."""
        parts = _band_basis(len(self.samples), self.rate, low, high) @ self.samples
        return parts.T @ _waves(length, low, high)


@lru_cache(8)
def _waves(length: int, low: float, high: float) -> Floats:
    """The cosines and sines of `_band_basis` over one second, each with a power of 1."""
    phase = 2 * np.pi * np.outer(np.arange(low, high + 0.5), np.arange(length)) / length
    return np.concatenate([np.cos(phase), np.sin(phase)]) * np.sqrt(2)


@lru_cache(32)
def _band_basis(length: int, rate: float, low: float, high: float) -> Floats:
    ticks = (np.arange(length) + 0.5) / length
    taper = (
        np.sin(np.pi / 2 * np.minimum(1, np.minimum(ticks, 1 - ticks) * 2 / _TAPERED_SHARE)) ** 2
    )
    return fourier_basis(taper, rate, low, high)


def fourier_basis(taper: Floats, rate: float, low: float, high: float) -> Floats:
    """Tapered cosines and sines 1 Hz apart, blind to offset and slope.

    Unlike a running filter this has no delay and no state for an artefact to ring in.
    """
    length = len(taper)
    phase = 2 * np.pi * np.outer(np.arange(low, high + 0.5), np.arange(length)) / rate
    basis = np.concatenate([np.cos(phase), np.sin(phase)]) * taper
    trends = np.linalg.qr(np.column_stack([np.ones(length), (np.arange(length) + 0.5) / length]))[0]
    return (basis - basis @ trends @ trends.T) * np.sqrt(2 / (length * (taper**2).sum()))
