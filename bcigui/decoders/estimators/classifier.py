"""Somebody else's classifier, fitted so that it can be fitted alike again, and asked for scores."""

import math
import random
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError

_METHODS = ("predict_proba", "decision_function", "predict")
# They do not shape a decision, and `memory` would let a file name a folder of pickles.
_NOT_STORED = ("memory", "n_jobs", "verbose")
_FLOORS = (1e-12, 1e-2)
_LARGEST_SCORE = 1e6
_EVIDENCE_OF_A_VOTE = 3.0
_PROBES = 48
_GLOBAL_SEED = threading.RLock()


class Classifier:
    """Gives scores like log-likelihoods, by whichever method the estimator has."""

    def __init__(
        self, estimator: Any, examples: Floats, labels: Ints, seed: int, stored: Mapping[str, Any]
    ) -> None:
        """Fits the estimator. `labels` hold every number below the count of tasks.

        `stored` are the `parameters` of an earlier fit, which count above the estimator's own.
        """
        if not (hasattr(estimator, "fit") and any(hasattr(estimator, m) for m in _METHODS)):
            raise BciguiError(f"{type(estimator).__name__} is no classifier with fit and predict")
        _set_parameters(estimator, seed, stored)
        self.parameters = _plain_parameters(estimator)
        estimator.fit(examples.astype(float), labels.copy())
        self._estimator, self._tasks = estimator, int(labels.max()) + 1
        # An SVC set to 'ovo' has a column for each pair of tasks.
        unusable = "decision_function" if "ovo" in self.parameters.values() else ""
        self._method = next(m for m in _METHODS if m != unusable and hasattr(estimator, m))
        classes = getattr(estimator, "classes_", None)
        self._order = np.arange(self._tasks) if classes is None else np.argsort(classes)
        self._floor = _FLOORS[1]
        if self._method == "predict_proba":
            # A forest's 0 means less than one tree, and a Gaussian's means less than 1e-300.
            shares = self._answers(probes(examples))
            self._floor = float(np.clip(shares[shares > 0].min(initial=1) / 2, *_FLOORS))

    def scores(self, examples: Floats) -> Floats:
        """(examples, tasks): larger is likelier."""
        answers = self._answers(examples)
        if self._method == "predict_proba":
            return np.log(np.clip(answers, 0, 1) + self._floor)
        return np.clip(answers, -_LARGEST_SCORE, _LARGEST_SCORE)

    def _answers(self, examples: Floats) -> Floats:
        # One at a time. In a batch, an answer could depend on the chunk's size or on the future.
        return np.array([self._answer(example[None].astype(float)) for example in examples])

    def _answer(self, example: Floats) -> Floats:
        """A number for each task, in the tasks' order, for a batch of one example."""
        answer = np.asarray(getattr(self._estimator, self._method)(example), dtype=float).ravel()
        if np.isnan(answer).any():
            raise BciguiError(f"its {self._method} gave NaN")
        if self._method == "predict":
            if len(answer) != 1 or answer[0] not in range(self._tasks):
                raise BciguiError(f"its predict gave {answer[:5]}, which is no task's number")
            return _EVIDENCE_OF_A_VOTE * np.eye(self._tasks)[int(answer[0])]
        if self._method == "decision_function" and (len(answer), self._tasks) == (1, 2):
            answer = answer * [-0.5, 0.5]
        if len(answer) != self._tasks:
            raise BciguiError(f"its {self._method} gave {len(answer)} for {self._tasks} tasks")
        return answer[self._order]


def probes(examples: Floats) -> Floats:
    """Midway between examples, since those themselves may simply have been memorised."""
    rows = np.linspace(0, len(examples) - 1, _PROBES).astype(int)
    return (examples[rows] + examples[np.roll(rows, _PROBES // 2 - 1)]) / 2


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """For randomness that has no `random_state`. The global generators are put back afterwards."""
    with _GLOBAL_SEED:
        before = random.getstate(), np.random.get_state()  # noqa: NPY002
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002
        try:
            yield
        finally:
            random.setstate(before[0])
            np.random.set_state(before[1])  # noqa: NPY002


def _set_parameters(estimator: Any, seed: int, stored: Mapping[str, Any]) -> None:
    """Seeds each `random_state` that is open, and puts the stored values back."""
    changes = {
        name: seed
        for name, value in _parameters(estimator).items()
        if name.rpartition("__")[2] == "random_state" and not isinstance(value, int)
    }
    for name, value in _plain_parameters(estimator).items():
        if name in stored and _is_plain(stored[name]) and stored[name] != value:
            changes[name] = stored[name]
    if changes:
        estimator.set_params(**changes)


def _parameters(estimator: Any) -> dict[str, Any]:
    return estimator.get_params() if hasattr(estimator, "set_params") else {}


def _plain_parameters(estimator: Any) -> dict[str, Any]:
    """Those that a model file holds. Objects and functions come from the plug-in each time."""
    return {
        name: value
        for name, value in _parameters(estimator).items()
        if _is_plain(value) and name.rpartition("__")[2] not in _NOT_STORED
    }


def _is_plain(value: Any) -> bool:
    """Of text only words are, so that a file can name neither a path nor a dotted module."""
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    if isinstance(value, str):
        return value.replace("-", "_").isidentifier()
    if isinstance(value, float | np.floating):
        return math.isfinite(value)
    return value is None or isinstance(value, int | np.integer)
