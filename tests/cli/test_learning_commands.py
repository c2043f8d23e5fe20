"""ready-made, --learn, --start-from and --rest."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import bcigui
from bcigui.cli import main
from tests import material


def run(line, code=0):
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == code, result.output
    return result


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for session in (0, 1):
        cued = material.recording_with_rest(session=session, rounds=5)
        material.save_as_fif(cued, tmp_path / f"{session}_raw.fif")
    uncued = replace(material.recording_with_rest(1, 2, 1, 40), events=())
    material.save_as_fif(uncued, tmp_path / "rest_raw.fif")
    run("ready-made 0_raw.fif --tasks rest,left,right -o ready")


def test_from_no_calibration_to_a_trained_model():
    scored = run("evaluate ready 0_raw.fif --learn --save-model learned --json")
    assert "Learned from 15 of 15 trials. Saved learned." in scored.stderr
    assert (
        bcigui.load_model("learned").trials.confusion.tolist()
        == json.loads(scored.stdout)["confusion"]
    )
    run("decode ready 0_raw.fif --learn --save-model same -o out.csv")
    assert bcigui.decode(bcigui.load_model("same"), "1_raw.fif") == bcigui.decode(
        bcigui.load_model("learned"), "1_raw.fif"
    )
    assert "Cross-validated" in run("train 1_raw.fif --start-from learned -o trained").stdout
    trained = bcigui.load_model("trained")
    assert (len(trained.training_files), trained.is_ready_made) == (2, False)


@pytest.mark.parametrize("start", ["0_raw.fif", "--start-from ready"])
def test_a_run_of_rest_sets_the_gate_and_is_scored(start):
    run(f"train {start} --rest rest_raw.fif -o gated")
    assert len(bcigui.load_model("gated").decoder.gate.long_odds_) > 100
    scores = json.loads(run("evaluate gated rest_raw.fif --rest --json").stdout)
    assert scores["false_positive_rate"] < 0.2
    assert any("inflated" in each for each in scores["warnings"])


def test_rest_is_shown_without_the_scores_that_compare_tasks(tmp_path):
    run("evaluate ready 0_raw.fif --learn --save-model learned")
    shown = run("evaluate learned rest_raw.fif --rest --report rest.html").output
    report = (tmp_path / "rest.html").read_text("utf-8")
    for text in (shown, report):
        assert "False commands at rest" in text
        assert not any(each in text for each in ("Balanced accuracy", "bit/s", "has no trial"))
    assert "of this rest" in report
    assert "Learned in use" in report


def test_any_decoder_can_be_added_to_while_its_files_are_there():
    run("train 0_raw.fif --decoder dbda --band 8-24 --events left,right -o first")
    run("train 1_raw.fif --start-from first -o second")
    model = bcigui.load_model("second")
    assert (model.decoder_name, model.settings.band, model.tasks) == (
        "dbda",
        (8, 24),
        ("left", "right"),
    )
    assert "dbda cannot learn in use" in run("evaluate second 1_raw.fif --learn", 1).stderr


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("evaluate ready 0_raw.fif --save-model out", 2, "goes with --learn"),
        ("evaluate ready 0_raw.fif --learn --save-model ready", 1, "given twice"),
        ("decode ready 0_raw.fif --learn --save-model 1_raw.fif -o out", 1, "1_raw.fif"),
        ("decode ready rest_raw.fif --learn -o out", 1, "nothing to learn from"),
        ("train 0_raw.fif --start-from ready --band 8-12 -o out", 2, "--band does not go"),
        ("train 0_raw.fif --start-from ready -o ready", 1, "one of the input files"),
        ("train --rest rest_raw.fif -o out", 2, "Missing argument"),
        ("run --stream amp --learn", 2, "goes with --model"),
    ],
)
def test_what_does_not_go_together_is_refused(line, code, words, tmp_path):
    assert words in run(line, code).stderr
    assert not (tmp_path / "out").exists()
