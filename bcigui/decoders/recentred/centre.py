"""A window's features, relative to the centre around which the signal lies at present."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import ClassVar, Self

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.storable import Storable
from bcigui.decoders.riemann import upper_logarithm
from bcigui.features.waves import hertz_of

_BAND_STARTS = (8, 11, 14, 19, 25, 31)
_BAND_WEIGHT = 0.5  # beside the tangent vector
_RIDGE = 0.03
_LOUDEST = 4  # times the usual power; a louder window counts as this
_GROSS = 10
_TINY = 1e-9


@lru_cache(8)
def band_rows(frequencies: tuple[float, ...]) -> Floats:
    """(bands, rows of the waves): 1 where a row lies in a band."""
    numbers = np.searchsorted(_BAND_STARTS, hertz_of(frequencies), "right")
    return (numbers == np.unique(numbers)[:, None]).astype(float)


def feature_count(sites: int, bands: int) -> int:
    return sites * (sites + 1) // 2 + bands * sites


def feature_keys(sites: Sequence[str], bands: int) -> list[tuple[int, frozenset[str]]]:
    """What each feature is of: -1 and a pair of sites, or a band's number and one site."""
    pairs = [(-1, frozenset((one, other))) for n, one in enumerate(sites) for other in sites[n:]]
    return pairs + [(band, frozenset((site,))) for band in range(bands) for site in sites]


@dataclass(eq=False)
class Centre(Storable, kind="centre"):
    """The mean covariance R, by band, and the mean that the features have around it.

    The features of a window with covariance C are the upper triangle of log(R^-½ C R^-½), and the
    log power of each whitened site in each band. Neither depends on the signal's unit.
    """

    since: ClassVar[int] = 2
    frequencies: tuple[float, ...]
    covariances: Floats
    """(bands, sites, sites)"""
    offset: Floats
    """(features)"""

    @classmethod
    def around(cls, waves: Floats, frequencies: tuple[float, ...]) -> Self:
        """Of (windows, rows, sites), with loud ones counted down. Its offset is still zero."""
        bands, sites = len(band_rows(frequencies)), waves.shape[2]
        powers = (waves * waves).sum(axis=(1, 2))
        calm = waves[powers <= _GROSS * np.median(powers)]
        offset = np.zeros(feature_count(sites, bands))
        centre = cls(frequencies, _band_covariances(calm, frequencies), offset)
        for _ in range(2):
            centre = replace(centre, covariances=centre._clipped_covariances(waves))
        return centre

    @classmethod
    def guessed(cls, waves: Floats, frequencies: tuple[float, ...]) -> Self:
        """From one window, which says too little of how the sites go together."""
        one = cls.around(waves[None], frequencies)
        return replace(one, covariances=one.covariances * (1 + np.eye(waves.shape[1])) / 2)

    @classmethod
    def between(cls, centres: Sequence[Self]) -> Self:
        """Their mean, with each counting alike however strong its signal was."""
        powers = np.array([np.trace(each.covariances.sum(axis=0)) for each in centres])
        scaled = [each.covariances / power for each, power in zip(centres, powers, strict=True)]
        covariances = np.mean(scaled, axis=0) * np.exp(np.log(powers).mean())
        return cls(
            centres[0].frequencies, covariances, np.mean([c.offset for c in centres], axis=0)
        )

    def fits(self, frequencies: tuple[float, ...], features: int) -> bool:
        """Whether one that came from a file can centre these features."""
        if self.frequencies != frequencies or self.covariances.ndim != 3:
            return False
        bands, sites = len(band_rows(frequencies)), self.covariances.shape[1]
        return bool(
            self.covariances.shape == (bands, sites, sites)
            and self.offset.shape == (features,) == (feature_count(sites, bands),)
            and np.isfinite(self.offset).all()
            and np.isfinite(self.covariances).all()
            and np.linalg.eigvalsh(self._total)[0] > 0
        )

    def features(self, waves: Floats) -> Floats:
        """(windows, rows, sites) -> (windows, features)"""
        waves = waves.astype(float)
        white = waves @ self._whitening
        ridge = (waves * waves).sum(axis=(1, 2))[:, None, None] * self._white_ridge
        tangent = upper_logarithm(white.swapaxes(1, 2) @ white + ridge)
        powers = (band_rows(self.frequencies) @ (white * white)).reshape(len(waves), -1)
        return np.concatenate([tangent, _BAND_WEIGHT * np.log(powers + _TINY)], axis=1) - self._zero

    def unlikeness(self, covariance: Floats) -> float:
        """The deviation of the log eigenvalues between the two: 0 if they differ only in size."""
        white = self._whitening @ _ridged(covariance) @ self._whitening
        return float(np.log(np.linalg.eigvalsh(white)).std())

    def is_gross(self, waves: Floats) -> bool:
        """Whether a window is far too loud to be EEG like the rest."""
        return bool(self._loudness(waves[None])[0] > _GROSS)

    def moved(self, waves: Floats, mean_features: Floats, share: float) -> Self:
        """That share of the way to these windows, whose features had this mean."""
        step = share * (self._clipped_covariances(waves) - self.covariances)
        new = replace(self, covariances=self.covariances + step)
        # Whitening anew has already taken this much off the features.
        tangent = upper_logarithm((new._whitening @ self._total @ new._whitening)[None])[0]
        powers = new._log_powers(self.covariances) - new._log_powers(new.covariances)
        new.offset = self.offset + share * mean_features + np.concatenate([tangent, powers])
        return new

    @cached_property
    def _total(self) -> Floats:
        return _ridged(self.covariances.sum(axis=0))

    @cached_property
    def _whitening(self) -> Floats:
        values, vectors = np.linalg.eigh(self._total)
        return vectors / np.sqrt(values) @ vectors.T

    @cached_property
    def _white_ridge(self) -> Floats:
        return _RIDGE / len(self._total) * self._whitening @ self._whitening

    @cached_property
    def _zero(self) -> Floats:
        zero, powers = self.offset.copy(), self._log_powers(self.covariances)
        zero[-len(powers) :] += powers
        return zero

    def _log_powers(self, covariances: Floats) -> Floats:
        powers = (covariances @ self._whitening * self._whitening).sum(axis=1)
        return _BAND_WEIGHT * np.log(np.maximum(powers, 0) + _TINY).ravel()

    def _loudness(self, waves: Floats) -> Floats:
        white = waves @ self._whitening
        return np.einsum("wrs,wrs->w", white, white) / waves.shape[2]

    def _clipped_covariances(self, waves: Floats) -> Floats:
        gains = np.sqrt(_LOUDEST / np.maximum(self._loudness(waves), _LOUDEST))
        return _band_covariances(waves * gains[:, None, None], self.frequencies)


def _ridged(covariance: Floats) -> Floats:
    """A common average leaves one direction empty."""
    size = len(covariance)
    return covariance + _RIDGE * (np.trace(covariance) / size + 1e-300) * np.eye(size)


def _band_covariances(waves: Floats, frequencies: tuple[float, ...]) -> Floats:
    parts = (waves[:, rows > 0].reshape(-1, waves.shape[2]) for rows in band_rows(frequencies))
    return np.array([part.T.astype(float) @ part for part in parts]) / len(waves)
