import numpy as np
import pytest

import bcigui
from bcigui.decoders.hierarchy.classifiers import NAMES, fit_classifier
from bcigui.decoders.hierarchy.cluster_gate import GateGrid
from bcigui.decoders.hierarchy.selection import select_features
from bcigui.evaluation.hierarchy_report import HierarchyReport
from tests import material


def test_the_metrics_of_abascals_table_3():
    opens = np.repeat([1.0, 0.0, 1.0, 0.0], [84, 36, 8, 112])
    grid = GateGrid.measured(opens[None], np.arange(240) < 120)
    assert grid.false_positives[0, 0] == pytest.approx(0.067, abs=5e-4)
    assert grid.accuracy[0, 0] == pytest.approx(0.817, abs=5e-4)


def test_the_best_gate_keeps_the_limit_and_a_shut_one_does_not_count():
    grid = GateGrid(np.array([[0.0, 0.08, 0.3]]), np.array([[0.0, 0.4, 0.95]]))
    assert (grid.best(0.1), grid.best(0.3)) == ((0, 1), (0, 2))
    assert HierarchyReport(0.05, grid, {}, "SVM", {}, None).verdict.startswith("No setting")


def test_selection_drops_noise_and_copies():
    random, labels = np.random.default_rng(0), np.arange(900) % 3
    features = random.normal(size=(900, 12))
    features[:, 2] += 3 * (labels == 0)
    features[:, 7] += 3 * (labels == 1)
    features[:, 9] = features[:, 2]
    assert select_features(features, labels).tolist() == [2, 7]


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
