from dataclasses import replace

import numpy as np
import pytest

import bcigui
from bcigui.control.commands import Command
from bcigui.experiment.feedback.robot_feedback import RobotFeedback
from bcigui.experiment.rigs.replay_rig import ReplayRig
from benchmarks.driving import check_skill_beats_luck
from tests import material

TEST = replace(material.recording(session=1, rounds=3), gaps=(1234,))


def rig():
    made = ReplayRig(TEST)
    made.set_model(material.model("hr2"))
    return made


def seek(replay, seconds):
    replay.seek(seconds)
    while replay.seeking:
        replay.advance()


def test_a_seek_shows_what_playing_would_have_shown():
    played, sought = rig(), rig()
    for _ in range(40 * 25):
        played.play(5)
    seek(sought, 44)
    seek(sought, 40)
    first, second = played.loop.snapshot(), sought.loop.snapshot()
    material.assert_same(first.decoded, second.decoded)
    np.testing.assert_array_equal(first.traces, second.traces)
    np.testing.assert_array_equal(first.spectrum.power, second.spectrum.power)
    np.testing.assert_array_equal(first.robot.shown.trail, second.robot.shown.trail)
    assert np.ptp(first.robot.shown.trail, axis=0).max() > 0.5
    assert (first.events, first.trials) == (second.events, second.trials)


def test_a_replay_scores_as_evaluate_does_and_stops_at_the_end():
    replay = rig()
    while replay.playing:
        replay.play(37)
    assert (
        replay.loop.snapshot().confusion.tolist()
        == bcigui.evaluate(replay.loop.model, TEST).confusion
    )


@pytest.mark.parametrize("speed", [0.25, 1, 8])
def test_the_pace_follows_the_wall_clock(monkeypatch, speed):
    replay, clock = rig(), iter(np.arange(401) / 100)
    replay.set_speed(speed)
    monkeypatch.setattr("bcigui.experiment.rigs.rig.monotonic", lambda: next(clock))
    for _ in range(401):
        replay.advance()
    assert replay.loop.time == pytest.approx(4 * speed, abs=0.01)


def test_the_robot_cruises_on_two_tasks_and_stops_when_decisions_do():
    robot = RobotFeedback()
    robot.set_tasks(["left", "right"])
    for step in range(8):
        robot.decide(step / 4, ["left", "right"][step % 2])
    robot.advance(2)
    assert robot.view().shown.speed > 0
    robot.advance(3)
    assert robot.view().shown.speed == 0
    robot.set_commands({"left": Command.FORWARD, "right": Command.STOP})
    robot.decide(3, "left")
    robot.advance(3.5)
    assert robot.view().shown.command == Command.FORWARD


def test_the_demo_subject_drives_by_skill_not_by_luck():
    check_skill_beats_luck(seeds=3)
