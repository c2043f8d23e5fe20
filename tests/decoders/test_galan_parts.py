"""Each box of the 2007 paper against its definition."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pykalman import KalmanFilter

from bcigui.decoders.bi_cvt import measured_labels
from bcigui.decoders.cvt import CVT, class_means
from bcigui.decoders.dbda import DBDA
from bcigui.decoders.heuristic_rules import Rules, _best_percentile
from bcigui.decoders.kalman import InnovationStream, fit_by_em
from bcigui.decoders.transitions import (
    IndexStream,
    Transition,
    TransitionDetector,
    TransitionNamer,
    crossings,
)


def clouds(seed, classes=3, count=900):
    random = np.random.default_rng(seed)
    labels = np.arange(count) % classes
    means = np.random.default_rng(0).random((classes, 8))
    patterns = np.abs(means[labels] + random.normal(0, 0.15, (count, 8)))
    return patterns / patterns.sum(axis=1, keepdims=True), labels


def wandering(count):
    random, points = np.random.default_rng(0), np.zeros((count, 2))
    for step in range(1, count):
        points[step] = 0.9 * points[step - 1] + random.normal(0, 0.4, 2)
    return points + random.normal(0, 0.2, points.shape)


@given(st.integers(1, 99), st.integers(2, 5))
def test_cvt_gives_unit_variance_within_classes_although_w_is_singular(seed, classes):
    patterns, labels = clouds(seed, classes)
    points = CVT().fit(patterns, labels).transform(patterns)
    residuals = points - class_means(points, labels)[labels]
    np.testing.assert_allclose(residuals.T @ residuals / 900, np.eye(classes - 1), atol=0.01)


@given(st.integers(1, 99))
def test_a_refit_does_not_mirror_the_plot(seed):
    first, second = (CVT().fit(*clouds(each)).transform(clouds(0)[0]) for each in (0, seed))
    assert ((first * second).sum(axis=0) > 0).all()


@given(st.integers(0, 99))
def test_dbda_equals_the_double_sum_of_equation_24(seed):
    points, labels = clouds(seed, count=30)
    probe = np.random.default_rng(seed).random(8)
    literal = [
        sum(((probe - a) ** 2).sum() for a in own) / len(own)
        - sum(((a - b) ** 2).sum() for a in own for b in own) / (2 * len(own) ** 2)
        for own in (points[labels == label] for label in range(3))
    ]
    np.testing.assert_allclose(DBDA().fit(points, labels).proximities(probe[None])[0], literal)


def test_k_means_relabels_patterns_that_lie_in_another_class():
    points = np.array([[0.0], [0.1], [5.0], [5.1], [4.9], [0.2]])
    assert measured_labels(points, np.array([1, 1, 1, 0, 0, 0])).tolist() == [1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize("count", [8, 40, 200])  # the filter settles never, late and early
def test_em_equals_pykalmans(count):
    points = wandering(count)
    learned = ["transition_matrices", "observation_matrices"]
    learned += ["transition_covariance", "observation_covariance"]
    peer = KalmanFilter(initial_state_mean=points[0], n_dim_obs=2, em_vars=learned).em(
        points, n_iter=5
    )
    ours = fit_by_em(points, 5)
    for matrix, name in zip((ours.a, ours.h, ours.q, ours.r), learned, strict=True):
        np.testing.assert_allclose(matrix, getattr(peer, name), atol=1e-7)


def test_innovations_are_white_and_the_index_follows_equations_14_to_17():
    points = wandering(3000)
    detector = TransitionDetector(iterations=30).fit(points)
    innovations = InnovationStream(detector.system_).push(points)
    np.testing.assert_allclose(np.cov(innovations.T), np.eye(2), atol=0.1)

    points[1500:] += 6
    innovations = InnovationStream(detector.system_).push(points)
    index, previous = IndexStream(detector).push(points)
    variances = [np.diag(np.cov(innovations[t - 1 : t + 1].T)) for t in (99, 100)]
    assert index[100] == pytest.approx(np.linalg.norm(variances[1] - variances[0]))
    assert np.flatnonzero(crossings(index, previous, 40)).tolist() == [1500]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [(1, "..0000...000..1111"), (2, "....0000000000..11"), (3, "....00000000000011")],
)
def test_the_rules_on_a_worked_example(rule, expected):
    """One character a transition: task 0, a slip into task 2, and then a change to task 1."""
    bi_labels = np.repeat([int(each) for each in "000000200000111111"], 3)
    labels = Rules(rule).push(bi_labels, np.arange(len(bi_labels)) % 3 == 0)
    assert "".join("." if label < 0 else str(label) for label in labels[::3]) == expected


def test_the_threshold_follows_a_trend_but_not_a_lucky_point():
    assert _best_percentile(np.linspace(0.6, 0.2, 11)) == 25
    assert _best_percentile(np.array([3, 3, 5, 2, 3, 3, 4, 3, 2, 3, 3]) / 10) == 50


def test_the_three_kinds_of_transition():
    kinds = TransitionNamer().push(
        detected=np.array([True, False, True, True, True]),
        bi_labels=np.array([0, 0, 0, 1, 1]),
        labels=np.array([0, 0, 0, 0, 1]),
    )
    assert [Transition(kind).name for kind in kinds[1:]] == [
        "NONE",
        "WITHIN",
        "UNINTENTIONAL",
        "INTENTIONAL",
    ]
