"""Cross-validates decoders on the training recordings, and recommends one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.plugins import PluginError
from bcigui.common.progress import Progress, silent
from bcigui.common.text import listed
from bcigui.decoders.by_name import fit_decoder
from bcigui.decoders.cvt import class_means
from bcigui.decoders.decoder import DecoderRun
from bcigui.decoders.hierarchy.hierarchical import Hierarchy
from bcigui.decoders.model import Contrast, Model
from bcigui.decoders.training import Training
from bcigui.evaluation.hierarchy_report import HierarchyReport, report_on
from bcigui.evaluation.scores import CuedDecisions, Scores, score
from bcigui.features.spectra import normalise


@dataclass(frozen=True, eq=False)
class Comparison:
    """What a training gives: a model of each decoder that could be fitted, and how they scored."""

    models: dict[str, Model]
    scores: dict[str, Scores]
    """Empty if there were too few trials to hold any out."""
    recommended: str
    validation: str
    discrimination: Floats
    """(channels, frequencies): the share of each feature's variance that the task explains."""
    warnings: list[str]
    hierarchy: HierarchyReport | None

    def advice_on(self, name: str) -> str:
        """A sentence for the operator who is about to choose this decoder."""
        if name not in self.scores:
            return "There are too few trials to tell whether any decoder works. Record more."
        if name == "hierarchical" and self.hierarchy and not self.hierarchy.works:
            return f"Do not rely on {name}: for this subject it cannot tell the tasks from rest."
        if not self.scores[name].above_chance:
            return (
                f"{name} is no better than chance, as far as these trials can tell. Check the "
                "electrodes over the motor cortex and the mapping of events, record more runs, or "
                "try fewer or other tasks."
            )
        if name == self.recommended:
            return f"Use {name}: no other is clearly better. Confirm its score on a new recording."
        return f"{name} is better than chance, but {self.recommended} is recommended."


def held_out_decisions(
    training: Training, name: str, file: int | None = None, caution: float = 0.0
) -> list[CuedDecisions]:
    """Of one file, or all. Everything, thresholds included, is fitted anew without each fold."""
    stretches = []
    for fold in training.data.scored_folds(file):
        training.data.checkpoint()
        decoder = fit_decoder(name, training.settings, fold.training)
        for test, trace in zip(fold.unpruned_tests, fold.unpruned_traces, strict=True):
            run = DecoderRun(decoder)
            run.caution = caution
            decoded = run.push(test.frames, trace)
            stretches.append(CuedDecisions(decoded.decisions(), test.cues[decoded.is_decision]))
    return stretches


def validated_model(training: Training, name: str) -> tuple[Model, Scores | None]:
    """The model, with what cross-validation says of it, if there are trials enough for that."""
    model = training.fit(name)
    if not (stretches := held_out_decisions(training, name)):
        return model, None
    scores = score(stretches, model.tasks, model.decisions_per_second, model.scores_whole_trials)
    model.validated_accuracy = scores.balanced_accuracy
    model.contrasts = tuple(_contrasts(stretches, model.tasks))
    return model, scores


def _contrasts(stretches: list[CuedDecisions], tasks: Sequence[str]) -> Iterator[Contrast]:
    """One for each ordered pair of tasks. The cursor's steps are scaled by them."""
    rows = [(each, each.cues.counts & each.decisions.valid) for each in stretches]
    evidence = np.concatenate([each.decisions.evidence[chosen] for each, chosen in rows])
    cues = np.concatenate([each.cues.task[chosen] for each, chosen in rows])
    for first, second in permutations(np.unique(cues).tolist(), 2):
        lead = evidence[:, first] - evidence[:, second]
        high, low = lead[cues == first], lead[cues == second]
        sigma = float(np.sqrt((high.var() + low.var()) / 2)) + 1e-9
        distance, middle = float(high.mean() - low.mean()), float(high.mean() + low.mean()) / 2
        yield Contrast(tasks[first], tasks[second], distance / sigma, middle, sigma)


