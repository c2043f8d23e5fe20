"""One glance against training. Levels are natural logarithms of power: 2.2 is thrice the size."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.features.layout import FeatureLayout
from bcigui.features.quality import Quality
from bcigui.guard.faults import Fault
from bcigui.guard.glance import (
    EEG_BAND,
    HERTZ,
    Glance,
    bridges,
    difference_powers,
    hiss_rows,
    log_power,
    rows_of,
)
from bcigui.guard.norms import SignalNorms, middle, precision, spread_of
from bcigui.guard.rate import is_stretched

# Untouched runs pass these at times, as when a muscle tenses. docs/safety.md says how often.
_STRONG, _WEAK, _HISS, _UNEXPLAINED, _TONE = 1.5, -1.4, 1.0, 1.8, 2.6
_UNEXPLAINED_FLOOR = 2.1  # with the frequencies above the band, which muscles reach too
_ALL_STRONG, _ALL_WEAK, _UNIT, _APART = 1.55, -1.35, 9.0, 2.5
_BRIDGED_SINCE = 0.05
_BRIDGED_SURELY = 0.003
_WITHOUT_NORMS = 1.25  # times the limits, as the spatial filter blurs the channels
_WEAK_AMONG, _RAISED = -1.6, 0.2  # of a weak channel, where there are no norms
_WELCH_MEDIAN = 0.43  # how far that lies above the mean log power of a glance
_FEWEST_TO_COMPARE = 4


class Comparison(NamedTuple):
    """What one glance shows."""

    suspects: list[Fault]
    """Those of the whole signal, or else those of single channels."""
    shape: Floats | None = None
    """The spectrum of the channels' differences, if there are norms and enough channels."""


