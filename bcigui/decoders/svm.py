"""A Gaussian soft-margin support vector machine on five-band features (Le Pavec 2008)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bcigui.common.arrays import Floats, Ints, squared_distances
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import Linear, WindowEvidence
from bcigui.features.five_bands import five_band_features
from bcigui.features.frames import Frames

_MARGIN_CONSTRAINTS = (1.0, 0.3, 3.0, 10.0)
_MOST_PATTERNS = 1500


def gaussian_kernel(squares: Floats, width: float) -> Floats:
    return np.exp(-squares / width)


def kernel_width(squares: Floats) -> float:
    """The mean squared distance between training patterns."""
    return float(squares.mean()) + 1e-12


def fit_machine(kernel: Floats, is_first: Any, constraint: float = 1.0) -> tuple[Floats, float]:
    """The weight of each training pattern, and the offset. Both sides weigh alike."""
    from sklearn.svm import SVC

    machine = SVC(C=constraint, kernel="precomputed", class_weight="balanced").fit(kernel, is_first)
    weights = np.zeros(len(kernel))
    weights[machine.support_] = machine.dual_coef_[0]
    return weights, float(machine.intercept_[0])


@dataclass(eq=False)
class GaussianSvm(WindowEvidence, kind="gaussian-svm"):
    """One machine for each task against the rest. The margin constraint is cross-validated."""

    table_frequencies_: tuple[float, ...] | None = field(init=False)
    constraint_: float = field(init=False)
    patterns_: Floats = field(init=False)
    width_: float = field(init=False)
    linear_: Linear = field(init=False)

    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None:
        self.table_frequencies_ = training.layout.frequencies if training.layout.is_table else None
        recalls = np.zeros(len(_MARGIN_CONSTRAINTS))
        for fold in training.folds:
            tests, cues = fold.labelled_beats()
            for number, constraint in enumerate(_MARGIN_CONSTRAINTS):
                training.checkpoint()
                self._fit_machines(*fold.training.labelled_beats(), constraint)
                recalls[number] += (
                    (self.weigh(tests).argmax(axis=1) == cues) / np.bincount(cues)[cues]
                ).sum()
        self._fit_machines(frames, labels, _MARGIN_CONSTRAINTS[int(recalls.argmax())])

    def weigh(self, frames: Frames) -> Floats:
        features = five_band_features(frames, self.table_frequencies_)
        return self.linear_(
            gaussian_kernel(squared_distances(features, self.patterns_), self.width_)
        )

    def _fit_machines(self, frames: Frames, labels: Ints, constraint: float) -> None:
        stride = -(-len(labels) // _MOST_PATTERNS)
        patterns, labels = (
            five_band_features(frames[::stride], self.table_frequencies_),
            labels[::stride],
        )
        distances = squared_distances(patterns, patterns)
        self.constraint_, self.width_ = constraint, kernel_width(distances)
        kernel = gaussian_kernel(distances, self.width_)
        machines = [
            fit_machine(kernel, labels == task, constraint) for task in range(self.task_count_)
        ]
        weights, offsets = (np.array(each) for each in zip(*machines, strict=True))
        support = weights.any(axis=0)
        self.patterns_ = patterns[support]
        self.linear_ = Linear(np.ascontiguousarray(weights[:, support].T), offsets)
