"""Learning in use, adding to a model, and runs that are declared to be rest."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import bcigui
from bcigui import BciguiError
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.evaluation.wording import learning_text
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs.protocol import Protocol
from bcigui.loop.changes import Recentre, SetLearning, SetModel, Undo
from bcigui.loop.offline import decode_and_learn, decode_recording
from bcigui.recordings.edits import Edits, Stretch, save_edits
from bcigui.recordings.recording import Event, LoggedChange
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

TEST = material.recording(session=1, rounds=3)
CUES = Protocol(name="cues", tasks=("left", "right", "feet"), task_seconds=3, repetitions=2)


def subject(session):
    return SimulatedSubject(3, 0.9, session=session, rate=125, channels=material.CHANNELS)


def learning(recording, model=None):
    model = model or material.model("bayes")
    return decode_and_learn(model, recording, model.mapping())


def weights(model):
    return model.decoder.evidence.discriminants_.weights


def learning_rig():
    rig = SimulatedRig(subject(1))
    rig.apply(SetModel(material.model("bayes")))
    rig.apply(SetLearning(True))
    return rig


def play_until(rig, condition):
    while not condition():
        assert rig.loop.time < 200
        rig.play(37)


def decisions_of(decoded, model):
    decided = decoded.decisions()
    return [(t, model.label_names[n]) for t, n in zip(decided.time, decided.label, strict=True)]


@pytest.mark.parametrize("trial", [0, 3, 7])
def test_no_decision_depends_on_its_own_trials_cue(trial):
    events = list(TEST.events)
    events[trial] = replace(events[trial], name="feet" if events[trial].name == "left" else "left")
    (true, _), (false, _) = learning(TEST), learning(replace(TEST, events=tuple(events)))
    so_far = true.time <= events[trial].onset + events[trial].duration
    material.assert_same(true[so_far], false[so_far])
    assert (true.evidence[-1] != false.evidence[-1]).all()


def test_random_cues_stay_at_chance():
    cued = material.recording(session=1, rounds=25, seconds=3)
    names = np.random.default_rng(0).permutation([each.name for each in cued.events]).tolist()
    events = tuple(replace(e, name=name) for e, name in zip(cued.events, names, strict=True))
    assert not bcigui.learn(material.model("bayes"), replace(cued, events=events))[0].above_chance


def test_it_learns_a_subject_who_now_does_the_tasks_otherwise():
    cued = material.recording(session=1, rounds=12)
    other = {"left": "right", "right": "feet", "feet": "left"}
    changed = replace(cued, events=tuple(replace(e, name=other[e.name]) for e in cued.events))
    late = replace(TEST, events=tuple(replace(e, name=other[e.name]) for e in TEST.events))
    model = material.model("bayes")
    before, after = (bcigui.evaluate(m, late).accuracy for m in (model, learning(changed)[1]))
    assert before < 0.2 < 0.7 < after


def test_it_helps_on_a_later_day(data):
    def runs(part):
        return sorted((data / "feedback-runs").glob(f"A6-{part}-?.edf"))

    events = {task: task for task in ("left", "rest", "right")}
    model = learner = bcigui.train(runs("calibration")[:2], events=events)
    gains = []
    for run in runs("feedback2"):
        scores, learner = bcigui.learn(learner, run)
        gains.append(scores.balanced_accuracy - bcigui.evaluate(model, run).balanced_accuracy)
    assert np.mean(gains) > 0.04


@pytest.mark.parametrize("gain", [0, 6, np.nan])
def test_bad_signal_teaches_nothing(gain):
    samples = material.samples_of(TEST)
    samples[3 * 125 :, 3] *= gain  # from inside the first trial
    learned = learning(material.with_samples(TEST, samples))[1]
    assert learned.trials.learned == 0
    assert weights(learned) is weights(material.model("bayes"))


def test_a_run_that_was_learned_from_never_counts_as_a_test():
    scores, learned = bcigui.learn(material.model("bayes"), TEST)
    assert not any("inflated" in each for each in scores.warnings)
    assert any("inflated" in each for each in bcigui.evaluate(learned, TEST).warnings)


def test_what_was_learned_outlasts_a_gap():
    assert learning(replace(TEST, gaps=(2500,)))[1].trials.learned == len(TEST.events)


def test_live_learning_replays_exactly_with_its_undo_and_its_recentring(tmp_path):
    rig, model = SimulatedRig(subject(1)), material.model("bayes")
    rig.apply(SetModel(model))
    rig.play(900)  # so that the run begins with a centre that has moved
    rig.apply(SetLearning(True))
    rig.start_run(first := tmp_path / "1.xdf", CUES)
    play_until(rig, lambda: rig.loop.lessons == 2)
    rig.apply(Undo())
    rig.apply(Recentre())
    play_until(rig, lambda: rig.conductor.recorder is None)
    ended = rig.loop.taught
    assert rig.loop.lessons == 4  # of six; one was undone, and the last ended with the run
    rig.start_run(second := tmp_path / "2.xdf", CUES)
    assert rig.loop.model is ended
    play_until(rig, lambda: rig.conductor.recorder is None)

    for path in (first, second):
        assert material.replayed_decisions(path) == material.live_decisions(path)
    decoded, learned = learning(bcigui.read_recording(first))
    assert decisions_of(decoded, model) == material.live_decisions(first)
    np.testing.assert_array_equal(weights(learned), weights(ended))


def test_decode_follows_a_runs_centre(tmp_path):
    rig, model = SimulatedRig(subject(2)), material.model("bayes")
    rig.apply(SetModel(model))
    rig.play(5000)
    rig.start_run(path := tmp_path / "run.xdf", None)
    rig.play(1000)
    rig.apply(Recentre())
    rig.play(1000)
    rig.stop_run()
    decoded = decode_recording(model, bcigui.read_recording(path))
    assert decisions_of(decoded, model) == material.live_decisions(path)


def test_undo_gives_the_model_before_and_keeps_the_score(tmp_path):
    rig = learning_rig()
    rig.start_run(tmp_path / "run.xdf", CUES)
    play_until(rig, lambda: rig.loop.lessons == 1)
    after_one = rig.loop.taught
    play_until(rig, lambda: rig.loop.lessons == 2)
    for before in (after_one, rig.loop.model, rig.loop.model):
        rig.apply(Undo())
        np.testing.assert_array_equal(weights(rig.loop.taught), weights(before))
    assert rig.loop.taught.trials.counts.sum() == 2
    rig.close()


@pytest.mark.parametrize("learned_already", [False, True])
def test_a_discarded_trial_is_not_learned(tmp_path, learned_already):
    rig = learning_rig()
    rig.start_run(
        tmp_path / "run.xdf", CUES.model_copy(update={"pause_seconds": 4.0, "task_seconds": 4.0})
    )
    play_until(rig, lambda: rig.loop.lessons if learned_already else rig.loop.cues.tasks)
    rig.conductor.discard()
    play_until(rig, lambda: rig.conductor.recorder is None)
    cued = bcigui.read_recording(tmp_path / "run.xdf").events
    assert rig.loop.lessons == sum(each.name in CUES.tasks for each in cued)


def test_a_replay_learns_as_the_command_does():
    rig, model = ReplayRig(TEST), material.model("bayes")
    rig.apply(SetModel(model))
    rig.apply(SetLearning(True))
    rig.play(TEST.sample_count)
    np.testing.assert_array_equal(weights(rig.loop.taught), weights(learning(TEST)[1]))
    rig.apply(SetLearning(False))
    rig.play(TEST.sample_count)
    assert rig.loop.taught is model


def test_recentring_serves_a_cap_that_has_moved():
    cued = material.recording(session=1, rounds=4, seconds=3)
    gains = np.ones(len(material.CHANNELS))
    gains[2:4], gains[5:7] = 0.55, 1.5
    moved = material.with_samples(cued, material.samples_of(cued) * gains)
    right = []
    for recentre in (False, True):
        rig = ReplayRig(moved)
        rig.apply(SetModel(material.unguarded_model("bayes")))
        if recentre:
            rig.apply(Recentre())
        rig.play(moved.sample_count)
        right.append(np.trace(rig.loop.recent.confusion) / rig.loop.recent.confusion.sum())
    assert right[1] > right[0] + 0.05


def test_adding_a_recording_is_much_like_training_on_both_and_needs_no_old_file():
    first, second = material.recording(), material.recording(session=2)
    both, added = bcigui.train([first, second]), bcigui.train_further(bcigui.train(first), second)
    np.testing.assert_allclose(weights(added), weights(both), atol=0.01 * abs(weights(both)).max())
    assert [each.name for each in added.training_files] == [first.name, second.name]
    assert added.validated_accuracy > 0.8
    with pytest.raises(BciguiError, match="has learned from simulated-2 already"):
        bcigui.train_further(added, second)


def test_a_recording_with_some_of_the_tasks_can_be_added():
    model = material.model("bayes")
    content, added = model_to_bytes(model), bcigui.train_further(model, material.recording(2, 2))
    grown = (
        added.decoder.evidence.knowledge_.sums.seconds
        > model.decoder.evidence.knowledge_.sums.seconds
    )
    assert dict(zip(model.tasks, grown, strict=True)) == {
        "feet": False,
        "left": True,
        "right": True,
    }
    assert bcigui.evaluate(added, TEST).balanced_accuracy > 0.8
    assert model_to_bytes(model) == content


def test_what_cannot_be_added_is_refused():
    model, cued = material.model("bayes"), material.recording(session=2)
    samples = material.samples_of(cued)
    samples[:, 3] = 0
    with pytest.raises(BciguiError, match="needs C3, which failed"):
        bcigui.train_further(model, material.with_samples(cued, samples))
    with pytest.raises(BciguiError, match="no task word"):
        bcigui.train_further(model, cued, events={"left": "word"})
    with pytest.raises(BciguiError, match="not there as it was"):
        bcigui.train_further(material.model("dbda"), cued)


@cache
def long_rest(session):
    made = simulated_recording(subject(session), ["rest"], rounds=1, seconds=90, seed=session)
    return replace(made, events=(), path=made.path.with_name(f"rest-{session}"))


def test_a_run_of_rest_can_be_the_only_rest():
    model = bcigui.train(material.recording(2), rest=[long_rest(0)])
    assert model.tasks == ("left", "rest", "right")
    assert bcigui.evaluate(model, long_rest(1), rest=True).false_positive_rate < 0.25
    assert bcigui.evaluate(model, material.recording(2, 1)).accuracy > 0.6


def test_the_gate_keeps_its_limit_on_what_long_rest_is_really_like(data):
    folder, events = data / "feedback-runs", {task: task for task in ("left", "rest", "right")}
    cued = bcigui.train(
        sorted(folder.glob("A5-calibration-[12].edf")), events=events, rest_gate=True
    )
    rested = bcigui.train_further(cued, rest=[folder / "A5-rest-1.edf"])
    before, after = (
        bcigui.evaluate(each, folder / "A5-rest-2.edf", rest=True) for each in (cued, rested)
    )
    assert after.false_positive_rate < 0.2 < before.false_positive_rate
    assert after.decisions > 4 * 90


def test_a_cued_run_is_not_declared_rest_and_a_model_without_rest_is_not_scored_on_it():
    with pytest.raises(BciguiError, match="has cues for left and right"):
        bcigui.train(material.recording(2), rest=[material.recording(2, 1)])
    with pytest.raises(BciguiError, match="but not rest"):
        bcigui.evaluate(material.model("bayes"), long_rest(1), rest=True)


def test_adding_a_run_does_not_forget_long_rest():
    rested = bcigui.train(material.recording_with_rest(), rest=[long_rest(0)])
    added = bcigui.train_further(rested, material.recording_with_rest(session=2))
    assert len(added.decoder.gate.long_odds_) == len(rested.decoder.gate.long_odds_) > 300


def test_trials_that_it_was_trained_on_never_raise_its_standing():
    model = material.model("bayes")
    learned = learning(material.recording())[1]
    assert learned.trials.counts.sum() == 0
    assert learning_text(model, learned) == "Learned from 18 of 18 trials."


def test_files_of_one_task_each_teach_together():
    def only(task):
        made = simulated_recording(subject(2), [task], rounds=4, seconds=5, seed=len(task))
        return replace(made, path=made.path.with_name(task))

    model = material.model("bayes")
    added = bcigui.train_further(model, [only("left"), only("right")])
    before, after = (each.decoder.evidence.knowledge_.sums.seconds for each in (model, added))
    assert (after - before > 10).tolist() == [False, True, True]


def test_what_is_marked_bad_or_excluded_is_not_learned(tmp_path):
    marked = replace(TEST, events=(*TEST.events, Event(6.0, 1.0, "BAD_blink")))
    recording = bcigui.read_recording(material.save_as_fif(marked, tmp_path / "a_raw.fif"))
    save_edits(recording, Edits(stretches=(Stretch(20.0, 30.0),)))
    rig = ReplayRig(recording)
    rig.apply(SetModel(material.model("bayes")))
    rig.apply(SetLearning(True))
    rig.play(recording.sample_count)
    assert rig.loop.lessons == learning(recording)[1].trials.learned == 6


def test_a_fault_at_the_very_end_of_a_run_is_not_learned_and_marks_no_file():
    first = replace(TEST, events=TEST.events[:1])
    samples = material.samples_of(TEST)[: 5 * 125]
    clean = learning(material.with_samples(first, samples.copy()))[1]
    samples[-200:, 3] *= 3
    np.testing.assert_array_equal(
        weights(learning(material.with_samples(first, samples))[1]), weights(clean)
    )
    too_short = material.with_samples(first, samples[:300])
    assert not learning(too_short)[1].has_learned_from(too_short)


def test_learning_goes_on_after_a_run_that_was_ended_inside_a_trial(tmp_path):
    rig = learning_rig()
    rig.start_run(tmp_path / "run.xdf", None)
    rig.play(600)
    rig.stop_run()
    before = rig.loop.lessons
    play_until(rig, lambda: rig.loop.lessons > before)
    assert rig.loop.taught.trials.simulated


@pytest.mark.parametrize("part", ["scatter", "totals", "centre", "trials"])
def test_a_model_that_could_not_learn_is_refused_as_damaged(part):
    model = model_from_bytes(model_to_bytes(learning(TEST)[1]), "copy")
    stage = model.decoder.evidence
    match part:
        case "scatter":
            stage.knowledge_.sums.scatter = stage.knowledge_.sums.scatter[:-1]
        case "totals":
            stage.knowledge_.sums.totals[0, 0] = np.nan
        case "centre":
            stage.centre_.frequencies = (8.0, 1e9)
        case "trials":
            model.trials.counts = np.zeros(7, int)
    with pytest.raises(BciguiError, match="damaged"):
        model_from_bytes(model_to_bytes(model), "damaged")


@pytest.mark.parametrize("setting", ["centre", "trial_over", "undo"])
@pytest.mark.parametrize("value", ["x", [], ["left", "a", 1], {"offset": [1], "covariances": 2}])
def test_a_damaged_entry_of_the_log_is_passed_over(setting, value):
    model = material.model("bayes")
    changes = (SetModel(model).logged(0), LoggedChange(300, setting, value))
    rig = ReplayRig(replace(TEST, changes=changes))
    rig.play(600)
    material.assert_same(rig.loop.recent.decoded, decode_recording(model, TEST)[:61])
