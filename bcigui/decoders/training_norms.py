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
    glances = [
        surveys[each.file].glances_of(layout.inputs, each.frames.time[each.frames.valid])
        for each in data.sessions
        if each.file in surveys
    ]
    if sum(map(len, glances)) < _FEWEST_GLANCES:
        return None
    common = min(each.shape[2] for each in glances)  # the files may differ in rate
    parts = np.concatenate([each[:, :, :common] for each in glances])
    if layout.sites is None:
        frames, labels = data.labelled()
        return measure_norms(parts, layout.matrix, _telling(frames.spectra, labels))
    beats = [(each, np.flatnonzero(each.labelled_beats)) for each in data.sessions]
    bands = band_rows(layout.frequencies)
    powers = [(bands @ w.waves**2).T for each, rows in beats for w in each.frames.window[rows]]
    labels = np.concatenate([each.cues.task[rows] for each, rows in beats])
    return measure_norms(parts, layout.sites.matrix, _telling(np.array(powers), labels))


def _telling(powers: Floats, labels: Ints) -> Floats:
    """Each channel's worth, from (windows, channels, frequencies)."""
    logs = np.log(powers + NO_POWER).reshape(len(labels), -1)
    explained = class_means(logs, labels)[labels].var(axis=0) / (logs.var(axis=0) + 1e-30)
    # Squared, since most of the small shares are luck.
    return (explained**2).reshape(powers.shape[1], -1).sum(axis=1)
