"""Cross-validates decoders on the training recordings, and recommends one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.progress import Progress, silent
from bcigui.decoders.cvt import class_means
from bcigui.decoders.decoder import DecoderRun
from bcigui.decoders.model import Model
from bcigui.decoders.presets import make_decoder
from bcigui.decoders.training import Training
from bcigui.evaluation.scores import CuedDecisions, Scores, score
from bcigui.features.spectra import normalise
from bcigui.recordings.recording import PATTERN_RATE


@dataclass(frozen=True, eq=False)
class Comparison:
    models: dict[str, Model]
    scores: dict[str, Scores]
    """Empty if there were too few trials to hold any out."""
    recommended: str
    validation: str
    discrimination: Floats
    """(channels, frequencies): the share of each feature's variance that the task explains."""
    warnings: list[str]

    def advice_on(self, name: str) -> str:
        if name not in self.scores:
            return "There are too few trials to tell whether any decoder works. Record more."
        if not self.scores[name].above_chance:
            return (
                f"{name} is no better than chance, as far as these trials can tell. Check the "
                "electrodes over the motor cortex and the mapping of events, record more runs, or "
                "try fewer or other tasks."
            )
        if name == self.recommended:
            return f"Use {name}: no other is clearly better. Confirm its score on a new recording."
        return f"{name} is better than chance, but {self.recommended} is recommended."


def cross_validate(training: Training, name: str) -> Scores | None:
    """Everything, thresholds included, is fitted anew without each fold."""
    stretches = []
    for fold in training.data.folds:
        training.data.checkpoint()
        decoder = make_decoder(name, training.settings).fit(fold.training)
        for test in fold.tests:
            decoded = DecoderRun(decoder).push(test.frames)
            stretches.append(CuedDecisions(decoded.decisions(), test.cues[decoded.is_decision]))
    if not stretches:
        return None
    return score(stretches, training.data.tasks, PATTERN_RATE / decoder.supervisor.period)


def compare_decoders(
    training: Training, names: Sequence[str], progress: Progress = silent
) -> Comparison:
    models, scores = {}, {}
    for number, name in enumerate(names):
        training.data.watch(progress, number / len(names), f"Fitting and validating {name}")
        models[name] = training.fit(name)
        if validated := cross_validate(training, name):
            scores[name] = validated
            models[name].validated_accuracy = validated.balanced_accuracy
    recommended = _recommend(names[0], scores)
    return Comparison(
        models=models,
        scores=scores,
        recommended=recommended,
        validation=describe_folds(training),
        discrimination=_discrimination(training),
        warnings=training.warnings,
    )


def describe_folds(training: Training) -> str:
    folds = training.data.folds
    if not folds:
        return "Not validated: that takes at least two trials of each task."
    shared_files = {test.file for test in folds[0].tests} & set(folds[0].training.trials[:, 0])
    return (
        f"Cross-validated in {len(folds)} folds of whole {'trials' if shared_files else 'files'}."
    )


def _recommend(first: str, scores: dict[str, Scores]) -> str:
    """The first decoder, unless another beats it by more than luck among several would."""
    if first not in scores:
        return first
    best = max(scores, key=lambda name: scores[name].informedness)
    low, high = scores[best].balanced_accuracy_interval
    margin = (high - low) / 2 / (1 - scores[best].chance)
    return best if scores[best].informedness - scores[first].informedness > margin else first


def _discrimination(training: Training) -> Floats:
    frames, labels = training.data.labelled()
    patterns = normalise(frames.spectra)
    explained = class_means(patterns, labels)[labels].var(axis=0)
    return (explained / np.maximum(patterns.var(axis=0), 1e-30)).reshape(frames.spectra.shape[1:])
