"""What a training tells the signal guard."""

from collections.abc import Mapping

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.cvt import class_means
from bcigui.decoders.recentred.centre import band_rows
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.layout import FeatureLayout
from bcigui.features.spectra import NO_POWER
from bcigui.guard.norms import SignalNorms, measure_norms
from bcigui.guard.survey import ElectrodeSurvey

_FEWEST_GLANCES = 16


def norms_of(
    data: TrainingSet, layout: FeatureLayout, surveys: Mapping[int, ElectrodeSurvey]
) -> SignalNorms | None:
    """Of what training did not leave out; None without raw EEG. `surveys` are by file."""
    parts = _glances(data, layout, surveys)
    if parts is None:
        return None
    if layout.sites is None:
        telling = [_telling(each[:, 0], data.labels) for each in data.spectra_by_channel()]
        return measure_norms(parts, layout.matrix, np.array(telling))
    return measure_norms(parts, layout.sites.matrix, _telling_of_sites(data))


def _glances(
    data: TrainingSet, layout: FeatureLayout, surveys: Mapping[int, ElectrodeSurvey]
) -> Floats | None:
    glances = [
        surveys[each.file].glances_of(layout.inputs, each.frames.time[each.frames.valid])
        for each in data.sessions
        if each.file in surveys
    ]
    if sum(map(len, glances)) < _FEWEST_GLANCES:
        return None
    common = min(each.shape[2] for each in glances)  # the files may differ in rate
    return np.concatenate([each[:, :, :common] for each in glances])


def _telling_of_sites(data: TrainingSet) -> Floats:
    beats = [(each, each.labelled_beats) for each in data.sessions]
    windows = np.concatenate([each.frames.window[rows] for each, rows in beats])
    labels = np.concatenate([each.cues.task[rows] for each, rows in beats])
    bands = band_rows(data.layout.frequencies)
    powers = np.empty((windows[0].waves.shape[1], len(windows), len(bands)))
    for row, window in enumerate(windows):
        powers[:, row] = (bands @ window.waves**2).T
    return np.array([_telling(site, labels) for site in powers])


def _telling(powers: Floats, labels: Ints) -> float:
    """A channel's worth, from (windows, frequencies)."""
    logs = np.log(powers + NO_POWER)
    explained = class_means(logs, labels)[labels].var(axis=0) / (logs.var(axis=0) + 1e-30)
    # Squared, since most of the small shares are luck.
    return float((explained**2).sum())
