import numpy as np
import pytest
from sklearn.metrics import mutual_info_score

from bcigui.scoring import metrics
from bcigui.scoring.folds import assign_folds
from bcigui.scoring.intervals import share_interval


@pytest.mark.parametrize(
    ("error", "rejection", "printed"),
    [(29.20, 0, 1.69), (5.61, 40.37, 2.90), (8.14, 1.09, 4.34), (19.11, 66.64, 0.92), (100, 0, 0)],
)
def test_channel_capacity_gives_the_papers_tables(error, rejection, printed):
    capacity = metrics.channel_capacity(error / 100, rejection / 100, 3, 4)
    assert capacity == pytest.approx(printed, abs=0.01)


def test_shares_of_a_small_example():
    counts = metrics.confusion(np.array([0, 0, 0, 0, 1, 1]), np.array([0, 0, 1, -1, 1, -1]), 2)
    assert counts.tolist() == [[2, 1, 1], [0, 1, 1]]
    assert metrics.outcome_shares(counts) == (3 / 6, 1 / 6, 2 / 6)
    assert metrics.balanced_accuracy(counts) == pytest.approx((2 / 3 + 1) / 2)
    assert metrics.informedness(counts) == pytest.approx((1 / 4 + 1 / 2) / 2)


def test_mutual_information_equals_scikit_learns():
    random = np.random.default_rng(0)
    cues = random.integers(3, size=500)
    labels = np.where(random.random(500) < 0.5, cues, random.integers(-1, 3, size=500))
    bits = metrics.mutual_information(metrics.confusion(cues, labels, 3))
    assert bits == pytest.approx(mutual_info_score(cues, labels) / np.log(2))


def test_the_interval_covers_the_truth_when_whole_trials_go_right_or_wrong():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        hits = 40 * (random.random(30) < 0.6)
        low, high = share_interval(hits, np.full(30, 40), np.arange(30) % 3)
        covered += low <= 0.6 <= high
    assert 0.91 < covered / 400 < 0.99


def test_folds_are_files_unless_that_would_remove_a_task():
    tasks = np.array([0, 1, 0, 1])
    assert assign_folds(np.array([0, 0, 1, 1]), tasks).tolist() == [0, 0, 1, 1]
    assert assign_folds(np.array([0, 0, 1, 1]), np.sort(tasks)).tolist() == [0, 1, 0, 1]
    assert assign_folds(np.zeros(3, int), tasks[:3]) is None
