import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from bcigui.decoders.decoder import Decoded
from bcigui.decoders.sessions import cues_at
from bcigui.evaluation.scores import CuedDecisions, score
from bcigui.recordings.trials import Trial
from bcigui.scoring import metrics, self_paced

TASKS = ["left", "rest", "right"]


def test_a_worked_example():
    """Two seconds each of rest, left and right, with four decisions a second."""
    written = "--LL?-R- --?LLRLL LLLL????"
    labels = np.array(["L-R?".index(each) for each in written.replace(" ", "")])
    labels[labels == 3] = -1
    times = np.arange(1, 25) / 4
    trials = [Trial("rest", 0, 2), Trial("left", 2, 4), Trial("right", 4, 6)]
    yes, unused = np.ones(24, bool), np.zeros(24)
    decided = Decoded(times, yes, yes, labels, unused, np.full((24, 3), 1 / 3), *[unused] * 6)
    scores = score([CuedDecisions(decided, cues_at(times, trials, TASKS, 0))], TASKS, 4)
    assert (scores.missed_changes, scores.median_delay) == (0.5, None)
    assert self_paced.delays(
        labels, np.repeat([1, 0, 2], 8), np.repeat([0, 1, 2], 8), times % 2
    ) == [1, np.inf]
    assert scores.false_switches_per_minute == 3 * 10
    assert scores.false_commands_per_minute == 2 * 30
    assert (scores.false_positive_rate, scores.true_positive_rate) == (3 / 8, 9 / 16)
    assert scores.brier_score == pytest.approx(2 / 3)


def test_kappa_equals_scikit_learns():
    random = np.random.default_rng(0)
    cues = random.choice(3, 500, p=[0.6, 0.3, 0.1])
    labels = np.where(random.random(500) < 0.4, cues, random.integers(-1, 3, 500))
    expected = cohen_kappa_score(cues[labels >= 0], labels[labels >= 0])
    assert metrics.kappa(metrics.confusion(cues, labels, 3)) == pytest.approx(expected)


def test_calibration_tells_honest_beliefs_from_bold_ones():
    cues = np.array([0] * 7 + [1] * 3)
    assert self_paced.calibration_error(np.tile([0.7, 0.3], (10, 1)), cues) == pytest.approx(0)
    assert self_paced.calibration_error(np.tile([1.0, 0.0], (10, 1)), cues) == pytest.approx(0.3)
