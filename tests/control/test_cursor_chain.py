import math
import random
from dataclasses import replace

import pytest

from bcigui.common.errors import BciguiError
from bcigui.control.cursor_chain import PAPER_PACE, analyse, recommend_positions
from bcigui.control.cursor_drift import find_drift
from bcigui.control.cursor_rule import LEFT, RIGHT, CursorRule, Place, Scheme
from bcigui.control.cursor_score import CursorScore, CursorTrial

DIRECT, INTERACTIVE = Scheme.RIGHT_LEFT, Scheme.CONTINUE_CHANGE


def played(rule, count, d_prime=1.0):
    chance, trials = random.Random(1), []
    for number in range(count):
        goal, heading, steps = number % rule.targets, chance.randrange(rule.targets), 0
        place = Place(heading, 0, heading)
        while place.distance < rule.reach:
            mean = d_prime / 2 if rule.wants_positive(place.heading, goal) else -d_prime / 2
            place, steps = rule.step(place, chance.gauss(mean, 1), d_prime), steps + 1
        trials.append(CursorTrial(goal, place.arm, steps, PAPER_PACE.trial_seconds(steps)))
    return CursorScore(rule.targets, tuple(trials))


@pytest.mark.parametrize(
    ("positions", "shift", "direct", "interactive"),
    [
        (7, 0, (0.9184, 6.556, 0.1025), (0.9184, 6.556, 0.1025)),
        (9, 0, (0.9619, 9.649, 0.1046), (0.9619, 9.649, 0.1046)),
        (9, 0.5, (0.7494, 10.922, 0.0383), (0.9119, 7.182, 0.0936)),
        (9, -0.5, (0.7494, 10.922, 0.0383), (0.9856, 14.295, 0.0924)),
    ],
)
def test_the_check_values(positions, shift, direct, interactive):
    for scheme, expected in ((DIRECT, direct), (INTERACTIVE, interactive)):
        found = analyse(CursorRule(scheme, positions, shift=shift), 1.0)
        rounded = round(found.accuracy, 4), round(found.steps, 3), round(found.bits_per_second, 4)
        assert rounded == expected


def test_nine_positions_are_best_as_in_the_paper():
    assert recommend_positions(CursorRule(), 1.0) == 9
    assert recommend_positions(CursorRule(), 4.0) == 3


def test_variable_steps_are_better_and_keep_the_schemes_equal_without_a_shift():
    direct, interactive = (
        analyse(CursorRule(scheme, scaled=True), 1.0) for scheme in (DIRECT, INTERACTIVE)
    )
    assert direct.bits_per_second == pytest.approx(interactive.bits_per_second)
    assert direct.bits_per_second > 0.1046


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize(
    ("scheme", "targets"), [(DIRECT, 2), *((INTERACTIVE, n) for n in (2, 3, 4))]
)
def test_the_real_cursor_agrees_with_the_chain(scheme, targets, scaled):
    rule, count = CursorRule(scheme, 7, targets, scaled, shift=0.5), 3000
    expected, score = analyse(rule, 1.0), played(rule, count)
    error = math.sqrt(expected.accuracy * (1 - expected.accuracy) / count)
    assert score.hits / count == pytest.approx(expected.accuracy, abs=4 * error)
    error = expected.steps_deviation / math.sqrt(count)
    assert score.mean_steps == pytest.approx(expected.steps, abs=4 * error)
    assert score.bits_per_second == pytest.approx(expected.bits_per_second, rel=0.12)


def test_the_hybrid_rule_keeps_or_reverses_the_direction():
    rule = CursorRule(Scheme.HYBRID)
    for heading in (LEFT, RIGHT):
        start = Place(heading, 0, heading)
        assert rule.step(start, 0.0, 1.0, approval=0.5) == Place(heading, rule.ticks, heading)
        assert rule.step(start, 0.0, 1.0, approval=-0.5).heading == 1 - heading
    assert rule.step(Place(LEFT, 0, LEFT), 5.0, 1.0, approval=-0.5).heading == LEFT


@pytest.mark.parametrize(("shift", "towards"), [(-1, "change"), (0, None), (1.5, "continue")])
def test_trial_lengths_tell_the_drift(shift, towards):
    rule = CursorRule(positions=9)
    steps = [trial.steps for trial in played(replace(rule, shift=shift), 20).trials]
    drift = find_drift(rule, 1.0, steps)
    assert (drift and drift.towards) == towards
    assert find_drift(rule, 1.0, steps[:5]) is None


def test_trials_that_would_never_end_are_named():
    with pytest.raises(BciguiError, match="never end"):
        analyse(CursorRule(positions=41, targets=4, shift=-3), 0.5)
