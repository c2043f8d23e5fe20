"""Common spatial patterns (CSP), and linear discriminant analysis of their log variances."""

from dataclasses import dataclass, field

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.cvt import class_means
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.window_evidence import Linear, WindowEvidence
from bcigui.features.frames import Frames


def csp_filters(covariances: Floats, labels: Ints, count: int) -> Floats:
    """(filters, channels), the most telling first."""
    from pyriemann.spatialfilters import CSP

    if covariances.shape[1] == 1:
        return np.ones((1, 1))
    # CSP needs only the class means, and given just those it weighs every task alike.
    means = class_means(covariances, labels)
    return np.array(CSP(nfilter=count).fit(means, np.arange(len(means))).filters_)


@dataclass(eq=False)
class CspLda(WindowEvidence, kind="csp-lda"):
    """A shrunk linear discriminant on the log variance along each spatial filter."""

    filters_: Floats = field(init=False)
    linear_: Linear = field(init=False)

    def learn(self, frames: Frames, labels: Ints, training: TrainingSet) -> None:
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

        tasks = self.task_count_
        self.filters_ = csp_filters(self.covariances(frames), labels, max(6, 2 * tasks))
        lda = LinearDiscriminantAnalysis("lsqr", shrinkage="auto", priors=np.full(tasks, 1 / tasks))
        self.linear_ = Linear.of(lda.fit(self._log_variances(frames), labels))

    def weigh(self, frames: Frames) -> Floats:
        return self.linear_(self._log_variances(frames))

    def _log_variances(self, frames: Frames) -> Floats:
        return np.log((self.filters_ @ self.covariances(frames) * self.filters_).sum(axis=2))
