from dataclasses import replace

import numpy as np
import pytest

import bcigui
from bcigui.control.commands import Command
from bcigui.experiment.feedback.robot_feedback import set_commands
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.loop.changes import HandOver, PressKey, SetCaution, SetModel
from bcigui.loop.decision import Decision
from bcigui.loop.loop import Listener, Loop
from benchmarks.driving import check_skill_beats_luck
from benchmarks.speed.watching import watching
from tests import material

TEST = replace(material.recording(session=1, rounds=3), gaps=(1234,))


def rig():
    made = ReplayRig(TEST)
    made.apply(SetModel(material.model("hr2")))
    return made


def seek(replay, seconds):
    replay.seek(seconds)
    while replay.seeking:
        replay.advance()


@pytest.mark.parametrize("stops", [(44, 40), (3, 44, 14, 40), (40,)])
def test_a_seek_shows_what_playing_would_have_shown(stops):
    played, sought = rig(), rig()
    shown = watching(played), watching(sought)
    for _ in range(40 * 25):
        played.play(5)
        first = shown[0]()
    for seconds in stops:
        seek(sought, seconds)
        second = shown[1]()
    material.assert_same(first.decoded, second.decoded)
    np.testing.assert_allclose(first.traces, second.traces, atol=1e-3)
    np.testing.assert_array_equal(first.spectrum.power, second.spectrum.power)
    np.testing.assert_array_equal(first.confusion, second.confusion)
    trails = [each.scenes["robot"].shown.trail for each in (first, second)]
    np.testing.assert_array_equal(*trails)
    assert np.ptp(trails[0], axis=0).max() > 0.5
    assert (first.events, first.trials) == (second.events, second.trials)


def test_a_seek_plays_only_from_the_last_saved_state():
    replay, fed = rig(), []
    replay.playing = False
    while not replay.read_ahead:
        replay.advance()
    replay.loop.listeners.append(counter := Listener())
    counter.fed = lambda chunk, _: fed.append(len(chunk.samples))
    for seconds in (44, 29, 31, 0):
        fed.clear()
        seek(replay, seconds)
        assert (replay.loop.time, sum(fed)) == (seconds, seconds % 15 * 125)


def test_keys_act_from_now_and_other_changes_from_the_start():
    replay, careful = rig(), rig()
    seek(replay, 44)
    seek(replay, 20)
    for change in (HandOver(True), PressKey("forward")):
        replay.apply(change)
    seek(replay, 44)
    assert len(material.scene(replay).by_keys.trail) == 1 + 24 * 16
    seek(replay, 10)
    assert not material.scene(replay).keys_drive
    replay.apply(SetCaution(1.0))
    careful.apply(SetCaution(1.0))
    for each in (replay, careful):
        seek(each, 31)
    material.assert_same(replay.loop.recent.decoded, careful.loop.recent.decoded)
    assert len(material.scene(replay).by_keys.trail) == 1 + 11 * 16


def test_a_replay_scores_as_evaluate_does_and_stops_at_the_end():
    replay = rig()
    while replay.playing:
        replay.play(37)
    assert (
        replay.loop.recent.confusion.tolist() == bcigui.evaluate(replay.loop.model, TEST).confusion
    )


@pytest.mark.parametrize("speed", [0.25, 1, 8])
def test_the_pace_follows_the_wall_clock(monkeypatch, speed):
    replay, clock = rig(), iter(np.arange(401) / 100)
    replay.speed = speed
    monkeypatch.setattr("bcigui.experiment.rigs.rig.monotonic", lambda: next(clock))
    for _ in range(401):
        replay.advance()
    assert replay.loop.time == pytest.approx(4 * speed, abs=0.01)


def test_the_robot_cruises_on_two_tasks_and_stops_when_decisions_do():
    loop = Loop(TEST.signal)
    loop.apply(SetModel(material.model("dbda", 2)))
    robot = loop.feedback.active

    def drive(task, steps):
        if task:
            robot.decide(Decision(0, task, {}, {}))
        for _ in range(steps):
            robot.step(1 / 16)
        return robot.scene().shown

    assert [drive(task, 4).speed > 0 for task in ["left", "right"] * 4][-1]
    assert drive(None, 16).speed == 0
    loop.apply(set_commands({"left": Command.FORWARD, "right": Command.STOP}))
    assert drive("left", 8).command == Command.FORWARD


def test_the_demo_subject_drives_by_skill_not_by_luck():
    check_skill_beats_luck(seeds=3)
