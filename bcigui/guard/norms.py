"""What the signal was like in training. A model keeps it, and the guard compares with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.storable import Storable
from bcigui.guard.glance import EEG_BAND, HERTZ, log_power, rows_of

BANDS = ((4, 6), (8, 12), (14, 18), (20, 24), (26, 32), (34, 42))
_USUAL_SHARE = 0.8  # of the glances; the others are left out as possible artefacts
_RIDGE = 1e-3


@dataclass(eq=False)
class SignalNorms(Storable, kind="signal-norms"):
    """Of the channels that a model reads, before its spatial filter."""

    since: ClassVar[int] = 2
    levels: Floats
    """(frequencies, inputs): the usual log power of a glance."""
    spread: Floats
    """(frequencies): the same of how far the channels lie apart."""
    covariances: Floats
    """(bands, inputs, inputs), in µV²/Hz."""
    importance: Floats
    """(inputs): each one's share in what tells the tasks apart, if no other can stand in for it."""

    @property
    def covariance(self) -> Floats:
        """Over the whole of the EEG's band, with each part of it weighing alike."""
        parts = self.covariances[1:].astype(float)
        return (parts / np.trace(parts, axis1=1, axis2=2)[:, None, None]).sum(axis=0)


def measure_norms(parts: Floats, matrix: Floats, telling: Floats) -> SignalNorms:
    """`parts` are the glances of the inputs; `telling` is the worth of each column of `matrix`."""
    logs = np.array([log_power(each.astype(float)) for each in parts])  # one by one, for memory
    loudest = logs[:, rows_of(EEG_BAND, logs.shape[1])].mean(axis=1)
    loudest = (loudest - np.median(loudest, axis=0)).max(axis=1)
    usual = loudest <= np.quantile(loudest, _USUAL_SHARE)
    covariances = []
    for band in BANDS:
        if (rows := parts[usual, :, rows_of(band, logs.shape[1])]).size:
            rows = rows.reshape(-1, parts.shape[-1]).astype(float)
            covariances.append(2 * rows.T @ rows / len(rows))
    levels = np.median(logs, axis=0) + (logs[usual] - np.median(logs, axis=0)).mean(axis=(0, 1))
    spread = np.mean([spread_of(parts[n].astype(float)) for n in np.flatnonzero(usual)], axis=0)
    norms = SignalNorms(levels, spread, np.array(covariances, dtype=np.float32), np.empty(0))
    norms.importance = _importance(norms.covariance, matrix, telling)
    return norms


def middle(values: Floats) -> Floats:
    """The median along the last axis, far sooner than numpy's for a few values."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2


def spread_of(parts: Floats) -> Floats:
    """The middle channel's log power at each frequency, less what all channels share."""
    return middle(log_power(parts - middle(parts)[..., None]))


def prediction(covariance: Floats, missing: Sequence[int]) -> Floats:
    """(inputs, missing): the weights that best give those channels from all the others."""
    good = np.setdiff1d(np.arange(len(covariance)), missing)
    weights = np.zeros((len(covariance), len(missing)))
    among = _ridged(covariance)[np.ix_(good, good)]
    weights[good] = np.linalg.solve(among, covariance[good][:, list(missing)])
    return weights


def precision(covariance: Floats) -> Floats:
    """The inverse, which bridged channels must not make singular."""
    return np.linalg.inv(_ridged(covariance))


def band_of_each_frequency(count: int) -> list[int]:
    """The number of the band that holds each of the first `count` frequencies, or the last."""
    tops = [high for _, high in BANDS[:-1]]
    return np.searchsorted(tops, HERTZ[:count]).tolist()


def _ridged(covariance: Floats) -> Floats:
    return covariance + _RIDGE * np.median(np.diag(covariance)) * np.eye(len(covariance))


def _importance(covariance: Floats, matrix: Floats, telling: Floats) -> Floats:
    """What the others cannot predict of an input, as a share of each channel that is decoded."""
    own = 1 / np.diag(precision(covariance))
    decoded = np.einsum("ic,ij,jc->c", matrix, covariance, matrix)
    shares = np.minimum(own[:, None] * matrix**2 / (decoded + 1e-30), 1.0)
    return shares @ (telling / (telling.sum() or 1.0))
