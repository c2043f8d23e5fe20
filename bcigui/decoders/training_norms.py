"""What a training tells the signal guard."""

from collections.abc import Mapping

import numpy as np

from bcigui.decoders.cvt import class_means
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.spectra import NO_POWER
from bcigui.guard.norms import SignalNorms, measure_norms
from bcigui.guard.survey import ElectrodeSurvey

_FEWEST_GLANCES = 16


def norms_of(data: TrainingSet, surveys: Mapping[int, ElectrodeSurvey]) -> SignalNorms | None:
    """Of what training did not leave out; None without raw EEG. `surveys` are by file."""
    layout = data.layout
    glances = [
        surveys[each.file].glances_of(layout.inputs, each.frames.time[each.frames.valid])
        for each in data.sessions
        if each.file in surveys
    ]
    if sum(map(len, glances)) < _FEWEST_GLANCES:
        return None
    common = min(each.shape[2] for each in glances)  # the files may differ in rate
    frames, labels = data.labelled()
    logs = np.log(frames.spectra + NO_POWER).reshape(len(labels), -1)
    explained = class_means(logs, labels)[labels].var(axis=0) / (logs.var(axis=0) + 1e-30)
    # Squared, since most of the small shares are luck.
    telling = (explained**2).reshape(len(layout.channels), -1).sum(axis=1)
    return measure_norms(np.concatenate([g[:, :, :common] for g in glances]), layout, telling)
