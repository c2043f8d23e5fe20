from dataclasses import replace

import numpy as np
import pytest

import bcigui
from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.competition import RelativeProximity
from bcigui.decoders.csp import CspLda
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.evidence_axes import EvidenceAxes
from bcigui.decoders.plain_stages import Proximity, Strongest
from bcigui.decoders.transitions import Transition
from bcigui.experiment.demo import simulated_recording
from bcigui.loop.offline import decode_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

TEST = material.recording(session=1)


def test_it_is_the_default_and_rejects_nothing():
    model = bcigui.train(material.recording())
    decisions = decode_recording(model, TEST).decisions()
    assert model.decoder_name == "bayes"
    assert (decisions.label == decisions.belief.argmax(axis=1)).all()
    switched = np.diff(decisions.label, prepend=-1) != 0
    assert ((decisions.transition == Transition.INTENTIONAL) == switched).all()


def test_caution_trades_errors_for_rejections():
    subjects = (
        SimulatedSubject(3, 0.4, session=n, rate=125, channels=material.CHANNELS) for n in (0, 1)
    )
    first, test = (simulated_recording(each, material.TASKS[:3], 8, 5) for each in subjects)
    model = bcigui.train(first)
    quick, middle, careful = (bcigui.evaluate(model, test, caution=c) for c in (0, 0.5, 1))
    assert 0 == quick.rejection < middle.rejection < careful.rejection
    assert quick.error > middle.error > careful.error
    assert quick.calibration_error < 0.1


def test_the_filter_for_tables_and_plugins_learns_how_often_tasks_change():
    for seconds in (3, 12):
        training = material.training_on(material.recording(rounds=4, seconds=seconds))
        changes = Decoder(Discriminant(), BayesFilter()).fit(training.data).supervisor.changes_
        assert 1 / changes.rate_ / 4 == pytest.approx(seconds, rel=0.15)
        assert changes.slope_ == 0


@pytest.mark.parametrize("task", ["left", "right", "feet"])
def test_a_task_that_is_held_for_minutes_is_not_unlearned(task):
    subject = SimulatedSubject(3, 0.9, session=2, rate=125, channels=material.CHANNELS)
    held = simulated_recording(subject, [task], rounds=1, seconds=120)
    assert bcigui.evaluate(material.model("bayes"), held, skip=60).accuracy > 0.8


def test_it_follows_a_drift_that_would_ruin_it():
    test = material.recording(session=1, rounds=12)
    samples = material.samples_of(test)
    samples[:, 2:4] *= np.linspace(1, 0.4, len(samples))[:, None]  # C5 and C3 fade
    drifted = material.with_samples(test, samples, events=test.events[18:])
    model = material.model("bayes")
    rigid = Decoder(Discriminant(), BayesFilter(follow_drift=False)).fit(material.training().data)
    following, staying = (
        bcigui.evaluate(m, drifted) for m in (model, replace(model, decoder=rigid))
    )
    assert following.accuracy > staying.accuracy + 0.1


@pytest.mark.parametrize("stage", [CspLda, Proximity, RelativeProximity])
def test_it_takes_any_evidence_and_steadies_it(stage):
    training, test = material.training(), material.recording(session=1)
    plain, filtered = (
        replace(material.model(), decoder=Decoder(stage(), supervisor).fit(training.data))
        for supervisor in (Strongest(), BayesFilter())
    )
    before, after = (bcigui.evaluate(model, test) for model in (plain, filtered))
    assert after.balanced_accuracy > before.balanced_accuracy - 0.05
    assert after.false_switches_per_minute <= before.false_switches_per_minute


def test_evidence_that_misled_by_luck_is_not_turned_around():
    labels = np.arange(200) % 2
    evidence = np.random.default_rng(0).normal(size=(200, 2)) - np.eye(2)[labels]
    axes = EvidenceAxes.measured(evidence, labels)
    points = axes.points(np.array([[5.0, 0], [-np.inf, 0]]))
    assert (points @ axes.centres_.T).argmax(axis=1).tolist() == [0, 1]
