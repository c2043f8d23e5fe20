import math
import random
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcigui.control.bar_thresholds import EndedTrial, first_threshold, suggest_thresholds
from bcigui.control.bar_trial import BarRule, BarTrial
from bcigui.control.gatherer import Gatherer
from bcigui.evaluation.trial_words import next_step
from bcigui.scoring.hit_rate import hit_rate

HANDS = ("left", "right")


def run(rule, chance, skill=0.0, lean=0.0, repetitions=10):
    """With a made-up decoder whose errors last some seconds, and which leans to the first task."""
    ended = []
    for cue in chance.sample(rule.tasks * repetitions, len(rule.tasks) * repetitions):
        trial, noise = BarTrial(cue, 0.0, rule), {t: chance.gauss(0, 1) for t in rule.tasks}
        for beat in range(1, 100):
            noise = {task: 0.9 * old + 0.44 * chance.gauss(0, 1) for task, old in noise.items()}
            odds = {
                task: math.exp(each + skill * (task == cue) + lean * (task == rule.tasks[0]))
                for task, each in noise.items()
            }
            belief = {task: each / sum(odds.values()) for task, each in odds.items()}
            if outcome := trial.take(beat / 4, belief, rule):
                ended.append(EndedTrial(outcome, trial.mean_belief, trial.peak))
                break
    return ended


def outcomes(ended):
    return [each.outcome for each in ended]


@given(st.lists(st.floats(0.01, 2), min_size=1, max_size=20))
def test_gathering_depends_on_the_time_and_not_on_its_steps(steps):
    gatherer = Gatherer([*HANDS, "rest"], 3)
    for step in steps:
        gatherer.add({"left": 0.7, "right": 0.1, "rest": 0.2}, step)
    assert gatherer.lead("left") == pytest.approx(0.5 * (1 - math.exp(-sum(steps) / 3)))
    assert gatherer.lead("right") == 0
    assert gatherer.reached({"left": 0.001, "right": 0.001}) == "left"
    gatherer.reset()
    assert gatherer.reached({"left": 0.001}) is None


@pytest.mark.parametrize(
    ("cue", "belief", "expected"),
    [
        ("left", {"left": 1}, ("hit", 1.25, "left")),
        ("right", {"left": 1}, ("miss", 1.25, "left")),
        ("rest", {"left": 1}, ("miss", 1.25, "left")),
        ("left", {"left": 0.6, "right": 0.4}, ("timeout", 7, None)),
        ("left", None, ("timeout", 7, None)),
        ("rest", {"left": 0.4, "rest": 0.6}, ("hit", 7, None)),
    ],
)
def test_how_a_trial_ends(cue, belief, expected):
    rule = BarRule((*HANDS, "rest"))
    trial = BarTrial(cue, 2.0, rule)
    ended = next(filter(None, (trial.take(beat / 4, belief, rule) for beat in range(99))))
    assert (ended.outcome, ended.seconds, ended.reached) == expected


@pytest.mark.parametrize(
    ("tasks", "lean"), [(HANDS, 0), (HANDS, 1.5), ((*HANDS, "rest"), 0), ((*HANDS, "a", "b"), 0.5)]
)
def test_at_chance_the_hit_rate_agrees_with_the_chance_level(tasks, lean):
    chance = random.Random(1)
    scores = [hit_rate(outcomes(run(BarRule(tasks), chance, lean=lean))) for _ in range(60)]
    assert fmean(each.rate - each.chance for each in scores) == pytest.approx(0, abs=0.025)
    assert sum(each.above_chance for each in scores) <= 4


def test_help_wins_trials_but_no_score():
    helped = outcomes(run(BarRule(HANDS, help=0.6), random.Random(0)))
    assert fmean(each.outcome == "hit" for each in helped) > 0.9
    assert hit_rate(helped) is None
    assert "without help" in next_step(helped, False)


def test_the_suggested_thresholds_even_out_a_one_sided_decoder():
    chance, rule = random.Random(2), BarRule(HANDS)

    def gap(rule):
        ended = outcomes(run(rule, chance, skill=1, lean=0.8, repetitions=200))
        left, right = (hit_rate(e for e in ended if e.task == task).rate for task in HANDS)
        return abs(left - right)

    suggestion = suggest_thresholds(run(rule, chance, skill=1, lean=0.8, repetitions=20), rule)
    assert suggestion.favoured == "left"
    new = suggestion.in_place_of(rule.thresholds)
    assert gap(BarRule(HANDS, own=new)) < gap(rule) / 2
    assert suggestion.in_place_of(new) is None
    even = suggest_thresholds(run(rule, chance, skill=3), rule)
    assert even.in_place_of({"left": 0.5, "right": 0.5}) is None
    assert suggest_thresholds(run(rule, chance, repetitions=2), rule) is None


def test_thresholds_that_are_out_of_reach_are_lowered():
    assert [first_threshold(each, 2) for each in (0.4, 0.65, 0.95, None)] == [0.02, 0.12, 0.3, 0.15]
    chance, rule = random.Random(4), BarRule(HANDS, threshold=0.9)
    suggestion = suggest_thresholds(run(rule, chance, skill=0.5), rule)
    new = suggestion.in_place_of(rule.thresholds)
    score = hit_rate(outcomes(run(BarRule(HANDS, own=new), chance, skill=0.5)))
    assert score.timeouts < score.trials / 2


@pytest.mark.parametrize(
    ("skill", "lean", "advice"), [(3, 0, "Drive"), (0, 3, "goes to 'left'"), (0, 0, "Not clearly")]
)
def test_what_to_do_next(skill, lean, advice):
    assert advice in next_step(outcomes(run(BarRule(HANDS), random.Random(3), skill, lean)), False)
