"""Feedback, outputs and devices of other packages: those that work, and those that do not."""

import json
import tomllib
from pathlib import Path

import pytest

import bcigui
from bcigui.common.plugins import PluginError
from bcigui.experiment.engine.engine import ThreadEngine
from bcigui.experiment.outputs.output import OUTPUTS
from bcigui.experiment.rigs.devices import DEVICES
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.rigs.rig import FASTEST
from bcigui.experiment.rigs.simulated_rig import simulated_rig
from bcigui.loop.changes import SetFeedback, SetModel
from bcigui.loop.feedback import FEEDBACK
from benchmarks.speed.watching import watching
from tests import material
from tests.live.bench import command, output_of, until
from tests.live.sender import recorded_stream
from tests.plugin_material import example_installed, installed

HARDWARE = """
import json, time
import bcigui
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

class Cap(bcigui.Device):
    channels, rate, simulated = material.CHANNELS, 125, True

    def __init__(self):
        self.subject = SimulatedSubject(3, rate=125.0, channels=self.channels)
        self.began, self.count = None, 0

    def read(self):
        self.began = self.began or time.monotonic()
        due = int((time.monotonic() - self.began) * self.rate) - self.count
        self.count += due
        return self.subject.read(due) if due else []

class Snaps(Cap):
    def read(self):
        if self.count > 200:
            raise OSError("the cable is out")
        return super().read()

class Unplugged(Cap):
    def __init__(self):
        raise bcigui.BciguiError("Plug it in.")

class Lines(bcigui.Output):
    def write(self, word):
        with open(self.address, "a") as file:
            print(json.dumps(word), file=file)

    def send(self, decision, stamp):
        self.write([decision.time, decision.task])

    def halt(self):
        self.write("halt")

class Jams(Lines):
    def send(self, decision, stamp):
        raise OSError("jammed")
"""
FAULTY = """
import threading
import bcigui

class Trips(bcigui.Feedback):
    def decide(self, decision):
        1 / 0

class Scribbles(bcigui.Feedback):
    def decide(self, decision):
        self.log(decision.time, "hit", [1, 2])

class Quits(bcigui.Feedback):
    def step(self, seconds):
        raise SystemExit

class Unpicklable(bcigui.Feedback):
    def scene(self):
        return lambda: None

class Stillborn(bcigui.Feedback):
    def start(self):
        raise KeyError("size")

class Uncopyable(bcigui.Feedback):
    def start(self):
        self.lock, self.steps = threading.Lock(), 0

    def step(self, seconds):
        self.steps += 1

    def scene(self):
        return self.steps

wrong = object()
"""


@pytest.fixture
def hardware(tmp_path):
    entries = {
        "bcigui.devices": {name.lower(): f"hw:{name}" for name in ("Cap", "Snaps", "Unplugged")},
        "bcigui.outputs": {name.lower(): f"hw:{name}" for name in ("Lines", "Jams")},
    }
    bcigui.save_model(material.model(), tmp_path / "m.bcimodel")
    with installed(tmp_path, entries, {"hw": HARDWARE}, paths=[Path(__file__).parents[2]]):
        yield ("run", "--model", tmp_path / "m.bcimodel", "--record", tmp_path / "run.xdf")


@pytest.fixture
def faulty(tmp_path):
    names = ("Trips", "Scribbles", "Quits", "Unpicklable", "Stillborn", "Uncopyable", "wrong")
    entries = {name.lower(): f"faulty:{name}" for name in names} | {"absent": "no_such_module:x"}
    with installed(tmp_path, {"bcigui.feedback": entries}, {"faulty": FAULTY}):
        yield


def recorded(path, feedback, model=None, seconds=20):
    rig = simulated_rig(seed=3, skill=0.9, session=1, rate=125.0, channels=material.CHANNELS)
    shown = watching(rig)
    rig.apply(SetModel(model or material.model()))
    rig.apply(SetFeedback(feedback))
    rig.start_run(path, None)
    rig.seek(seconds)
    snapshot = shown()
    rig.close()
    return snapshot


def replayed(path, *stops):
    rig = ReplayRig(bcigui.read_recording(path))
    for seconds in stops:
        rig.seek(seconds)
        while rig.seeking:
            rig.advance()
    return rig


