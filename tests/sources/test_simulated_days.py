"""The simulated subject as a beginner: weak, different each day, and improving."""

import numpy as np

import bcigui
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.rigs.simulated_rig import simulated_rig
from bcigui.loop.changes import SetModel
from bcigui.sources.simulated_subject import BEGINNER_SKILL, SimulatedSubject
from tests import material

SMALL = {"rate": 125, "channels": material.CHANNELS}


def accuracy(practice):
    def run(session):
        subject = SimulatedSubject(
            0, BEGINNER_SKILL, session=session, rate=100, day=session, improves=True
        )
        subject.practise(practice)
        return simulated_recording(subject, ("left", "right"), 15, 4)

    return bcigui.evaluate(material.training_on(run(1)).fit("bayes"), run(2)).balanced_accuracy


def test_a_beginner_is_weak_and_improves_with_practice():
    assert 0.5 < accuracy(0) < 0.78 < accuracy(2 * 3600)


def test_another_day_changes_the_channels_a_little():
    first, again, second = (
        np.diff(SimulatedSubject(0, day=day, **SMALL).read(2500), axis=0).std(axis=0)
        for day in (1, 1, 2)
    )
    np.testing.assert_array_equal(first, again)
    assert 0.05 < np.abs(np.log(second / first)).max() < 0.5


def test_only_recorded_runs_with_a_model_are_practice_and_they_count_at_the_next_visit(tmp_path):
    beginner = {"skill": BEGINNER_SKILL, "improves": True, **SMALL}
    rig, runs = simulated_rig(**beginner), [tmp_path / f"{n}.xdf" for n in range(3)]
    rig.start_run(runs[0], None)
    rig.play(1000)
    rig.stop_run()
    rig.apply(SetModel(material.model()))
    rig.play(1000)
    assert rig.subject.skill == BEGINNER_SKILL
    rig.start_run(runs[1], None)
    rig.play(1000)
    rig.stop_run()
    runs[2].write_text("damaged")
    assert rig.subject.skill > BEGINNER_SKILL
    np.testing.assert_allclose(simulated_rig(runs, **beginner).subject.skill, rig.subject.skill)
