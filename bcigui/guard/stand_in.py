"""Stands in for faulty electrodes, so that a model can go on without them."""

from collections.abc import Sequence

import numpy as np

from bcigui.common.arrays import Floats, rowwise_product
from bcigui.guard.glance import HERTZ
from bcigui.guard.norms import SignalNorms, band_of_each_frequency, prediction

_CYCLE_SECONDS = 37


class StandIn:
    """What the others predict of each, plus seeded noise as strong as what they cannot.

    Without that noise the channel would be too quiet, which a decoder reads as one of its tasks.
    """

    def __init__(self, norms: SignalNorms, missing: Sequence[int], rate: float) -> None:
        self._missing = list(missing)
        self._weights = prediction(norms.covariance, missing)
        errors = self._weights.copy()
        errors[self._missing, range(len(missing))] = -1
        unexplained = errors.T @ norms.covariances.astype(float) @ errors
        self._noise = _noise_like(unexplained, rate)

    def __deepcopy__(self, memo: object) -> "StandIn":
        return self  # it never changes

    def fill(self, inputs: Floats, first: int) -> None:
        """In place. `first` is the number of the first sample, which places the noise."""
        inputs[:, self._missing] = 0
        noise = self._noise.take(np.arange(first, first + len(inputs)), axis=0, mode="wrap")
        inputs[:, self._missing] = rowwise_product(inputs, self._weights) + noise


def _noise_like(covariances: Floats, rate: float) -> Floats:
    """(samples, channels), whose end joins its start. `covariances` has a density for each band."""
    length = round(_CYCLE_SECONDS * rate)
    hertz = np.fft.rfftfreq(length, 1 / rate)
    nearest = np.clip(np.round((hertz - HERTZ[0]) / 2).astype(int), 0, len(HERTZ) - 1)
    bands = np.minimum(np.array(band_of_each_frequency(len(HERTZ)))[nearest], len(covariances) - 1)
    values, vectors = np.linalg.eigh(covariances)
    roots = vectors * np.sqrt(np.maximum(values, 0))[:, None, :] @ vectors.swapaxes(1, 2)
    real, imaginary = np.random.default_rng(0).normal(size=(2, len(hertz), roots.shape[1]))
    spectrum = np.einsum("fij,fj->fi", roots[bands], real + 1j * imaginary)
    spectrum[hertz < HERTZ[0]] = 0
    return np.fft.irfft(spectrum, length, axis=0) * np.sqrt(rate * length) / 2
