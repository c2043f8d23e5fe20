"""The evidence of `bayes`: one strongly shrunk discriminant over spectra and covariances."""

from dataclasses import dataclass, field

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.decoders.cvt import class_means
from bcigui.decoders.dbda import MovingAverage
from bcigui.decoders.riemann import TangentSpace, fit_tangent_space
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import WindowEvidence
from bcigui.features.frames import BEATS_A_SECOND, Frames
from bcigui.features.spectra import NO_POWER

_SPECTRA_WEIGHT = 0.5  # beside covariances
_SECONDS_A_FEATURE = 1.5  # with this much data the shrinkage is one half
_SCEPTICISM = 4
_SLOW_BEATS = 12


@dataclass(eq=False)
class Discriminant(WindowEvidence, kind="discriminant"):
    """Projects onto tasks - 1 axes with unit noise, and scores by the distance to `centres_`."""

    covariances_too: bool = True
    space_: TangentSpace | None = field(init=False)
    mean_: Floats = field(init=False)
    axes_: Floats = field(init=False)
    centres_: Floats = field(init=False)

    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None:
        features = _spectral(frames)
        scale = features.std(axis=0) + 1e-9
        self.space_ = None
        if self.covariances_too and not training.layout.is_table:
            self.space_, vectors = fit_tangent_space(self.covariances(frames), training)
            # One scale for all, which keeps the tangent space's geometry.
            common = np.full(vectors.shape[1], vectors.std(axis=0).mean() + 1e-9)
            features, scale = (
                np.hstack([features, vectors]),
                np.append(scale / _SPECTRA_WEIGHT, common),
            )
        files = np.concatenate(
            [np.full(each.labelled_beats.sum(), each.file) for each in training.sessions]
        )
        scaled = _without_offsets(features / scale, labels, files)

        means = class_means(scaled, labels)
        residuals = scaled - means[labels]
        training.checkpoint()
        differences = means - means.mean(axis=0)
        credible = differences if self.space_ else differences * _credence(differences)
        span = np.linalg.svd(credible, full_matrices=False)[2][: self.task_count_ - 1]
        axes = np.linalg.solve(_noise(residuals), span.T)
        variances, turn = np.linalg.eigh(np.atleast_2d(np.cov(residuals @ axes, rowvar=False)))
        axes = axes @ turn / np.sqrt(np.maximum(variances, 1e-12))
        self.mean_, self.axes_ = means.mean(axis=0) * scale, axes / scale[:, None]
        self.centres_ = differences @ axes

    def weigh(self, frames: Frames) -> Floats:
        features = _spectral(frames)
        if self.space_:
            features = np.hstack([features, self.space_.transform(self.covariances(frames))])
        points = rowwise_product(features - self.mean_, self.axes_)
        return rowwise_product(points, self.centres_.T) - (self.centres_**2).sum(axis=1) / 2

    def points(self, evidence: Floats) -> Floats:
        """Back from the scores to the places on the axes."""
        if not hasattr(self, "_inverse"):
            self._inverse = np.linalg.pinv(self.centres_.T)
        return rowwise_product(evidence + (self.centres_**2).sum(axis=1) / 2, self._inverse)


def _spectral(frames: Frames) -> Floats:
    """Each channel's log power, and the square root of its spectrum's shape."""
    return np.hstack([np.log(frames.spectra.sum(axis=2) + NO_POWER), np.sqrt(frames.patterns)])


def _without_offsets(features: Floats, labels: Ints, files: Ints) -> Floats:
    """Removes what sets each file apart, since in use that is followed as drift."""
    residuals = features - class_means(features, labels)[labels]
    numbers = np.unique(files, return_inverse=True)[1]
    return features - class_means(residuals, numbers)[numbers]


def _credence(differences: Floats) -> Floats:
    """Few spectral features carry a task, so a difference no larger than most is taken for luck.

    That does not hold beside covariances, where a task shows in many features at once.
    """
    strengths = differences.var(axis=0) + 1e-30
    return strengths / (strengths + _SCEPTICISM * np.median(strengths))


def _noise(residuals: Floats) -> Floats:
    """What to discriminate against. Slow noise counts extra, as no filter averages it out."""
    count, features = residuals.shape
    slow = MovingAverage(_SLOW_BEATS).push(residuals)
    fast_part, slow_part = (
        each.T @ each / (np.vdot(each, each) + 1e-30) for each in (residuals, slow)
    )
    shrinkage = features / (features + count / BEATS_A_SECOND / _SECONDS_A_FEATURE)
    return (1 - shrinkage) * (fast_part + slow_part) / 2 + shrinkage * np.eye(features) / features
