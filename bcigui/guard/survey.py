"""The electrodes of a whole recording, with no model to compare with. No label is used."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.text import listed
from bcigui.features.quality import Quality
from bcigui.guard.glance import (
    BRIDGED_SHARE,
    EEG_BAND,
    SECONDS,
    bridges,
    frequencies_at,
    glance_at,
    length_at,
    log_power,
    rows_of,
)
from bcigui.recordings.channels import find_channels, is_frontal_pole
from bcigui.recordings.recording import Recording

_MOST_GLANCES = 1200
_GLANCES_AT_ONCE = 60
_FAILED_SECONDS, _FAILED_SHARE = 2.0, 0.05
_UNLIKE_ITSELF = 3.0  # in log power: 4.5 times the size
_FEWEST_CHANNELS = 4
_ALIKE_SHARE = 0.003


@dataclass(frozen=True, eq=False)
class ElectrodeSurvey:
    """Glances that are spread evenly over a recording, each standing for `seconds` of it."""

    channels: tuple[str, ...]
    seconds: float
    parts: Floats
    """(glances, 2, frequencies, channels)"""
    stuck: Bools
    """(glances, channels): flat or at the rail, while most others were not."""
    moving: Bools
    """(glances): whether most channels had a signal."""

    def has_failed(self, name: str) -> bool:
        """Whether it was stuck for so long that no model should learn from it."""
        (column,) = find_channels([name], self.channels)
        return column is not None and bool(self.stuck[:, column].mean() > _FAILED_SHARE)

    def glances_of(self, names: Sequence[str], times: Floats) -> Floats:
        """Those that end near one of these sorted times, with none of these channels stuck."""
        columns = np.array(find_channels(names, self.channels), dtype=int)
        ends = self.seconds * np.arange(len(self.parts)) + SECONDS
        near = times.searchsorted(ends + 0.1) > times.searchsorted(ends - 0.1)
        return self.parts[near & self.moving & ~self.stuck[:, columns].any(axis=1)][..., columns]

    def warnings(self, names: Sequence[str] | None = None) -> list[str]:
        """About the named channels, or all. One that is flat throughout is told of elsewhere."""
        found = find_channels(self.channels if names is None else names, self.channels)
        columns = [n for n in found if n is not None and not self.stuck[self.moving, n].all()]
        if not (columns and self.moving.any()):
            return []
        band = self.parts[self.moving, :, rows_of(EEG_BAND, self.parts.shape[2])]
        parts = band[..., columns].astype(float)
        stuck, channels = self.stuck[self.moving][:, columns], [self.channels[n] for n in columns]
        told = []
        for what, when in (
            ("flat or at the rail", stuck),
            ("noisy", _noisy(parts, stuck, channels)),
        ):
            spans = when.sum(axis=0) * self.seconds
            least = max(
                _FAILED_SECONDS, _FAILED_SHARE * (when is not stuck) * len(when) * self.seconds
            )
            if hit := [
                f"{n} for {s:.0f} s" for n, s in zip(channels, spans, strict=True) if s >= least
            ]:
                told.append(f"Electrodes that were {what}: {listed(hit)}.")
        free = np.flatnonzero(stuck.mean(axis=0) <= _FAILED_SHARE)
        if pairs := bridges(parts[..., free].reshape(-1, max(1, len(free))), share=BRIDGED_SHARE):
            joined = [f"{channels[free[a]]} with {channels[free[b]]}" for a, b in pairs]
            told.append(
                f"Bridged, as by gel, so that they carry one signal: {listed(joined)}. They can "
                "be used, but tell less. Next time, use less gel."
            )
        return told


def survey_electrodes(recording: Recording) -> ElectrodeSurvey | None:
    """None for a pattern table, or for less signal than a few glances."""
    signal = recording.signal
    length = length_at(signal.rate)
    count = recording.sample_count // length
    if signal.is_table or count < 4 or signal.rate < 32:
        return None
    every = -(-count // _MOST_GLANCES)
    shape = (-(-count // every), 2, len(frequencies_at(signal.rate)), signal.columns)
    parts, stuck = np.empty(shape, np.float32), np.empty((shape[0], signal.columns), bool)
    for first in range(0, count, _GLANCES_AT_ONCE if every == 1 else every):
        stop = min(count, first + (_GLANCES_AT_ONCE if every == 1 else 1))
        block = recording.read(first * length, stop * length)
        for row, window in enumerate(np.split(block, stop - first), first // every):
            glance = glance_at(window, signal.rate)
            parts[row], stuck[row] = glance.parts, glance.flat | glance.railed
    used = stuck[:, ~stuck.all(axis=0)]  # without those that were never connected
    moving = 2 * used.sum(axis=1) < used.shape[1]
    return ElectrodeSurvey(
        signal.channels, every * length / signal.rate, parts, stuck & moving[:, None], moving
    )


def with_likenesses(quality: list[Quality], recent: Floats, rate: float) -> list[Quality]:
    """Of the good channels, those that are bridged or all alike in the last second of `recent`."""
    good, length = [n for n, each in enumerate(quality) if each == Quality.GOOD], length_at(rate)
    if len(good) < _FEWEST_CHANNELS or len(recent) < 2 * length:
        return quality
    halves = np.split(recent[-2 * length :, good].astype(float), 2)
    parts = np.array([glance_at(half, rate).parts for half in halves])
    rows = parts[:, :, rows_of(EEG_BAND, parts.shape[2])].reshape(-1, len(good))
    if rows.size and np.var(rows - rows.mean(axis=1, keepdims=True)) < _ALIKE_SHARE * np.var(rows):
        return [Quality.ALIKE if each == Quality.GOOD else each for each in quality]
    bridged = {good[n] for pair in bridges(rows, share=BRIDGED_SHARE) for n in pair}
    return [Quality.BRIDGED if n in bridged else each for n, each in enumerate(quality)]


def _noisy(parts: Floats, stuck: Bools, names: Sequence[str]) -> Bools:
    """Far above its own quiet times, while the others were not. Blinks do not count."""
    if len(names) < _FEWEST_CHANNELS:
        return np.zeros_like(stuck)
    levels = np.where(stuck, np.nan, log_power(parts).mean(axis=1))
    rise = levels - np.nanpercentile(levels, 20, axis=0)
    rise -= np.maximum(np.median(np.nan_to_num(rise), axis=1, keepdims=True), 0)
    return (rise > _UNLIKE_ITSELF) & ~np.array([is_frontal_pole(name) for name in names])
