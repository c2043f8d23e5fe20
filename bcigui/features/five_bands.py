"""The features of Le Pavec 2008: each channel's power in five bands, divided by their sum."""

from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.features.frames import Frames
from bcigui.features.spectra import Welch, normalise
from bcigui.features.window import Window

BANDS = ((4, 7), (8, 12), (13, 17), (18, 26), (27, 35))


def five_band_features(frames: Frames, table_frequencies: tuple[float, ...] | None) -> Floats:
    """Of frames on the beat. A pattern table gives those of the bands that it reaches."""
    if table_frequencies:
        return normalise(_band_means(frames.spectra, np.array(table_frequencies)))
    return normalise(np.array([_of_window(window) for window in frames.window]))


def _of_window(window: Window) -> Floats:
    hertz = np.arange(BANDS[0][0], BANDS[-1][1] + 1)
    return window.remembered(
        "five bands", lambda: _band_means(_welch(window.rate)(window.samples), hertz)
    )


@lru_cache(4)
def _welch(rate: float) -> Welch:
    return Welch(rate, range(BANDS[0][0], BANDS[-1][1] + 1))


def _band_means(spectra: Floats, hertz: Floats | Ints) -> Floats:
    members = [(hertz >= low) & (hertz <= high) for low, high in BANDS]
    # A band of the table that lies outside all five would leave nothing.
    members = [member for member in members if member.any()] or [hertz > 0]
    return np.stack([spectra[..., member].mean(axis=-1) for member in members], axis=-1)
