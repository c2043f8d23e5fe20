"""Fitting the transitions detector's linear system by EM, on one session of four minutes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pykalman import KalmanFilter

import bcigui
from bcigui.decoders.kalman import fit_by_em
from bcigui.experiment.demo import simulated_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from benchmarks.speed.timing import Row, faster, medians

_LEARNED = [
    *("transition_matrices", "observation_matrices"),
    *("transition_covariance", "observation_covariance"),
]


def measure() -> Iterator[Row]:
    session = simulated_recording(SimulatedSubject())
    model = bcigui.train(session, "dbda")
    points = model.start(session.signal).push(session.read(0, session.sample_count)).measured
    points = points[np.isfinite(points).all(axis=1)]
    iterations = model.decoder.analysis_.detector.iterations
    fits: dict[str, Any] = {}

    def theirs() -> None:
        start = KalmanFilter(initial_state_mean=points[0], n_dim_obs=2, em_vars=_LEARNED)
        fits["peer"] = start.em(points, n_iter=iterations)

    ours, peer = medians(lambda: fits.update(ours=fit_by_em(points, iterations)), theirs, repeats=3)
    for own, name in zip("ahqr", _LEARNED, strict=True):
        expected = getattr(fits["peer"], name)
        np.testing.assert_allclose(getattr(fits["ours"], own), expected, rtol=0, atol=1e-7)
    work = f"Kalman EM, {iterations} iterations on {len(points):,} patterns, equal to 1e-7"
    yield faster(work, ours, peer, "pykalman", 20)
