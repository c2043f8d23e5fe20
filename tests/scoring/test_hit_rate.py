from itertools import permutations

import pytest
from scipy.stats import binomtest

from bcigui.recordings.outcomes import TrialOutcome, outcomes_of
from bcigui.recordings.readers import read_recording
from bcigui.scoring.hit_rate import hit_rate
from tests import material


def ended(task, reached, seconds=2.0, helped=False):
    hit = task == (reached or "rest")
    outcome = "hit" if hit else "miss" if reached else "timeout"
    return TrialOutcome(task, 0.0, seconds, outcome, helped, reached)


def test_help_never_counts():
    own = [ended("left", "left", 3), ended("right", "left"), ended("right", None)]
    helped = [ended("left", "left", 1, helped=True)] * 5
    score = hit_rate(own + helped)
    assert score == hit_rate(own)
    assert (score.hits, score.misses, score.timeouts, score.seconds_to_hit) == (1, 1, 1, 3)
    assert score.interval == pytest.approx(tuple(binomtest(1, 3).proportion_ci(method="wilson")))
    assert hit_rate(helped) is None


def test_chance_is_the_mean_over_all_ways_to_deal_the_endings():
    cues = ["left", "left", "right", "feet", "rest", "rest"]
    endings = ["left", "right", None, "left", None, "feet"]
    rates = [hit_rate(map(ended, cues, dealt)).rate for dealt in permutations(endings)]
    assert hit_rate(map(ended, cues, endings)).chance == pytest.approx(sum(rates) / len(rates))


def test_a_miss_of_two_tasks_needs_no_word_of_what_was_reached():
    outcomes = [TrialOutcome("left", 0, 1, "hit"), TrialOutcome("right", 9, 1, "miss")]
    assert hit_rate(outcomes).chance == 0.5


def test_a_run_without_feedback_trials_has_no_outcomes():
    assert outcomes_of(read_recording(material.STORED / "v2/changes.xdf")) == []
