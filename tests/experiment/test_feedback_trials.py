"""Feedback trials with the simulated subject: live, replayed, and evaluated from the file."""

import json
import random
from dataclasses import asdict, replace

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import bcigui
from bcigui import BciguiError
from bcigui.cli.evaluate import command as evaluate
from bcigui.decoders.model_file import save_model
from bcigui.evaluation.testing import evaluate_learning, evaluate_model
from bcigui.experiment.feedback.bar_feedback import set_help, set_thresholds
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs.protocol import load_protocol, make_protocol
from bcigui.loop.changes import Hold, SetLearning, SetModel
from bcigui.loop.loop import Listener
from bcigui.recordings.outcomes import outcomes_of
from bcigui.recordings.recording import Event
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

QUICK = {
    "version": 2,
    "name": "Quick bar",
    "bar": True,
    "order": "fixed",
    "tasks": ["left", "right"],
    "repetitions": 3,
    "task_seconds": 4,
    "cross_seconds": 1,
    "result_seconds": 0.5,
    "threshold": 0.3,
}


class Shown(Listener):
    """The bar at each step."""

    def __init__(self, rig):
        self.rig, self.scenes = rig, []
        rig.loop.listeners.append(self)

    def restarted(self):
        self.scenes = []

    def stepped(self):
        self.scenes.append(bar(self.rig))


def bar(rig):
    return material.scene(rig, "bar")


def practising(path, *changes, model_tasks=2, **protocol):
    rig = SimulatedRig(SimulatedSubject(3, 0.9, session=1, rate=125, channels=material.CHANNELS))
    for change in (SetModel(material.model("bayes", model_tasks)), *changes):
        rig.apply(change)
    rig.shown = Shown(rig)
    rig.start_run(path, make_protocol(QUICK | protocol))
    return rig


def play_until(rig, condition=lambda: False):
    while rig.conductor.recorder and not condition():
        rig.play(13)


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """A run in which the operator does all that can be done."""
    path = tmp_path_factory.mktemp("bar") / "run.xdf"
    rig = practising(path, tasks=["left", "right", "rest"])
    conductor = rig.conductor

    def until_moving_in(trial):
        play_until(rig, lambda: len(bar(rig).outcomes) >= trial and bar(rig).moving)

    until_moving_in(1)
    rig.apply(set_thresholds({"left": 0.9, "right": 0.2}))
    until_moving_in(2)
    conductor.pause(True)
    rig.play(200)
    conductor.pause(False)
    until_moving_in(3)
    rig.apply(set_help(0.3))
    play_until(rig, lambda: len(bar(rig).outcomes) == 5)
    rig.apply(set_help(0))
    conductor.discard()
    until_moving_in(5)
    conductor.discard()
    until_moving_in(6)
    rig.apply(Hold("stale"))
    rig.play(50)
    rig.apply(Hold(""))
    play_until(rig)
    return rig, bcigui.read_recording(path)


def test_the_recording_holds_the_outcomes_that_were_shown(eventful):
    rig, recording = eventful
    scene = bar(rig)
    assert tuple(outcomes_of(recording)) == scene.outcomes
    assert (len(scene.outcomes), scene.broken_off) == (8, 1)
    assert [each.helped for each in scene.outcomes] == [False] * 3 + [True] + [False] * 4
    assert scene.score.trials == 7
    assert rig.loop.feedback.chosen == "robot"
    stages = [each.stage.showing for each in rig.shown.scenes]
    assert list(dict.fromkeys(stages))[:4] == ["ready", "cross", "task", "result"]
    assert "score" in stages[-3:]
    for each in rig.shown.scenes:
        assert each.moving or each.result or not any(each.reach.values())


@settings(max_examples=4, deadline=None)
@given(st.lists(st.integers(20, 3000), min_size=1, max_size=5))
def test_a_replay_shows_the_same_bar_whatever_the_chunks(eventful, sizes):
    live, recording = eventful
    rig = ReplayRig(recording)
    shown = Shown(rig)
    while rig.playing:
        for size in sizes:
            rig.play(size)
    assert shown.scenes == live.shown.scenes[: len(shown.scenes)]
    assert len(live.shown.scenes) - len(shown.scenes) < 3
    assert bar(rig).outcomes == bar(live).outcomes