class Comparer:
    """Says what looks wrong in a glance. An old model has no norms, but its tasks' spectra."""

    def __init__(
        self, layout: FeatureLayout, norms: SignalNorms | None, spectra: Floats | None, count: int
    ) -> None:
        """`count` is the number of frequencies in a glance."""
        self._layout, self._norms, self._names = layout, norms, layout.inputs
        self._count = min(count, len(norms.levels)) if norms else count
        self._band, self._hiss = rows_of(EEG_BAND, self._count), hiss_rows(self._count)
        self._decoded_levels: Floats | None = None
        if norms:
            self._distances = difference_powers(norms.covariances[1:].astype(float).mean(axis=0))
        elif spectra is not None:
            self._decoded_inputs = np.array([self._names.index(name) for name in layout.channels])
            known = np.isin(layout.frequencies, HERTZ[:count])
            self._rows = HERTZ.searchsorted(np.array(layout.frequencies)[known])
            if known.any():
                levels = np.log(spectra + 1e-24).mean(axis=0).T[known]
                self._decoded_levels = levels - _WELCH_MEDIAN

    def __deepcopy__(self, memo: object) -> "Comparer":
        return self  # it never changes

    def compare(self, glance: Glance, ignored: Collection[str]) -> Comparison:
        """The `ignored` channels are neither judged nor compared with."""
        names, parts = self._names, glance.parts[:, : self._count]
        watched = np.array([name not in ignored for name in names])
        stuck = (glance.flat | glance.railed) & watched
        if not watched.any():
            return Comparison([])
        if (stuck == watched).all():
            railed = glance.railed[watched].mean() > 0.5
            return Comparison([Fault(Quality.RAILED if railed else Quality.FLAT)])
        found = [
            Fault(Quality.RAILED if glance.railed[n] else Quality.FLAT, (names[n],))
            for n in np.flatnonzero(stuck)
        ]
        free = watched & ~stuck
        if self._norms is None:
            return Comparison(found + self._against_spectra(parts, free))
        shape = spread_of(parts[:, :, free]) if free.sum() >= _FEWEST_TO_COMPARE else None
        return Comparison(found + self._against_norms(self._norms, parts, free, shape), shape)

    def rate_is_off(self, shape: Floats) -> bool:
        """Whether the spectrum is unlike training's, and another rate would explain that."""
        if self._norms is None or self._count < 12:
            return False
        return is_stretched(shape, self._norms.spread[: self._count])

    def _against_norms(
        self, norms: SignalNorms, parts: Floats, free: Bools, shape: Floats | None
    ) -> list[Fault]:
        columns, band = np.flatnonzero(free), self._band
        names, own = [self._names[n] for n in columns], parts[:, :, columns]
        change = log_power(own) - norms.levels[: self._count, columns]
        common = float(middle(change[band].mean(axis=0)))
        rows = own[:, band].reshape(-1, len(columns))
        limits = _BRIDGED_SINCE * self._distances[np.ix_(columns, columns)]
        bridged = [
            Fault(Quality.BRIDGED, (names[a], names[b]))
            for a, b in bridges(rows, _BRIDGED_SINCE, limits)
        ]
        if shape is None:
            least = min(change[band].mean(axis=0), key=abs)  # all, only if each has changed
            return _of_the_whole(least, least) or _of_levels(names, change[band]) + bridged
        apart = float((shape[band] - norms.spread[band]).mean())
        if whole := _of_the_whole(common, apart):
            return whole
        change -= middle(change)[:, None]
        found = _of_levels(names, change[band])
        # Beside a worse fault, hiss is too slight to give up one more electrode for.
        if self._hiss.size and not bridged and all(each.cause == Quality.TONE for each in found):
            hiss = change[self._hiss].mean(axis=0)
            # White noise can pass for a tone where training was quiet, but it lifts every row.
            if toned := [names.index(each.channels[0]) for each in found]:
                hiss[toned] = np.quantile(change[self._hiss][:, toned], 0.2, axis=0)
            found += self._hissing(norms, parts, free, hiss)
        return found + bridged

    def _hissing(self, norms: SignalNorms, parts: Floats, free: Bools, hiss: Floats) -> list[Fault]:
        """Weaker noise shows in what the other channels cannot explain of one."""
        if hiss.max() < _HISS:
            return []
        columns = np.flatnonzero(free)
        errors, expected = _unexplained(norms, tuple(columns.tolist()))
        left = ((parts[:, self._hiss][:, :, columns] @ errors) ** 2).mean(axis=0) / expected
        in_band = self._hiss < self._band.stop
        rises = np.log(np.array([left[in_band].mean(axis=0), left.mean(axis=0)]) + 1e-24)
        excess = (rises.T - middle(rises) - (_UNEXPLAINED, _UNEXPLAINED_FLOOR)).max(axis=1)
        worst = int(np.where(hiss < _HISS, -np.inf, excess).argmax())
        return [Fault(Quality.NOISY, (self._names[columns[worst]],))] * bool(excess[worst] > 0)

    def _against_spectra(self, parts: Floats, free: Bools) -> list[Fault]:
        columns, layout = np.flatnonzero(free), self._layout
        names = [self._names[n] for n in columns]
        rows = parts[:, self._band][:, :, columns].reshape(-1, len(columns))
        found = [
            Fault(Quality.BRIDGED, (names[a], names[b]))
            for a, b in bridges(rows, share=_BRIDGED_SURELY)
        ]
        own = parts[:, self._band if self._decoded_levels is None else self._rows]
        raw = log_power(own).mean(axis=0)
        among = raw - middle(raw[free])
        # One wild channel would spread to all the others through the spatial filter.
        wild = free & (among > 2 * _STRONG * _WITHOUT_NORMS) & (len(columns) >= _FEWEST_TO_COMPARE)
        noisy = [Fault(Quality.NOISY, (self._names[n],)) for n in np.flatnonzero(wild)]
        if self._decoded_levels is None:  # a ready-made model has only the channels to compare
            return found + noisy
        if (left_out := wild | ~free).any():
            own = np.where(left_out, own[:, :, ~left_out].mean(axis=2, keepdims=True), own)
        filtered = own @ layout.matrix
        change = log_power(filtered) - self._decoded_levels
        common = float(middle(change.mean(axis=0)))
        if abs(common) > _WITHOUT_NORMS * _ALL_STRONG:
            alike = common < 0 < middle(raw[free]) - self._decoded_levels.mean() - _ALL_WEAK
            return [Fault(Quality.ALIKE)] if alike else _of_the_whole(common, common)
        inputs = self._decoded_inputs
        weak = np.zeros(len(inputs), dtype=bool)
        if len(inputs) >= _FEWEST_TO_COMPARE:
            shared = middle(change)[:, None]
            change -= shared
            # The filter fills a weak channel in from the others. But one that was always weak,
            # as beside the reference, would be far too strong if it were raised to their size.
            lacking = (np.exp(-among[inputs] / 2) - 1) * layout.matrix[inputs, range(len(inputs))]
            raised = log_power(filtered + lacking * own[:, :, inputs]) - self._decoded_levels
            weak = (among[inputs] < _WEAK_AMONG) & ((raised - shared).mean(axis=0) < _RAISED)
        # One that was noisy in training, and is now like the others, is not too weak.
        mended = (change.mean(axis=0) < 0) & (among[inputs] > _WEAK / 2)
        judged = ~left_out[inputs] & ~weak & ~(mended & (len(columns) >= _FEWEST_TO_COMPARE))
        decoded = [self._names[n] for n in inputs[judged]]
        found += _of_levels(decoded, change[:, judged] / _WITHOUT_NORMS, told=False)
        found += [Fault(Quality.WEAK, (self._names[n],)) for n in inputs[weak & ~left_out[inputs]]]
        return found + noisy


