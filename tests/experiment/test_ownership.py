"""Whose a model is, and whether recordings are of one person."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import bcigui
from bcigui.cli import main
from bcigui.experiment.runs.ownership import learned_from, subject_names
from bcigui.experiment.runs.subjects import add_subject, find_subjects
from tests import material


def record(folder, session):
    subject = add_subject(folder)
    path = subject.next_run("hands").with_suffix(".fif")
    return subject, material.save_as_fif(material.recording(session=session), path)


def test_a_model_follows_its_runs_and_not_the_name(tmp_path):
    subject, run = record(tmp_path / "data", 0)
    model = bcigui.train(run, "dbda")
    assert learned_from(model, subject)
    shutil.move(tmp_path / "data", tmp_path / "moved")
    (moved,) = find_subjects(tmp_path / "moved")
    assert learned_from(model, moved)
    on_windows = "C:\\eeg\\" + "\\".join(run.parts[-3:])
    file = replace(model.training_files[0], path=on_windows)
    assert learned_from(replace(model, training_files=(file,)), moved)

    assert not learned_from(model, add_subject(tmp_path / "empty"))
    assert not learned_from(model, record(tmp_path / "other", 1)[0])
    namesake, twin = record(tmp_path / "data", 1)  # another computer may even have the same path
    assert twin == run
    assert not learned_from(model, namesake)
    twin.unlink()
    assert learned_from(model, namesake)  # as when the runs have been archived


@pytest.mark.parametrize(
    ("files", "names"),
    [
        ("S001R04.edf S001R08.edf other.edf", ["S001"]),
        ("S001R04.edf S002R04.edf", ["S001", "S002"]),
        ("sub-01_ses-1_eeg.edf sub-01_ses-2_eeg.edf sub-ab_eeg.edf", ["01", "ab"]),
        ("monday.csv tuesday.csv", []),
    ],
)
def test_subjects_in_file_names(files, names):
    assert subject_names(map(Path, files.split())) == names


@pytest.mark.parametrize("second", ["data", "another data folder"])
def test_pooling_subjects_warns(tmp_path, caplog, second):
    runs = [str(record(tmp_path / name, n)[1]) for n, name in enumerate(["data", second])]

    def said(*files):
        words = ["train", *files, "--decoder", "dbda", "-o", str(tmp_path / "m.bcimodel")]
        return CliRunner().invoke(main, words, catch_exceptions=False).stderr

    assert "were pooled" not in said(runs[0])
    assert "were pooled" in said(*runs)
    bcigui.train(runs, "dbda")
    assert "were pooled" in caplog.text


def test_the_commands_keep_subjects_apart(tmp_path):
    (_, first), (other, second) = (record(tmp_path / "data", n) for n in (0, 1))
    model = tmp_path / "m.bcimodel"

    def said(*words):
        return CliRunner().invoke(main, list(map(str, words))).stderr

    (other.folder / "models").mkdir(exist_ok=True)
    assert "their own folder" in said("train", first, "-o", other.folder / "models" / model.name)
    said("train", first, "--decoder", "dbda", "-o", model)
    assert f"this recording is of {other.name}" in said("evaluate", model, second)
