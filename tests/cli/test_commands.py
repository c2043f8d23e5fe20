import csv
import json
import os
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner

from bcigui.cli import main
from bcigui.export.exporting import export_recording
from tests import material


def bcigui(*arguments, fails=False):
    result = CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)
    assert (result.exit_code != 0) == fails, result.output
    assert "unexpected" not in result.output
    return result


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def files(tmp_path):
    return [
        material.save_as_fif(material.recording(session=n), tmp_path / f"{n}.fif") for n in (0, 1)
    ]


def test_train_decode_and_evaluate_a_table(data, tmp_path):
    first, second, third = sorted((data / "competition-v").glob("train_subject2*"))
    model, table = tmp_path / "model", tmp_path / "out.csv"
    assert (
        "2 folds of whole files"
        in bcigui("train", first, second, "-o", model, "--decoder", "bi-dbda").stdout
    )
    scores = json.loads(bcigui("evaluate", model, third, "--json").stdout)
    assert scores["accuracy"] == pytest.approx(0.577, abs=0.02)
    assert scores["accuracy"] + scores["error"] + scores["rejection"] == pytest.approx(1)

    bcigui("decode", model, third, "-o", table)
    rows = rows_of(table)
    codes = [line.rsplit(",", 1)[1] for line in third.read_text().split()]
    names = {"2": "left", "3": "right", "7": "word"}
    hits = [row["label"] == names[codes[round(16 * float(row["time"])) - 1]] for row in rows]
    assert [row["time"] for row in rows[:2]] == ["0.25", "0.5"]
    assert sum(hits) / len(hits) == pytest.approx(scores["accuracy"])


def test_labels_of_either_rate(data, tmp_path):
    folder, model = data / "competition-v", tmp_path / "model"
    bcigui(
        "train",
        folder / "train_subject1_psd01.csv",
        "-o",
        model,
        "--decoder",
        "dbda",
        "--events",
        "2=a,3=b,7=c",
    )
    test = folder / "test_subject1_psd04.csv"
    assert "label file" in bcigui("evaluate", model, test, fails=True).stderr
    for name in ("labels_subject1_psd.asc", "labels8_subject1_psd.asc"):
        result = bcigui(
            "evaluate", model, test, "--labels", folder / name, "--events", "2=a,3=b,7=c"
        )
        assert re.search(r"Accuracy +68", result.stdout)


def test_info(files):
    info = json.loads(bcigui("info", files[0], "--json").stdout)
    assert info.pop("amplitude_uv") == pytest.approx(15, abs=8)
    assert info == {
        "channels": list(material.CHANNELS),
        "sampling_rate": 125,
        "samples": 11250,
        "events": {"left": 6, "right": 6, "feet": 6},
        "simulated": False,
        "warnings": [],
    }
    assert "125 Hz" in bcigui("info", files[0]).stdout


def test_info_says_that_a_recording_is_simulated(files, tmp_path):
    path = export_recording(material.recording(), tmp_path / "practice.edf").path
    assert "raw EEG, simulated" in bcigui("info", path).stdout
    assert json.loads(bcigui("info", path, "--json").stdout)["simulated"]
    assert "simulated" not in bcigui("info", files[0]).stdout


def test_events_per_file_and_names_that_look_like_formulas(files, tmp_path):
    model, table = tmp_path / "model", tmp_path / "out.csv"
    events = ["--events", "left==1+1,right=b", "--events", "left==1+1,feet=c"]
    options = ["--spatial-filter", "laplacian", "--band", "8-24", "--channels", "c3,cz,c4"]
    assert "for =1+1, b and c" in bcigui("train", *files, "-o", model, *events, *options).stdout
    bcigui("decode", model, files[1], "-o", table)
    assert {row["label"] for row in rows_of(table)} - {"unknown"} == {"'=1+1", "b", "c"}


def test_errors_are_sentences_and_nothing_is_lost(files, tmp_path):
    model = tmp_path / "model"
    bcigui("train", files[0], "-o", model)
    source = material.recording()
    signal = replace(source.signal, channels=material.CHANNELS[:-1])
    small = material.with_samples(source, material.samples_of(source)[:, :-1], signal=signal)
    material.save_as_fif(small, tmp_path / "small.fif")
    before = files[0].read_bytes()
    for arguments, message in [
        (["info", tmp_path / "absent.edf"], "absent.edf does not exist"),
        (["info", tmp_path], "is a folder"),
        (["evaluate", files[0], model], "0.fif is not a bcigui model"),
        (["evaluate", model, tmp_path / "small.fif", "--json"], "small.fif lacks: P4"),
        (["decode", model, files[0], "-o", files[0]], "one of the input files"),
        (["train", files[1], "-o", files[0]], "would be lost"),
        (["train", files[0], "-o", tmp_path / "no" / "model"], "folder that exists"),
        (["trian"], "Did you mean 'train'"),
    ]:
        result = bcigui(*arguments, fails=True)
        assert message in result.stderr
        assert result.stdout == ""
    assert files[0].read_bytes() == before


def run_python(code, **changes):
    environment = {key: value for key, value in (os.environ | changes).items() if value}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from bcigui.cli import main; main(['--help'], standalone_mode=False);"
        "print({'numpy', 'PySide6'} & set(sys.modules))"
    )
    assert run_python(code).stdout.endswith("set()\n")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_the_demo_needs_no_display_no_qt_and_no_network():
    code = (
        "import sys; from bcigui.cli import main;"
        "main(['demo', '--seconds', '30'], standalone_mode=False);"
        "print({'PySide6', 'pylsl'} & set(sys.modules))"
    )
    result = run_python(code, DISPLAY="", WAYLAND_DISPLAY="", QT_QPA_PLATFORM="")
    assert "no display" in result.stderr
    assert result.stdout.startswith("A simulated subject")
    assert result.stdout.endswith("set()\n")