def compare_decoders(
    training: Training, names: Sequence[str], progress: Progress = silent, validate: bool = True
) -> Comparison:
    """The first is the one to beat. A plug-in that fails is left out, unless nothing else fits."""
    models, scores, hierarchy = {}, {}, None
    failures: dict[str, PluginError] = {}
    for number, name in enumerate(names):
        doing = f"Fitting and validating {name}" if validate else f"Fitting {name}"
        training.data.watch(progress, number / len(names), doing)
        try:
            models[name], validated = (
                validated_model(training, name) if validate else (training.fit(name), None)
            )
        except PluginError as error:
            failures[name] = error
            continue
        if validated:
            scores[name] = validated
            if isinstance(stage := models[name].decoder.evidence, Hierarchy):
                hierarchy = report_on(stage, training.data, validated)
    if not models:
        raise PluginError(" ".join(map(str, failures.values())))
    left_out = [f"{name} was left out. {error}" for name, error in failures.items()]
    recommended = _recommend(next(iter(models)), models, scores)
    return Comparison(
        models=models,
        scores=scores,
        recommended=recommended,
        validation=describe_folds(training) if validate else "Not validated.",
        discrimination=_discrimination(training),
        warnings=[*left_out, *training.warnings, *_gate_warnings(scores, training, hierarchy)],
        hierarchy=hierarchy,
    )


def unvalidated(training: Training, model: Model) -> Comparison:
    """Of a model that was added to by recordings which lack some of its tasks."""
    name, layout = model.decoder_name, model.layout
    cued = {row[2] for row in training.data.trials if not training.inputs[row[0]].at_rest}
    one_task = (
        "One task alone cannot be told from the day's drift, so only the noise was learned. Add "
        "recordings with at least two tasks."
    )
    return Comparison(
        models={name: model},
        scores={},
        recommended=name,
        validation="Not validated anew: that takes every task in the recordings that are added.",
        discrimination=np.zeros((len(layout.channels), len(layout.frequencies))),
        warnings=[*training.warnings, *[one_task] * (len(cued) == 1)],
        hierarchy=None,
    )


def describe_folds(training: Training) -> str:
    """How the scores were validated, in a sentence."""
    folds = training.data.scored_folds()
    if not folds:
        return "Not validated: that takes at least two trials of each task."
    tested = {test.file for test in folds[0].unpruned_tests}
    shared_files = tested & set(folds[0].training.trials[:, 0])
    return (
        f"Cross-validated in {len(folds)} folds of whole {'trials' if shared_files else 'files'}."
    )


def _gate_warnings(
    scores: dict[str, Scores], training: Training, hierarchy: HierarchyReport | None
) -> Iterator[str]:
    if hierarchy and not hierarchy.works:
        yield f"hierarchical: {hierarchy.verdict}"
    if hierarchy and training.data.unpruned is not training.data:
        yield (
            "hierarchical: The gate's rates and the accuracies between the tasks served to choose "
            "its settings, so they leave out what was excluded. The other scores count it."
        )
    shut = [
        name
        for name, each in scores.items()
        if (each.true_positive_rate or 0) <= (each.false_positive_rate or 0)
    ]
    if training.settings.rest_gate and shut:
        yield f"For {listed(shut)}, the gate opens no more often for the tasks than at rest."


def _recommend(first: str, models: dict[str, Model], scores: dict[str, Scores]) -> str:
    """The first decoder, unless another beats it by more than luck among several would."""
    if first not in scores:
        return first
    # A score over whole trials is of an easier problem.
    alike = [name for name in scores if not models[name].scores_whole_trials] or [first]
    best = max(alike, key=lambda name: scores[name].informedness)
    low, high = scores[best].balanced_accuracy_interval
    margin = (high - low) / 2 / (1 - scores[best].chance)
    return best if scores[best].informedness - scores[first].informedness > margin else first


def _discrimination(training: Training) -> Floats:
    labels, shares = training.data.labels, []
    for patterns in map(normalise, training.data.spectra_by_channel()):
        explained = class_means(patterns, labels)[labels].var(axis=0)
        shares.append(explained / np.maximum(patterns.var(axis=0), 1e-30))
    return np.array(shares)
