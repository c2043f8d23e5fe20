"""The features: log power in three bands, along spatial patterns and whitened channels."""

from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.csp import csp_filters
from bcigui.features.spectra import NO_POWER
from bcigui.features.window import Window

BANDS = ((8, 12), (13, 20), (21, 30))
_PROJECTIONS_A_TASK = 5
_RIDGE = 0.01
_SAMPLES = 64  # a second, enough for the highest band


def spatial_filters(windows: Sequence[Window], labels: Ints) -> Floats:
    """(filters, channels): the patterns of each task against the others, then the whitening."""
    means = np.array(
        [_mean_covariance(compress(windows, labels == task)) for task in np.unique(labels)]
    )
    sides = np.eye(len(means), dtype=int)
    patterns = [csp_filters(means, side, _PROJECTIONS_A_TASK) for side in sides]
    powers, directions = np.linalg.eigh(means.mean(axis=0))
    return np.concatenate([*patterns, directions / np.sqrt(powers) @ directions.T])


def log_powers(windows: Sequence[Window], filters: Floats) -> Floats:
    """(windows, bands × filters). Window by window, so that chunks cannot change the rounding."""
    powers = np.empty((len(windows), len(BANDS), len(filters)))
    for row, window in zip(powers, windows, strict=True):
        for place, band in enumerate(BANDS):
            waves = filters @ window.band_passed(*band, _SAMPLES)
            row[place] = np.einsum("ij,ij->i", waves, waves)
    return np.log(powers.reshape(len(windows), len(BANDS) * len(filters)) + NO_POWER)


def _mean_covariance(windows: Iterable[Window]) -> Floats:
    """Every window weighs alike, or a few loud ones would choose the patterns."""
    waves = (window.band_passed(BANDS[0][0], BANDS[-1][1], _SAMPLES) for window in windows)
    total = np.asarray(sum(each @ each.T / (np.vdot(each, each) + NO_POWER) for each in waves))
    return total / np.trace(total) + _RIDGE * np.eye(len(total)) / len(total)
