"""Floors under the figures of docs/results.md."""

from dataclasses import replace

import numpy as np
import pytest
from pyriemann.tangentspace import TangentSpace as PeerSpace

import bcigui
from bcigui.decoders.riemann import TangentSpace
from bcigui.decoders.settings import TrainingSettings
from benchmarks import material, papers


@pytest.fixture(scope="module")
def tables(data):
    return material.data_set_v(data)


@pytest.fixture(scope="module")
def raw_subjects(data):
    """Each subject's training, whose folds and fits the tests share, and its test run."""
    splits = material.eegmmidb(data / "eegmmidb").values()
    return [(material.training_on(trains), test) for trains, test in splits]


def test_the_competition_entry_gives_its_papers_table(tables):
    with_step = []
    for subject in (2, 3):
        for (trains, test), printed in zip(
            papers.CONDITIONS, papers.COMPETITION[subject], strict=True
        ):
            split = ([tables[subject][n] for n in trains], tables[subject][test])
            assert 100 * papers.competition_accuracy(*split, False) == pytest.approx(
                printed[0], abs=1.5
            )
            with_step.append(100 * papers.competition_accuracy(*split, True) - printed[1])
    assert np.mean(with_step) > -1.5


@pytest.mark.parametrize(("version", "floor"), [("As published", 0.86), ("Smoothed", 0.74)])
@pytest.mark.parametrize("subject", [1, 2])
def test_bayes_on_tables_learns_whether_there_are_seams(tables, subject, version, floor):
    _, (trains, test) = material.last_session_out(tables[subject])
    make = material.VERSIONS[version]
    model = material.training_on(map(make, trains)).fit("bayes")
    assert (model.decoder.supervisor.changes_.slope_ > 0) == (version == "As published")
    assert bcigui.evaluate(model, make(test)).accuracy > floor


def test_a_table_is_refused_by_a_decoder_that_needs_raw_eeg(tables):
    with pytest.raises(bcigui.BciguiError, match="riemann needs raw EEG"):
        bcigui.train(tables[2][1], "riemann")


def test_bayes_beats_riemann_on_raw_eeg_without_a_clock(raw_subjects):
    scores = []
    for training, test in raw_subjects:
        bayes, riemann = training.fit("bayes"), training.fit("riemann")
        pairs = ((bayes, test), (riemann, test), (bayes, material.shuffled(test, 0)))
        scores.append([bcigui.evaluate(*pair).balanced_accuracy for pair in pairs])
    bayes, riemann, shuffled = np.mean(scores, axis=0)
    assert bayes >= max(0.58, riemann + 0.04)
    assert riemann >= 0.51
    assert shuffled >= bayes - 0.03


@pytest.mark.parametrize(("name", "least"), [("bayes", 0.45), ("hierarchical", 0.3)])
def test_the_limit_holds_on_average_on_real_recordings(raw_subjects, name, least):
    gated = TrainingSettings(rest_gate=True)
    scores = [
        bcigui.evaluate(replace(training, settings=gated).fit(name), test)
        for training, test in raw_subjects
    ]
    assert np.mean([each.false_positive_rate for each in scores]) <= 0.12
    assert np.mean([each.true_positive_rate for each in scores]) >= least


def test_the_tangent_space_equals_pyriemanns():
    samples = np.random.default_rng(0).normal(size=(40, 5, 30))
    covariances = samples @ samples.swapaxes(1, 2)
    ours = TangentSpace().fit(covariances).transform(covariances)
    np.testing.assert_allclose(ours, PeerSpace().fit_transform(covariances), atol=2e-3)
