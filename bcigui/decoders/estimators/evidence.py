"""The evidence of a plug-in's classifier, which is stored as all that it was fitted on."""

import pickle
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any, ClassVar

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.plugins import PluginError
from bcigui.common.text import listed
from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.estimator_decoder import EstimatorDecoder
from bcigui.decoders.estimators.classifier import Classifier, probes, seeded
from bcigui.decoders.seam import DECODERS, blaming
from bcigui.decoders.stages import Weigh
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import WindowEvidence
from bcigui.features.frames import Frames
from bcigui.features.spectra import NO_POWER

_MOST_BYTES = 32 * 2**20  # of examples. They go into the model, and with it into each recording.
_TOLERANCE = 0.02  # of the scores' spread; another computer rounds otherwise
_LIBRARIES = ("scikit-learn", "pyriemann", "numpy", "scipy")


@dataclass(eq=False)
class EstimatorEvidence(WindowEvidence, kind="estimator"):
    """Holds no classifier in a file: that is made by the plug-in, and fitted again on loading."""

    since: ClassVar[int] = 2
    plugin: str
    input: str
    seed: int = 0
    samples_: int = field(init=False)
    """The length of a window in training. One at another rate is resampled to it."""
    examples_: Floats = field(init=False)
    labels_: Ints = field(init=False)
    parameters_: dict[str, Any] = field(init=False)
    probed_: Floats = field(init=False)
    """The scores of `probes(examples_)`, by which another fit is known to be the same."""
    software_: tuple[str, ...] = field(init=False)

    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None:
        """Fits twice, so that a classifier that no file could restore is refused now."""
        self.samples_ = 0 if training.layout.is_table else len(frames.window[0].samples)
        rows = _thinned(labels, _MOST_BYTES // self._examples(frames[:1]).nbytes)
        self.examples_, self.labels_ = self._examples(frames[rows]), labels[rows]
        self._classifier: Classifier | None = self._fitted({})
        self.parameters_ = self._classifier.parameters
        if training.is_fold:  # never stored, and a validation keeps dozens
            self.examples_ = self.examples_[:0].copy()
            return
        self.probed_, self.software_ = self._probe(self._classifier), _software(self.plugin)
        training.checkpoint()
        if not all(map(self._is_the_same, (self._classifier, self._fitted(self.parameters_)))):
            raise PluginError(
                f"The decoder '{self.plugin}' answers otherwise each time it is fitted or asked, "
                "so no saved model or replay would agree. Its author must take all randomness from "
                "a 'random_state' parameter, and use it only in fit."
            )

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        self._ready()
        return super().start(analysis)

    def weigh(self, frames: Frames) -> Floats:
        classifier, examples = self._ready(), self._examples(frames)
        with blaming(self.plugin):
            return classifier.scores(examples)

    def __getstate__(self) -> dict[str, Any]:
        """Between our own processes the classifier goes along if it can, which spares a fit."""
        state = vars(self).copy()
        if classifier := state.pop("_classifier", None):
            state["_pickled"] = b""
            with suppress(Exception):  # it may hold a lambda
                state["_pickled"] = pickle.dumps(classifier)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if (pickled := vars(self).pop("_pickled", None)) is not None:
            with suppress(Exception):
                self._classifier = pickle.loads(pickled)
            with suppress(PluginError):  # `start` raises it again, where it can be told
                self._ready()

    def _examples(self, frames: Frames) -> Floats:
        """In single precision, as they are stored."""
        if self.input == "spectra":
            examples = np.log(frames.spectra.reshape(len(frames), -1) + NO_POWER)
        elif self.input == "windows":
            examples = np.array([w.band_passed(*self.band_, self.samples_) for w in frames.window])
        else:
            examples = self.covariances(frames)
        return examples.astype(np.float32)

    def _ready(self) -> Classifier:
        """The classifier, which after loading is first fitted again and checked."""
        if classifier := getattr(self, "_classifier", None):
            return classifier
        DECODERS.load(self.plugin)
        try:
            classifier = self._fitted(self.parameters_)
        except PluginError as error:
            if _software(self.plugin) == self.software_:
                raise
            raise self._changed() from error
        if not self._is_the_same(classifier):
            raise self._changed()
        self._classifier = classifier
        return classifier

    def _fitted(self, parameters: dict[str, Any]) -> Classifier:
        declared = DECODERS.load(self.plugin)
        if not isinstance(declared, EstimatorDecoder) or declared.input != self.input:
            raise self._changed()
        with blaming(self.plugin), seeded(self.seed):
            return Classifier(declared.make(), self.examples_, self.labels_, self.seed, parameters)

    def _probe(self, classifier: Classifier) -> Floats:
        with blaming(self.plugin):
            return classifier.scores(probes(self.examples_))

    def _is_the_same(self, classifier: Classifier) -> bool:
        difference = np.abs(self._probe(classifier) - self.probed_).max()
        return bool(difference <= _TOLERANCE * self.probed_.std() + 1e-9)

    def _changed(self) -> PluginError:
        now = _software(self.plugin)
        if others := [each for each in self.software_ if each not in now]:
            remedy = f"Install {listed(others)}, as it was trained with"
        else:
            remedy = "Put the plug-in's code back as it was"
        return PluginError(
            f"The decoder '{self.plugin}' or a library of it has changed, and no longer decides as "
            f"it did when this model was trained. {remedy}, or train again."
        )


def _thinned(labels: Ints, most: int) -> Ints:
    """The rows to keep, in order. A task with more than its share is thinned evenly."""
    by_task = [np.flatnonzero(labels == task) for task in np.unique(labels)]
    if len(labels) > most:
        share = max(2, most // len(by_task))
        by_task = [
            rows[np.linspace(0, len(rows) - 1, min(share, len(rows))).astype(int)]
            for rows in by_task
        ]
    return np.sort(np.concatenate(by_task))


def _software(plugin: str) -> tuple[str, ...]:
    """The names and versions of the plug-in's package and of the usual libraries."""
    found = [DECODERS.package_of(plugin)]
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):  # a bundle may carry no metadata
            found.append(f"{name} {metadata.version(name)}")
    return tuple(filter(None, found))