def test_the_built_in_parts_are_entry_points_too():
    text = (Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8")
    seams = {seam.group: seam.built_in for seam in (FEEDBACK, OUTPUTS, DEVICES)}
    assert tomllib.loads(text)["project"]["entry-points"] == seams


def test_the_examples_feedback_is_logged_and_replays(tmp_path):
    with example_installed(tmp_path):
        live = recorded(path := tmp_path / "run.xdf", "balloons", seconds=40).scenes["balloons"]
        assert material.scene(replayed(path, 35, 3, 40), "balloons") == live
    entries = [json.loads(line) for (line,) in recorded_stream(path, "bcigui-log")["time_series"]]
    bursts = [each["task"] for each in entries if each["entry"] == "balloons_burst"]
    assert [bursts.count(task) for task, _, _ in live] == [count for _, _, count in live] != [0] * 3


def test_a_run_opens_and_says_so_when_its_plug_ins_are_gone(tmp_path):
    with example_installed(tmp_path):
        model = bcigui.train(material.recording(2), "my-mdm")
        recorded(tmp_path / "both.xdf", "balloons", model)
        recorded(tmp_path / "feedback.xdf", "balloons")
    rig = replayed(tmp_path / "both.xdf", 20)
    warnings = " ".join(rig.facts().warnings)
    assert "'my-mdm'" in warnings
    assert "'balloons' is not installed" in warnings
    assert "damaged" not in warnings
    assert (rig.loop.time, rig.loop.model, rig.loop.feedback.active) == (20, None, None)
    assert bcigui.decode(material.model(), tmp_path / "both.xdf")["label"]
    path = tmp_path / "feedback.xdf"
    assert material.replayed_decisions(path) == material.live_decisions(path)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scribbles", "TypeError"),
        ("quits", "SystemExit"),
        ("trips", "ZeroDivisionError"),
        ("unpicklable", "pickle"),
        ("stillborn", "KeyError"),
    ],
)
def test_a_feedback_that_fails_is_named_and_the_run_goes_on(faulty, tmp_path, name, cause):
    snapshot = recorded(path := tmp_path / "run.xdf", name, seconds=5)
    assert f"The feedback '{name}' failed" in snapshot.failures[name]
    assert cause in snapshot.failures[name]
    assert set(snapshot.scenes) == {"robot", "cursor", "bar"}
    assert len(material.live_decisions(path)) == 17
    assert material.replayed_decisions(path) == material.live_decisions(path)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("wrong", "subclass of bcigui.Feedback"),
        ("absent", "no_such_module"),
        ("x", "not installed"),
    ],
)
def test_a_feedback_that_cannot_be_loaded_is_refused(faulty, name, words):
    rig = simulated_rig()
    with pytest.raises(PluginError, match=words):
        rig.apply(SetFeedback(name))
    assert rig.loop.feedback.chosen == "robot"


def test_a_feedback_that_cannot_be_copied_seeks_from_the_start(faulty, tmp_path):
    recorded(path := tmp_path / "run.xdf", "uncopyable", seconds=40)
    rig = replayed(path, 40, 17)
    assert material.scene(rig, "uncopyable") == 17 * 16


def test_a_device_is_recorded_and_its_decisions_reach_an_output(hardware, tmp_path):
    sent, jammed, path = tmp_path / "sent", tmp_path / "jammed", tmp_path / "run.xdf"
    outputs = ("--output", f"jams://{jammed}", "--output", f"lines://{sent}")
    with command(*hardware, "--device", "cap", "--duration", 3, *outputs) as process:
        assert "The output 'jams' failed (OSError: jammed)" in output_of(process)
    *decisions, last = map(json.loads, sent.read_text().splitlines())
    decisions = [(each[0], each[1] or "unknown") for each in decisions if each != "halt"]
    assert decisions == material.live_decisions(path) == material.replayed_decisions(path)
    assert len(decisions) >= 8
    assert last == "halt" == json.loads(jammed.read_text().splitlines()[-1])
    signal = bcigui.read_recording(path).signal
    assert (signal.channels, signal.rate, signal.simulated) == (material.CHANNELS, 125, True)


def test_a_device_that_fails_is_named_and_leaves_its_recording(hardware, tmp_path):
    with command(*hardware, "--device", "snaps", "--give-up", 2) as process:
        assert "The device 'snaps' failed (OSError: the cable is out)" in output_of(process, 1)
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    assert (recording.sample_count > 200, recording.warnings) == (True, ())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--device", "unplugged"), "'unplugged' cannot be used. Plug it in."),
        (("--device", "replay"), "Choose among cap, snaps and unplugged"),
        (("--device", "cap", "--output", "udp://x"), "The output 'udp' is not installed"),
    ],
)
def test_what_cannot_be_opened_is_named(hardware, tmp_path, arguments, words):
    with command(*hardware, *arguments) as process:
        assert words in output_of(process, 1)
    assert not (tmp_path / "run.xdf").exists()


def test_a_decoder_that_fails_in_a_run_is_named_and_the_recording_goes_on(tmp_path, monkeypatch):
    with example_installed(tmp_path):
        rig = simulated_rig(seed=3, rate=125.0, channels=material.CHANNELS)
        rig.apply(SetModel(bcigui.train(material.recording(2), "my-mdm")))
        rig.start_run(tmp_path / "run.xdf", None)
        rig.speed = FASTEST
        monkeypatch.setattr("pyriemann.classification.MDM.predict_proba", lambda *_: 1 / 0)
        engine = ThreadEngine(rig)
        until(lambda: engine.status.snapshot.time > 10)
        engine.close()
    told = " ".join(each.text for each in engine.take_messages())
    assert "The decoder 'my-mdm' failed (ZeroDivisionError" in told
    assert engine.status.snapshot.model is None
    assert bcigui.read_recording(tmp_path / "run.xdf").duration > 10
