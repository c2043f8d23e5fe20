"""Whatever the operator does during a run, its replay and its report agree with it."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyxdf
from hypothesis import example, given
from hypothesis import strategies as st

import bcigui
from bcigui.common.progress import silent
from bcigui.control.commands import Command
from bcigui.experiment.feedback.cursor_feedback import set_cursor
from bcigui.experiment.feedback.cursor_settings import CursorSettings
from bcigui.experiment.feedback.robot_feedback import set_commands, set_course
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.simulated_rig import simulated_rig
from bcigui.loop import changes
from bcigui.loop.changes import (
    Halt,
    HandOver,
    Hold,
    Interrupt,
    MarkBad,
    PressKey,
    Recentre,
    Release,
    SetCaution,
    SetFeedback,
    SetLearning,
    SetModel,
    SetSecondModel,
    Undo,
)
from bcigui.recordings.recording import LoggedChange
from bcigui.recordings.run_log import encode_entry, read_log
from bcigui.reports.robot_path import drive_again
from bcigui.reports.session import write_report
from bcigui.review.review import review_recording
from tests import cursor_material, material

MODELS = {
    "bayes": lambda: cursor_material.model(),
    "hr2": lambda: material.model("hr2"),
    "dbda": lambda: material.model("dbda", 2),
    "none": lambda: None,
}
GAP, SECOND = "gap", "second"
commands = st.sampled_from([each.value for each in Command])
acts = st.one_of(
    st.sampled_from([*MODELS, GAP, SECOND]),
    st.sampled_from([Halt(), Release(), Release(), Interrupt()]),
    st.sampled_from([SetLearning(True), SetLearning(False), Undo(), Recentre()]),
    st.builds(Hold, st.sampled_from(["", "", "stale", "window"])),
    st.builds(HandOver, st.booleans()),
    st.builds(PressKey, st.sampled_from([None, Command.FORWARD, Command.LEFT, Command.RIGHT])),
    st.builds(MarkBad, st.sampled_from([(), ("C3",), ("C4", "Pz")])),
    st.builds(SetCaution, st.sampled_from([0.0, 0.3, 1.0])),
    st.builds(SetFeedback, st.sampled_from(["robot", "robot", "cursor"])),
    st.builds(set_course, st.integers(0, 9)),
    st.builds(CursorSettings, scheme=st.sampled_from(["hybrid", "right_left"])).map(set_cursor),
    st.lists(commands, min_size=3, max_size=3),
)


class Witness(material.Decided):
    """Also keeps where the robot that is driven stood after each step."""

    def __init__(self, loop):
        super().__init__(loop)
        self.loop, self.places = loop, {False: [], True: []}

    def restarted(self):
        self.decisions, self.places = [], {False: [], True: []}

    def stepped(self):
        if self.loop.feedback.chosen == "robot":
            robot = self.loop.feedback.active
            self.places[robot.by_hand].append(robot.place)


def act(rig, what):
    if what == GAP:
        stamps = rig.clock() + np.arange(3) / 128
        rig.conductor.feed(rig.subject.read(3), stamps, after_gap=True)
    elif what == SECOND:
        rig.apply(SetSecondModel(cursor_material.second_model()))
    elif isinstance(what, str):
        rig.apply(SetModel(MODELS[what]()))
    elif isinstance(what, list):
        tasks = rig.loop.model.tasks if rig.loop.model else ()
        rig.apply(set_commands(dict(zip(tasks, what, strict=False))))
    else:
        rig.apply(what)


def run(path, before, during):
    rig = simulated_rig(seed=3, skill=0.9, session=1, rate=128.0, channels=material.CHANNELS)
    for what in ("bayes", *before):
        act(rig, what)
        rig.play(50)
    live = Witness(rig.loop)
    rig.start_run(path, None)
    for what, samples in (*during, ("bayes", 300)):
        act(rig, what)
        rig.play(samples)
    rig.close()
    return rig, live


def plain(decisions):
    return [repr(each) for each in decisions]  # in which NaN equals NaN


BY_KEYS = [(HandOver(True), 5), (PressKey(Command.FORWARD), 300), (PressKey(Command.LEFT), 100)]


@given(
    st.lists(acts, max_size=3),
    st.lists(st.tuples(acts, st.integers(0, 400)), min_size=3, max_size=14),
    st.integers(7, 900),
)
@example([], [*BY_KEYS, (HandOver(False), 400), (["forward"] * 3, 400), ("hr2", 400)], 101)
@example(
    [Halt()], [(["forward"] * 3, 99), (Release(), 400), (Hold("stale"), 99), (Hold(""), 0)], 50
)
@example([SECOND, SetFeedback("cursor")], [(set_cursor(CursorSettings("hybrid")), 4000)], 33)
def test_live_replay_and_report_agree(monkeypatch, before, during, chunk):
    monkeypatch.setattr("bcigui.loop.saved_states._SECONDS_APART", 1.3)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        rig, live = run(path := Path(folder) / "run.xdf", before, during)
        recording, stored = bcigui.read_recording(path), material.live_decisions(path)
        assert stored == [(each.time, each.task or "unknown") for each in live.decisions]

        replay = ReplayRig(recording)
        again = Witness(replay.loop)
        while replay.playing:
            replay.play(chunk)
        assert (plain(again.decisions), again.places) == (plain(live.decisions), live.places)
        for each in (rig, replay):
            each.shown = [material.scene(each, "cursor").scene, material.scene(each).commands]
        assert replay.shown == rig.shown
        while not replay.read_ahead:
            replay.advance()
        replay.seek(0.6 * recording.duration)  # to a saved state
        replay.play(recording.sample_count)
        assert plain(again.decisions) == plain(live.decisions[-len(again.decisions) :])
        assert material.scene(replay).shown.x == material.scene(rig).shown.x

        review = review_recording(rig.loop.model, recording)
        report = drive_again(review, silent)
    assert plain(report.decisions) == plain(live.decisions)
    for by_hand, places in ((False, report.by_decoder), (True, report.by_keys)):
        assert [place for place in places if not np.isnan(place[0])] == live.places[by_hand]
    # Review has one model, here the last. From where that took over, it decides as the run did.
    last = [each for each in live.decisions if each.time > recording.duration - 300 / 128]
    reviewed = review.decoded.decisions()[-len(last) :]
    assert reviewed.time.tolist() == [each.time for each in last]
    np.testing.assert_array_equal(reviewed.belief, [[*each.belief.values()] for each in last])


def test_the_report_tells_of_keys_models_and_each_mapping(tmp_path):
    during = [(["forward"] * 3, 640), (["stop"] * 3, 256), ("hr2", 256), *BY_KEYS]
    rig, live = run(tmp_path / "run.xdf", [], during)
    assert all(np.ptp(places, axis=0).max() > 0.3 for places in live.places.values())
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    write_report(review_recording(rig.loop.model, recording), tmp_path / "own.html")
    page = (tmp_path / "own.html").read_text("utf-8")
    for words in ("as they were run", "Commands: left → forward", "from 5", "with the arrow keys"):
        assert words in page
    write_report(review_recording(material.model("dbda"), recording), tmp_path / "other.html")
    assert "was not watching this robot" in (tmp_path / "other.html").read_text("utf-8")


def test_every_kind_of_change_comes_back_from_the_log():
    made = [SetModel(None), SetSecondModel(None), MarkBad(("C3",)), SetCaution(0.5), set_course(2)]
    made += [SetFeedback("cursor"), HandOver(True), PressKey("left"), Halt(), Release()]
    made += [Interrupt(), Hold("stale"), Hold(""), SetLearning(True), Undo(), Recentre()]
    made += [changes.TrialOver("left", 0.1, 4.0), changes.CarryCentre({"memory": 45.0})]
    kinds = {each for each in vars(changes).values() if isinstance(each, type)}
    assert {type(each) for each in made} == {
        each for each in kinds if issubclass(each, changes.Change)
    } - {changes.Change}
    assert [changes.from_log(each.logged(0), "run") for each in made] == made
    assert changes.from_log(LoggedChange(0, "of a later version", 1), "run") is None


def test_the_log_still_names_every_setting_of_version_1(tmp_path):
    run(tmp_path / "run.xdf", [], [])
    (stream,), _ = pyxdf.load_xdf(tmp_path / "run.xdf", [{"name": "bcigui-log"}])
    entries = [json.loads(line) for (line,) in stream["time_series"]]
    named = {each["setting"] for each in entries if each["entry"] == "change"}
    assert named >= {"model", "bad_channels", "caution", "commands", "feedback", "cursor"}
    assert named >= {"second_model", "cursor_stopped"}


@pytest.mark.parametrize(("feedback", "stops"), [("robot", False), ("cursor", True)])
def test_the_stop_of_version_1_is_the_cursors_alone(feedback, stops):
    lines = [
        encode_entry("start", 0, {"version": 1, "channels": []}),
        encode_entry("change", 0, {"setting": "feedback", "value": feedback}),
        encode_entry("change", 9, {"setting": "cursor_stopped", "value": True}),
    ]
    logged = read_log(lines, 125, 99, "run").changes
    replay = ReplayRig(replace(material.recording(), changes=tuple(logged)))
    replay.play(20)
    assert replay.loop.stopped == stops


def test_the_operators_commands_hold_for_a_model_that_came_later(tmp_path):
    run(tmp_path / "run.xdf", ["none"], [(Release(), 100)])
    replay = ReplayRig(bcigui.read_recording(tmp_path / "run.xdf"))
    replay.play(999)
    replay.apply(set_commands({"left": "stop", "right": "forward"}))
    replay.play(999)
    assert material.scene(replay).commands == {"left": "stop", "right": "forward"}
