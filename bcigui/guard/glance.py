"""Half a second of raw channels, reduced to what their health is judged by."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints

SECONDS = 0.5
HERTZ = np.arange(4, 72, 2)
"""All that a glance can have. At a low rate it has only the first of them."""
EEG_BAND = (8, 42)  # below it lie blinks, and above it the mains
_LOWEST_HISS = 26
_BESIDE_MAINS = (48, 50, 52, 58, 60, 62)
BRIDGED_SHARE = 0.015
_FEWEST_TO_BRIDGE = 4
_TINY = 1e-24
_LARGEST = 1e12
_PINNED_SHARE = 0.25
_RAIL_UV = 10_000


@dataclass(frozen=True, eq=False)
class Glance:
    """The Fourier coefficients of each channel, and which channels do not move freely."""

    parts: Floats
    """(2, frequencies, channels): cosine and sine, whose squares add up to µV²/Hz."""
    flat: Bools
    railed: Bools


def glance_at(window: Floats, rate: float) -> Glance:
    """`window` is (samples, channels), of `length_at(rate)` samples."""
    high, low = window.max(axis=0), window.min(axis=0)
    if not ((high < _LARGEST) & (low > -_LARGEST)).all():  # false for NaN too
        window = _mended(window)
        high, low = window.max(axis=0), window.min(axis=0)
    still = high == low
    at_rail = np.maximum((window == high).sum(axis=0), (window == low).sum(axis=0))
    railed = np.where(still, np.abs(high) > _RAIL_UV, at_rail > max(4, _PINNED_SHARE * len(window)))
    parts = _basis(rate) @ (window - window[0])
    return Glance(parts.reshape(2, -1, window.shape[1]), still & ~railed, railed)


def length_at(rate: float) -> int:
    return max(1, round(SECONDS * rate))


def frequencies_at(rate: float) -> Floats:
    """Those well below half the rate, where an amplifier's filter has not begun to fall."""
    return HERTZ[0.45 * rate >= HERTZ].astype(float)


def rows_of(band: tuple[float, float], count: int) -> slice:
    """The band's place among the first `count` frequencies."""
    first, stop = HERTZ.searchsorted(band[0]), HERTZ.searchsorted(band[1], "right")
    return slice(min(int(first), count), min(int(stop), count))


def hiss_rows(count: int) -> Ints:
    """Of the first `count` frequencies, those where EEG is weak and white noise is not."""
    hertz = HERTZ[:count]
    return np.flatnonzero((hertz >= _LOWEST_HISS) & ~np.isin(hertz, _BESIDE_MAINS))


def log_power(parts: Floats) -> Floats:
    """(…, 2, frequencies, channels) -> (…, frequencies, channels)"""
    return np.log((parts * parts).sum(axis=-3) + _TINY)


def difference_powers(covariance: Floats) -> Floats:
    """(channels, channels): the power of one less the other."""
    return np.diag(covariance)[:, None] + np.diag(covariance) - 2 * covariance


def bridges(rows: Floats, share: float, limits: Floats | float = np.inf) -> list[list[int]]:
    """The pairs of channels that differ by under a `share` of what most do from their nearest.

    `rows` are parts, (any, channels). The difference must be below `limits` too, in µV²/Hz.
    """
    few = rows.shape[1] < _FEWEST_TO_BRIDGE
    if not rows.size or (few and np.ndim(limits) == 0):
        return []
    apart = difference_powers(2 * rows.T @ rows / len(rows))
    np.fill_diagonal(apart, np.inf)
    usual = np.inf if few else np.sort(apart.min(axis=1))[int(0.7 * len(apart))]
    close = apart < np.minimum(share * usual, limits)
    return np.argwhere(np.triu(close)).tolist() if close.any() else []


def _mended(window: Floats) -> Floats:
    """A few values that are no number are passed over. A channel with many is as good as flat."""
    good = np.abs(window) < _LARGEST
    mean = np.where(good, window, 0).sum(axis=0) / np.maximum(good.sum(axis=0), 1)
    return np.where(good.mean(axis=0) < 1 - _PINNED_SHARE, 0.0, np.where(good, window, mean))


@lru_cache(4)
def _basis(rate: float) -> Floats:
    """Hann-tapered cosines, then sines, blind to offset and slope."""
    length = length_at(rate)
    ticks = np.arange(length) + 0.5
    taper = np.sin(np.pi * ticks / length) ** 2
    phase = 2 * np.pi * np.outer(frequencies_at(rate), ticks) / rate
    basis = np.concatenate([np.cos(phase), np.sin(phase)]) * taper
    trends = np.linalg.qr(np.column_stack([np.ones(length), ticks]))[0]
    return (basis - basis @ trends @ trends.T) * np.sqrt(2 / (rate * (taper**2).sum()))