def test_evaluate_gives_the_same_outcomes(eventful, tmp_path):
    live, recording = eventful
    save_model(live.loop.model, model := tmp_path / "m.bcimodel")
    arguments = [str(model), str(recording.path)]
    said = json.loads(CliRunner().invoke(evaluate, [*arguments, "--json"]).stdout)
    assert said["trial_outcomes"] == [asdict(each) for each in bar(live).outcomes]
    assert said["hit_rate"]["rate"] == bar(live).score.rate
    assert "Hits with a bar" in CliRunner().invoke(evaluate, arguments).stdout
    swapped = live.loop.model.mapping({"left": "right", "right": "left"})
    other = evaluate_model(live.loop.model, recording, swapped)
    assert other.hit_rate.hits < bar(live).score.hits
    assert any("not the run's own" in warning for warning in other.warnings)


def test_any_cued_recording_has_outcomes():
    scores = evaluate_model(material.model("bayes", 2), material.recording(2, session=1))
    assert len(scores.trial_outcomes) == 12
    assert scores.hit_rate.above_chance


def test_trials_that_end_early_are_learned(tmp_path):
    rig = practising(tmp_path / "run.xdf", SetLearning(True), tasks=["left", "right", "rest"])
    play_until(rig)
    outcomes, recording = bar(rig).outcomes, bcigui.read_recording(tmp_path / "run.xdf")
    assert min(each.seconds for each in outcomes) < 2
    assert rig.loop.taught.trials.learned == 6  # the model does not know rest
    assert evaluate_learning(material.model("bayes", 2), recording)[0].trial_outcomes == outcomes


def test_the_next_run_starts_afresh_with_the_same_thresholds(tmp_path):
    rig = practising(tmp_path / "1.xdf", set_thresholds({"left": 0.2}), model_tasks=3)
    play_until(rig)
    assert bar(rig).suggestion
    three = {"tasks": ["left", "right", "feet"], "repetitions": 1}
    rig.start_run(tmp_path / "2.xdf", make_protocol(QUICK | three))
    assert bar(rig).outcomes == ()
    play_until(rig)
    assert bar(rig).rule.thresholds == {"left": 0.2, "right": 0.3, "feet": 0.3}
    assert len(bar(rig).outcomes) == 3
    with pytest.raises(BciguiError, match="thresholds from"):
        rig.apply(set_thresholds({"left": 0}))
    rig.apply(SetModel(None))
    assert (bar(rig).outcomes, bar(rig).rule.own) == ((), {})
    with pytest.raises(BciguiError, match="need a model"):
        rig.start_run(tmp_path / "3.xdf", make_protocol(QUICK))
    assert not (tmp_path / "3.xdf").exists()


def test_a_stored_protocol_and_run_of_feedback_trials():
    folder = material.STORED / "v2"
    assert load_protocol(folder / "bar.toml").bar
    rig = ReplayRig(bcigui.read_recording(folder / "bar.xdf"))
    rig.play(rig.recording.sample_count)
    logged = outcomes_of(rig.recording)
    assert len(logged) == 2
    assert list(bar(rig).outcomes) == logged


def test_a_trial_that_begins_during_a_hold_is_broken_off(tmp_path):
    rig = practising(tmp_path / "a.xdf", repetitions=1)
    play_until(rig, lambda: bar(rig).stage.showing == "cross")
    rig.apply(Hold("stale"))
    play_until(rig, lambda: rig.loop.time > (bar(rig).stage.start or 99) + 3)
    rig.apply(Hold(""))
    play_until(rig)
    assert bar(rig).broken_off == 1
    assert all(each.seconds < 3 for each in bar(rig).outcomes)


def test_a_rest_that_is_shorter_than_the_tasks_does_not_beat_chance():
    cued = material.recording_with_rest(session=1, rounds=14)
    tasks = random.Random(0).choices(("left", "right"), k=40)
    events = [Event(5.25 * n, 1.25, "rest", exact=True) for n in range(40)]
    events += [Event(5.25 * n + 1.25, 4, task, exact=True) for n, task in enumerate(tasks)]
    model = material.training_on(material.recording_with_rest()).fit("bayes")
    scores = bcigui.evaluate(
        model, replace(cued, events=tuple(sorted(events, key=lambda e: e.onset)))
    )
    assert abs(scores.hit_rate.rate - scores.hit_rate.chance) < 0.1


def test_a_run_whose_trials_were_all_broken_off_has_no_hit_rate(tmp_path):
    rig = practising(tmp_path / "a.xdf", repetitions=1)
    play_until(rig, lambda: rig.loop.time > (bar(rig).stage.start or 99) + 0.3)
    rig.stop()
    assert bcigui.evaluate(material.model("bayes", 2), tmp_path / "a.xdf", skip=0).hit_rate is None
