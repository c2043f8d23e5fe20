"""Covariances in the tangent space, and logistic regression on them (Barachant 2012)."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import Linear, WindowEvidence
from bcigui.features.frames import Frames

_MOST_FOR_THE_MEAN = 150


@dataclass(eq=False)
class TangentSpace(Storable, kind="tangent-space"):
    """The upper triangle of log(M^-½ C M^-½), where M is the Riemannian mean in training.

    It equals pyRiemann's transform, without inverting M again at every step.
    """

    whitening_: Floats = field(init=False)

    def fit(self, covariances: Floats) -> Self:
        from pyriemann.geometry.base import invsqrtm
        from pyriemann.geometry.mean import mean_riemann

        sample = covariances[:: -(-len(covariances) // _MOST_FOR_THE_MEAN)]
        self.whitening_ = invsqrtm(mean_riemann(sample, tol=1e-3, maxiter=200))
        return self

    def transform(self, covariances: Floats) -> Floats:
        """(windows, n, n) -> (windows, n (n + 1) / 2)"""
        return upper_logarithm(self.whitening_ @ covariances @ self.whitening_)


def upper_logarithm(matrices: Floats) -> Floats:
    """The upper triangle of each one's logarithm, weighted to keep its norm."""
    values, vectors = np.linalg.eigh(matrices)
    logs = vectors * np.log(np.maximum(values, 1e-30))[:, None, :] @ vectors.swapaxes(1, 2)
    places, weights = _upper_triangle(matrices.shape[1])
    return logs.reshape(len(logs), -1).take(places, axis=1) * weights


@lru_cache(8)
def _upper_triangle(size: int) -> tuple[Ints, Floats]:
    """Its places in the flattened matrix, and the weights that keep the matrix's norm."""
    rows, columns = np.triu_indices(size)
    return rows * size + columns, np.where(rows == columns, 1, np.sqrt(2))


def fit_tangent_space(covariances: Floats, training: TrainingSet) -> tuple[TangentSpace, Floats]:
    """The space of the training covariances, and those in it. Decoders share it."""

    def fit() -> tuple[TangentSpace, Floats]:
        space = TangentSpace().fit(covariances)
        training.checkpoint()
        return space, space.transform(covariances)

    return training.shared("tangent space", fit)


@dataclass(eq=False)
class TangentLogistic(WindowEvidence, kind="tangent-logistic"):
    """The evidence of `riemann`. Each task weighs alike in its fit."""

    space_: TangentSpace = field(init=False)
    linear_: Linear = field(init=False)

    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None:
        from sklearn.linear_model import LogisticRegression

        self.space_, vectors = fit_tangent_space(self.covariances(frames), training)
        # The usual C of 1 is for whole trials; each trial here gives a dozen windows much alike.
        # Weights do what a smaller C would, which scikit-learn 1.10 deprecates.
        weights = np.full(len(labels), len(training.trials) / len(labels))
        regression = LogisticRegression(class_weight="balanced", max_iter=2000)
        self.linear_ = Linear.of(regression.fit(vectors, labels, weights))

    def weigh(self, frames: Frames) -> Floats:
        return self.linear_(self.space_.transform(self.covariances(frames)))
