"""Files that earlier versions wrote, from simulated EEG. They are never written again."""

import json
import shutil

import numpy as np
import pytest

import bcigui
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.runs.course import load_course
from bcigui.experiment.runs.notes import read_notes
from bcigui.experiment.runs.protocol import load_protocol
from bcigui.experiment.runs.subjects import Subject, find_subjects, runs_of
from tests import material
from tests.plugin_material import example_installed

VERSION_1 = material.STORED / "v1"
RUN = next(VERSION_1.glob("S001/*/*.xdf"))
EXPECTED = json.loads((VERSION_1 / "decisions.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_stored_model_decides_as_it_did(name):
    model = bcigui.load_model(VERSION_1 / "S001/models" / f"{name}.bcimodel")
    assert " ".join(bcigui.decode(model, RUN)["label"]) == EXPECTED[name]


def test_a_stored_model_of_a_plugin_decides_as_it_did(tmp_path):
    folder = material.STORED / "v2"
    with example_installed(tmp_path):
        labels = bcigui.decode(bcigui.load_model(folder / "my-mdm.bcimodel"), RUN)["label"]
    assert " ".join(labels) == json.loads((folder / "decisions.json").read_text())["my-mdm"]


def test_a_stored_run_opens_whole_and_replays_alike():
    recording = bcigui.read_recording(RUN)
    assert (recording.duration, recording.warnings) == (10, ())
    assert sorted(event.name for event in recording.events) == ["left", "right"]
    assert [note.name for note in recording.notes] == ["a note"]
    assert material.replayed_decisions(RUN) == material.live_decisions(RUN)


def test_a_stored_protocol_and_subject_open(tmp_path):
    folder = shutil.copytree(VERSION_1, tmp_path / "data")
    assert load_protocol(folder / "protocols/hands.toml").tasks == ("left", "right")
    (subject,) = find_subjects(folder)
    assert [run.name for run in runs_of(subject.sessions()[0])] == [RUN.name]
    assert subject.next_run("next").parent.is_dir()


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_a_stored_run_with_changes_drives_as_it_did(version):
    path = material.STORED / version / "changes.xdf"
    assert material.replayed_decisions(path) == material.live_decisions(path)
    rig = ReplayRig(bcigui.read_recording(path))
    rig.play(rig.recording.sample_count)
    robot = material.scene(rig)
    ends = [[each.x, each.y, each.heading] for each in (robot.by_decoder, robot.by_keys)]
    np.testing.assert_allclose(ends, json.loads(path.with_suffix(".json").read_text()), atol=1e-9)


def test_a_stored_model_with_norms_decides_and_guards_as_it_did():
    model = bcigui.load_model(material.STORED / "v2/guarded.bcimodel")
    run = bcigui.read_recording(material.STORED / "v1/changes.xdf")
    samples = material.samples_of(run).copy()
    samples[1000:, 0] /= 3
    expected = json.loads((material.STORED / "v2/guarded.json").read_text())
    labels = bcigui.decode(model, material.with_samples(run, samples))["label"]
    assert labels[:28] == expected[:28]  # while the signal is sound
    assert labels[0] != "unknown" == labels[-1]


@pytest.mark.parametrize("name", ["recentred", "ready-made"])
def test_a_stored_model_that_recentres_decides_as_it_did_and_can_still_learn(name):
    folder = material.STORED / "v2"
    model, run = bcigui.load_model(folder / f"{name}.bcimodel"), folder / "learning.xdf"
    decided, expected = (
        bcigui.decode(model, run),
        json.loads((folder / "learning.json").read_text()),
    )
    assert " ".join(decided["label"]) == expected[name]["labels"]
    np.testing.assert_allclose(decided["p_left"][::8], expected[name]["p_left"], atol=1e-4)
    assert bcigui.learn(model, run)[1].trials.learned > 2


def test_a_stored_run_that_learned_replays_alike():
    path = material.STORED / "v2/learning.xdf"
    settings = {change.setting for change in bcigui.read_recording(path).changes}
    assert settings >= {"learning", "trial_over", "undo", "recentre", "centre"}
    assert material.replayed_decisions(path) == material.live_decisions(path)


def test_stored_notes_open():
    assert read_notes(Subject(material.STORED / "v2")) == {
        "subject": "Simulated. Left-handed ü",
        "session-01_2026-12-24/run-01_free.xdf": "Two\nlines",
    }


def test_a_stored_course_opens():
    steps = load_course(material.STORED / "v2/course.toml").steps
    assert [(step.do, step.runs) for step in steps][1:3] == [("train", 1), ("record", 3)]
