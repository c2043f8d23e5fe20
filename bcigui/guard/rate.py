"""A wrong rate, as far as a spectrum shows it: that of training, squeezed or stretched."""

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.guard.glance import HERTZ

_RATIOS = (0.5, 0.64, 0.8, 1.25, 1.5625, 2.0)  # between the usual rates
_OTHER_SHAPE, _FITS_BETTER = 0.25, 0.4
_OTHER_LEVEL, _RHYTHMS_WORSE = 1.5, 1.5
_TOP_OF_RHYTHMS = 30
_MAINS_BAND = (46, 64)


def is_stretched(shape: Floats, trained: Floats) -> bool:
    """Both are log spectra. Another hum does not count, but another low-pass filter may."""
    as_stated = _misfit(shape, trained, 1.0)
    return as_stated > _OTHER_SHAPE and any(
        _misfit(shape, trained, ratio) < _FITS_BETTER * as_stated
        and _is_the_same_eeg(shape, trained, ratio)
        for ratio in _RATIOS
    )


def _is_the_same_eeg(shape: Floats, trained: Floats, ratio: float) -> bool:
    """A muscle or a filter can bend the top of the spectrum as another rate would.

    But another rate adds no power, and it moves the rhythms below as well.
    """
    hertz, errors = _errors(shape, trained, ratio)
    low = hertz <= _TOP_OF_RHYTHMS
    unmoved = (shape[1:] - trained[1:])[HERTZ[1:].searchsorted(hertz[low])]
    return bool(
        abs(errors.mean()) < _OTHER_LEVEL and errors[low].var() < _RHYTHMS_WORSE * unmoved.var()
    )


def _misfit(shape: Floats, trained: Floats, ratio: float) -> float:
    """The mean square between the two if one is stretched, beyond a level and a slope."""
    hertz, errors = _errors(shape, trained, ratio)
    slope = np.log(hertz) - np.log(hertz).mean()
    errors -= errors.mean() + slope * (errors @ slope) / (slope @ slope)
    return float((errors**2).mean())


def _errors(shape: Floats, trained: Floats, ratio: float) -> tuple[Floats, Floats]:
    """The frequencies that can be compared, and how far `shape` lies above the stretched one."""
    hertz = HERTZ[1 : len(shape)].astype(float)
    known = (hertz / ratio >= hertz[0]) & (hertz / ratio <= hertz[-1])
    known &= (hertz < _MAINS_BAND[0]) | (hertz > _MAINS_BAND[1])
    stretched = np.interp(hertz[known] / ratio, hertz, trained[1:]) - np.log(ratio)
    return hertz[known], shape[1:][known] - stretched