def _of_the_whole(common: float, apart: float) -> list[Fault]:
    """`common` is the change of the channels' level, and `apart` that of their differences."""
    if abs(common) > _UNIT and abs(apart) > _UNIT:
        return [Fault(Quality.WRONG_UNIT, times=float(np.exp(common)))]
    if common - apart > _APART:
        return [Fault(Quality.ALIKE if apart < _ALL_WEAK else Quality.REFERENCE)]
    if min(2 * common, apart) > _ALL_STRONG or max(2 * common, apart) < _ALL_WEAK:
        cause = Quality.STRONG if common > 0 else Quality.WEAK
        return [Fault(cause, times=float(np.exp(common)))]
    return []


def _of_levels(names: list[str], change: Floats, told: bool = True) -> list[Fault]:
    """`change` is (frequencies of the EEG's band, channels). Without `told`, sizes are unsure."""
    levels, found = change.mean(axis=0), []
    tones = change - np.maximum(middle(change.T), 0)
    for n in np.flatnonzero((levels > _STRONG) | (levels < _WEAK)).tolist():
        tilt = np.subtract(*(half.mean() for half in np.array_split(change[:, n], 2)[::-1]))
        cause = Quality.NOISY if tilt > 1 else Quality.STRONG
        times = float(np.exp(levels[n])) if told else None
        found.append(Fault(Quality.WEAK if levels[n] < 0 else cause, (names[n],), times))
    for row, n in np.argwhere(tones > _TONE).tolist():
        if tones[row, n] >= tones[:, n].max() - 1:  # a tone may lie between two rows
            hertz = EEG_BAND[0] + 2.0 * row if told else None
            times = float(np.exp(change[row, n])) if told else None
            found.append(Fault(Quality.TONE, (names[n],), times, hertz))
    return found


@lru_cache(4)
def _unexplained(norms: SignalNorms, columns: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The matrix that gives what the others do not predict of each, and that part's usual power."""
    among = np.ix_(columns, columns)
    covariance = norms.covariances[-2:].astype(float).mean(axis=0)[among]  # from 26 to 42 Hz
    inverse = precision(covariance)
    errors = inverse / np.diag(inverse)
    return errors, np.einsum("ic,ij,jc->c", errors, covariance, errors) + 1e-24
