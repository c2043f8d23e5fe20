"""Puts any stage's evidence on the axes that the Bayes filter works on. See docs/methods.md."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.common.storable import Storable

_INFINITY = 50.0  # nats
_RIDGE = 0.05  # of the whole variance, for a classifier that was never wrong
_LEAST_LEAD = 0.2  # of the noise's deviation
_OWN_SHAPE = 0.5


@dataclass(eq=False)
class EvidenceAxes(Storable, kind="evidence-axes"):
    """Tasks - 1 axes with unit noise, on which each task has a centre."""

    since: ClassVar[int] = 2
    mean_: Floats
    axes_: Floats
    """(tasks, axes). They are blind to what all tasks' evidence has in common."""
    centres_: Floats

    @classmethod
    def assumed(cls, tasks: int) -> Self:
        """With nothing to measure on, the evidence is taken at its word."""
        corners = _simplex(tasks)
        return cls(np.zeros(tasks - 1), corners, 2 * corners)

    @classmethod
    def measured(cls, evidence: Floats, labels: Ints) -> Self:
        """On held-out evidence, (rows, tasks), whose scale and bias may be anything."""
        tasks = evidence.shape[1]
        if len(np.unique(labels)) < tasks:
            return cls.assumed(tasks)
        corners = _simplex(tasks)
        points = _finite(evidence) @ corners
        means = np.array([points[labels == task].mean(axis=0) for task in range(tasks)])
        residuals = points - means[labels]
        ridge = _RIDGE * points.var(axis=0).mean() + 1e-18
        noise = residuals.T @ residuals / len(points) + ridge * np.eye(tasks - 1)
        mean = means.mean(axis=0)
        # How far a task's own evidence leads the others'. Luck must not turn the stage around.
        lead = np.vdot(means - mean, corners) / (tasks - 1)
        least = _LEAST_LEAD * np.sqrt(np.trace(noise) / (tasks - 1))
        centres = max(lead, least) * corners
        if lead > least:
            centres += _OWN_SHAPE * (means - mean - centres)
        values, vectors = np.linalg.eigh(noise)
        whitening = vectors / np.sqrt(values) @ vectors.T
        return cls(mean @ whitening, corners @ whitening, centres @ whitening)

    def points(self, evidence: Floats) -> Floats:
        """(rows, tasks) -> (rows, axes)"""
        return rowwise_product(_finite(evidence), self.axes_) - self.mean_


def _simplex(tasks: int) -> Floats:
    """(tasks, tasks - 1): orthonormal columns that each sum to zero (Helmert's)."""
    steps = np.arange(1, tasks)
    columns = np.triu(np.ones((tasks, tasks - 1))) - np.eye(tasks, tasks - 1, -1) * steps
    return columns / np.sqrt(steps * (steps + 1))


def _finite(evidence: Floats) -> Floats:
    if np.isfinite(evidence).all():
        return evidence
    return np.nan_to_num(evidence, nan=0.0, posinf=_INFINITY, neginf=-_INFINITY)
