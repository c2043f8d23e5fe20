"""pyRiemann's tangent-space pipeline with causal re-centring, as a laboratory would write it."""

from collections.abc import Sequence

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.geodesic import geodesic_riemann
from pyriemann.geometry.mean import mean_riemann
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.recentred.evidence import FIRST_MEMORY, LONGEST_MEMORY
from bcigui.decoders.sessions import cues_at
from bcigui.features.filters import CausalFilter, design_filter
from bcigui.features.layout import FeatureLayout
from bcigui.recordings.recording import Recording

_STEP = 0.25
_MOST_FOR_A_MEAN = 60


class RecentredPipeline:
    """On our sites, at 8-30 Hz. Each training run is centred on its own mean, and in use the
    centre follows the signal at our pace."""

    def __init__(self, layout: FeatureLayout, tasks: Sequence[str]) -> None:
        self.layout, self._tasks = layout, tasks
        self.estimator = Covariances("oas")

    def fit(self, inputs: Sequence[CuedRecording]) -> "RecentredPipeline":
        centred, labels, centres, trials = [], [], [], 0
        for item in inputs:
            times, covariances = self._covariances(item.recording)
            sample = covariances[:: -(-len(times) // _MOST_FOR_A_MEAN)]
            centres.append(mean_riemann(sample, tol=1e-3, maxiter=200))
            cues = cues_at(times, item.mapping.trials(item.recording.events), self._tasks, 1.0)
            whitening = invsqrtm(centres[-1])
            centred.append(whitening @ covariances[cues.counts] @ whitening)
            labels.append(cues.task[cues.counts])
            trials += len(set(cues.trial[cues.counts]))
        self.centre = mean_riemann(np.array(centres), tol=1e-3, maxiter=200)
        space = TangentSpace().fit(np.eye(len(self.centre))[None])
        tasks = np.concatenate(labels)
        # As for our `riemann`: the usual C of 1 is for whole trials, not overlapping windows.
        regression = LogisticRegression(class_weight="balanced", max_iter=2000)
        weights = np.full(len(tasks), trials / len(tasks))
        regression.fit(space.transform(np.concatenate(centred)), tasks, weights)
        self.pipeline = make_pipeline(space, regression)
        return self

    def decide(self, recording: Recording) -> tuple[Floats, Ints]:
        """The time and the label of each decision."""
        times, covariances = self._covariances(recording)
        follower = Follower(self.centre)
        return times, self.pipeline.predict(np.array(list(map(follower.centred, covariances))))

    def _covariances(self, recording: Recording) -> tuple[Floats, Floats]:
        assert self.layout.sites
        rate, columns = recording.signal.rate, self.layout.columns_in(recording.signal)
        samples = recording.read(0, recording.sample_count)[:, columns] @ self.layout.sites.matrix
        filtered = CausalFilter(design_filter(rate, 8, 30, order=4)).push(samples).T
        times = np.arange(1 / _STEP, int(recording.duration / _STEP) + 1) * _STEP
        windows = np.array(
            [filtered[:, end - int(rate) : end] for end in (times * rate).astype(int)]
        )
        covariances = self.estimator.transform(windows)
        return times, covariances + 1e-9 * np.eye(len(filtered))  # some runs end flat


class Follower:
    """The running Riemannian mean of the windows."""

    def __init__(self, centre: Floats) -> None:
        self._centre, self._memory = centre, FIRST_MEMORY

    def centred(self, covariance: Floats) -> Floats:
        whitening = invsqrtm(self._centre)
        self._memory = min(self._memory + _STEP, LONGEST_MEMORY)
        self._centre = geodesic_riemann(self._centre, covariance, _STEP / self._memory)
        return whitening @ covariance @ whitening
