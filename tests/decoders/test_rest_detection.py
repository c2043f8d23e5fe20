from dataclasses import replace

import numpy as np
import pytest

import bcigui
from bcigui.decoders.hierarchy.classifiers import NAMES, fit_classifier
from bcigui.decoders.hierarchy.cluster_gate import Clusters, GateGrid
from bcigui.evaluation.comparison import compare_decoders
from bcigui.evaluation.hierarchy_report import HierarchyReport
from benchmarks import material as public
from tests import material


def test_the_metrics_of_abascals_table_3():
    opens = np.repeat([1.0, 0.0, 1.0, 0.0], [84, 36, 8, 112])
    grid = GateGrid.measured(opens[None], np.arange(240) < 120, 0.1)
    assert grid.false_positives[-1, 0] == pytest.approx(0.067, abs=5e-4)
    assert grid.accuracy[-1, 0] == pytest.approx(0.817, abs=5e-4)


@pytest.mark.parametrize(("distance", "spent"), [(1, 0.1), (8, 0.025)])
def test_the_gate_spends_no_more_of_the_limit_than_it_needs(distance, spent):
    is_control = np.arange(4000) % 2 == 0
    points = np.random.default_rng(0).normal(size=(4000, 2))
    points[:, 0] += distance * is_control
    odds = Clusters().fit(points[:2000], is_control[:2000], 10).log_odds(points[2000:])
    grid = GateGrid.measured(odds[None], is_control[2000:], 0.1)
    assert (grid.false_positives <= 0.1).all()
    assert grid.false_positives[grid.best] == pytest.approx(spent, abs=0.002)
    assert grid.true_positives[grid.best] > 0.3


@pytest.mark.parametrize(
    ("at_rest", "in_tasks", "words"),
    [(0.1, 0.3, "The best"), (0, 0, "other tasks"), (0.05, 0.15, "other"), (0.4, 0.7, "Lower")],
)
def test_a_gate_must_open_clearly_more_for_the_tasks(at_rest, in_tasks, words):
    grid = GateGrid(*np.array([0, at_rest, in_tasks]).reshape(3, 1, 1))
    report = HierarchyReport(0.5, grid, {}, "SVM", {}, None)
    assert report.works == (words == "The best") != report.verdict.startswith("It cannot")
    assert words in report.verdict


def test_it_says_so_when_the_cues_mean_nothing():
    runs = [material.recording_with_rest(2, session, rounds=10) for session in (0, 1)]
    for number, run in enumerate(runs):
        names = np.random.default_rng(number).permutation([each.name for each in run.events])
        events = (replace(e, name=str(name)) for e, name in zip(run.events, names, strict=True))
        runs[number] = replace(run, events=tuple(events))
    comparison = compare_decoders(material.training_on(*runs), ["hierarchical"])
    assert any("cannot tell this subject's tasks" in each for each in comparison.warnings)
    assert comparison.advice_on("hierarchical").startswith("Do not rely")


def test_the_centre_follows_a_run_that_is_quieter():
    model = bcigui.train(material.recording_with_rest(), "hierarchical")
    run = material.recording_with_rest(session=1, rounds=20)
    quieter = material.with_samples(run, material.samples_of(run) * 0.7)
    usual, moved = (np.array(bcigui.decode(model, each)["label"]) for each in (run, quieter))
    same = usual == moved
    assert same[:120].mean() + 0.1 < same[-240:].mean() > 0.8


def test_a_run_of_rest_alone_stays_rest_in_training_and_in_use():
    cued, resting = material.recording_with_rest(), material.recording_with_rest(1, 2, rounds=12)
    model = material.training_on(cued, resting).fit("hierarchical")
    scores = bcigui.evaluate(model, material.recording_with_rest(session=1))
    assert scores.true_positive_rate > max(0.3, 2 * scores.false_positive_rate)
    labels = bcigui.decode(model, material.recording_with_rest(1, 3, rounds=48))["label"]
    assert np.mean(np.array(labels[-480:]) != "rest") < 0.15


@pytest.mark.parametrize("name", NAMES)
def test_each_of_the_eleven_classifiers_learns(name):
    labels = np.arange(400) % 2 * 2
    points = np.random.default_rng(0).normal(size=(400, 3)) + 2 * labels[:, None]
    assert (
        fit_classifier(name, points[:200], labels[:200])(points[200:]) == labels[200:]
    ).mean() > 0.9


@pytest.mark.parametrize("name", ["dbda", "hr3", "competition"])
def test_any_decoder_can_be_gated(name):
    trains, test = material.recording_with_rest(), material.recording_with_rest(session=1)
    plain = bcigui.evaluate(bcigui.train(trains, name), test)
    gated = bcigui.evaluate(
        bcigui.train(trains, name, rest_gate=True, false_positive_limit=0.03), test
    )
    assert gated.false_positive_rate < plain.false_positive_rate
    assert gated.true_positive_rate > gated.false_positive_rate


def test_whole_trials_are_scored_once_each():
    model = bcigui.train(material.recording_with_rest(), "hierarchical", whole_trials=True)
    scores = bcigui.evaluate(model, material.recording_with_rest(session=1))
    assert (model.decoder.evidence.seconds_, scores.decisions, scores.trials) == (5, 18, 18)


@pytest.mark.parametrize("options", [{"decoder": "hierarchical"}, {"rest_gate": True}])
def test_nonsense_is_refused_in_words(options):
    with pytest.raises(bcigui.BciguiError, match="needs trials of rest"):
        bcigui.train(material.recording(), **options)
    single = material.recording_with_rest(rounds=1, seconds=10)
    with pytest.raises(bcigui.BciguiError, match="only one trial"):
        bcigui.train(single, **options)
    with pytest.raises(bcigui.BciguiError, match="between 0 and 1"):
        bcigui.train(single, false_positive_limit=10, **options)


def test_on_real_subjects_it_commands_in_tasks_and_seldom_at_rest(data):
    splits = public.eegmmidb(data / "eegmmidb") | public.eegmmidb(data / "eegmmidb-more")
    scores = [
        bcigui.evaluate(public.training_on(trains).fit("hierarchical"), test)
        for trains, test in splits.values()
    ]
    assert np.mean([each.false_positive_rate for each in scores]) <= 0.1
    assert np.mean([each.true_positive_rate for each in scores]) >= 0.27
