"""A wrong rate, as far as a spectrum shows it: that of training, squeezed or stretched."""

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.guard.glance import HERTZ

_RATIOS = (0.5, 0.64, 0.8, 1.25, 1.5625, 2.0)  # between the usual rates
_OTHER_SHAPE, _FITS_BETTER = 0.25, 0.4
_MAINS_BAND = (46, 64)


def is_stretched(shape: Floats, trained: Floats) -> bool:
    """Both are log spectra. Another hum does not count, but another low-pass filter may."""
    as_stated = _misfit(shape, trained, 1.0)
    return as_stated > _OTHER_SHAPE and any(
        _misfit(shape, trained, ratio) < _FITS_BETTER * as_stated for ratio in _RATIOS
    )


def _misfit(shape: Floats, trained: Floats, ratio: float) -> float:
    """The mean square between the two if one is stretched, beyond a level and a slope."""
    hertz = HERTZ[1 : len(shape)]
    known = (hertz / ratio >= hertz[0]) & (hertz / ratio <= hertz[-1])
    known &= (hertz < _MAINS_BAND[0]) | (hertz > _MAINS_BAND[1])
    errors = shape[1:][known] - np.interp(hertz[known] / ratio, hertz, trained[1:])
    slope = np.log(hertz[known]) - np.log(hertz[known]).mean()
    errors -= errors.mean() + slope * (errors @ slope) / (slope @ slope)
    return float((errors**2).mean())
