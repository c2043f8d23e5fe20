import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import bcigui
from bcigui.cli import main
from bcigui.common.errors import Cancelled
from bcigui.common.folders import data_folder
from bcigui.evaluation.testing import evaluate_model
from bcigui.experiment.feedback.bar_feedback import set_help
from bcigui.experiment.runs.subjects import add_subject
from bcigui.progress import runs as measuring
from bcigui.progress.accuracy import TrialTally, pooled_accuracy
from bcigui.progress.finding import SubjectFiles, files_of, find_files
from bcigui.progress.record import Measurer
from bcigui.progress.runs import Scoring, measure_run
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Event
from tests import material
from tests.experiment.test_feedback_trials import play_until, practising
from tests.progress_material import record

HANDS = {"left": "left", "right": "right"}


def progress(*words, fails=False):
    result = CliRunner().invoke(main, ["progress", *map(str, words)])
    assert bool(result.exit_code) == fails, result.output
    return json.loads(result.stdout) if "--json" in words and not fails else result.output


def column(found, key):
    return [session[key] for session in found["sessions"]]


@pytest.fixture(scope="module")
def visits(tmp_path_factory):
    """A calibration; two runs with its model; a run that changes to another, and one after it."""
    subject = add_subject(tmp_path_factory.mktemp("data"))
    (calibration,) = record(subject.folder, 1, [None, None])
    first, second = bcigui.train(calibration, events=HANDS), material.model("dbda", 2)
    record(subject.folder, 2, [first], [first])
    record(subject.folder, 9, [first, second], [second])
    return subject, first


def test_three_days_in_one_folder(data, tmp_path):
    folder, file = data / "three-days", tmp_path / "day1.bcimodel"
    events = {"1": "rest", "2": "left", "3": "right"}
    model = bcigui.train(sorted(folder.glob("day1-*")), "dbda", events=events, length=5)
    bcigui.save_model(model, file)
    found = progress(*sorted(folder.iterdir(), reverse=True), "--model", file, "--json")
    assert column(found, "date") == ["2022-04-07", "2022-04-08", "2022-04-17"]
    assert column(found, "runs") == [3, 3, 2]
    assert column(found, "training") == [True, False, False]
    assert column(found, "trials") == [0, 90, 60]
    assert column(found, "balanced_accuracy")[0] is None
    assert all(low > 0 for low, _ in column(found, "distinctness_interval"))
    last, scores = found["sessions"][2]["files"][1], bcigui.evaluate(model, folder / "day3-2.xdf")
    for key in ("balanced_accuracy", "balanced_accuracy_interval", "chance", "rejection"):
        assert last[key] == pytest.approx(getattr(scores, key))


def test_a_subjects_folder_needs_no_model(visits):
    found = progress(visits[0].folder, "--json")
    assert column(found, "date") == ["2025-03-01", "2025-03-02", "2025-03-09"]
    assert column(found, "training") == [True, False, False]
    assert column(found, "models") == [[], [1], [1, 2]]
    assert column(found, "trials") == [0, 12, 18]
    changed = [run["model_changed"] for each in found["sessions"] for run in each["files"]]
    assert changed == [False, False, False, True, False]
    assert all(column(found, "simulated"))
    assert all(column(found, "distinctness"))  # the first by what its model knows of its markers
    text = progress(visits[0].folder, "--runs")
    assert all(word in text for word in ("simulated EEG", "model changed", "run-02_hands"))


def test_a_live_run_keeps_its_own_score_whatever_model_is_given(visits, monkeypatch):
    subject, first = visits
    recording = read_recording(files_of(subject).runs[1])
    later = Scoring(bcigui.train(recording, "dbda", events=HANDS))
    expected = evaluate_model(first, recording).balanced_accuracy
    assert pooled_accuracy(measure_run(recording, later).tallies).value == pytest.approx(expected)
    monkeypatch.setattr(measuring, "live_decisions", lambda _: [])
    run = measure_run(recording, later)
    assert pooled_accuracy(run.tallies).value == pytest.approx(expected)
    assert "its own model decoded it again" in run.warnings[-1]


def test_a_damaged_live_run_is_still_scored(visits, tmp_path):
    content = files_of(visits[0]).runs[1].read_bytes()
    late = len(content) * 9 // 10
    damaged = (content[:late], content[:late] + bytes(9000) + content[late + 9000 :])
    for day, each in zip("ab", damaged, strict=True):
        (path := tmp_path / day / "run.xdf").parent.mkdir()
        path.write_bytes(each)
        found = progress(path, "--json")
        assert column(found, "balanced_accuracy")[0] > 0.5
        assert any("decoded it again" in text for text in found["warnings"]) == (day == "b")


def test_warnings_say_whose_and_which_run_they_mean(tmp_path):
    for subject in (add_subject(tmp_path), add_subject(tmp_path)):
        record(subject.folder, 1, [None])
    record(subject.folder, 2, [None])
    first, second = progress(tmp_path, "--json")["warnings"]
    assert first.startswith("S001: run-01_hands.xdf: ")
    assert second.startswith("S002: session-01_2025-03-01/run-01_hands.xdf and session-02")


def test_learning_changes_the_model(tmp_path):
    model = material.model("bayes", 2)
    paths = record(tmp_path, 3, [model], [model], learning=True)
    found = Measurer().record(SubjectFiles("S", paths))
    assert [run.model_changed for run in found.single_runs] == [False, True]
    assert "trials learned in use" in found.models[1].text


def test_a_stored_model_marks_its_training_before_any_test(visits, tmp_path):
    subject = add_subject(tmp_path)
    shutil.copytree(visits[0].sessions()[0], subject.folder / "visit")
    assert column(progress(subject.folder, "--json"), "training") == [False]
    subject.model_folder.mkdir()
    bcigui.save_model(visits[1], subject.model_folder / "first.bcimodel")
    (subject.model_folder / "broken.bcimodel").write_text("?")
    assert column(progress(subject.folder, "--json"), "training") == [True]


def test_hits_leave_out_help_and_runs_that_their_model_knew(visits):
    subject = visits[0]
    endings = [("left", "hit", False), ("right", "hit", False), ("left", "miss", False)]
    endings += [("right", "timeout", False), ("left", "hit", True)]
    trials = tuple(
        {"task": t, "start": 4 * n, "seconds": 2, "outcome": o, "helped": h, "reached": None}
        for n, (t, o, h) in enumerate(endings)
    )
    calibration, live = files_of(subject).runs[:2]

    def read(path):  # as if the calibration had been streamed to its own model
        changes = read_recording(live).changes
        return replace(read_recording(path), feedback_trials=trials, changes=changes)

    known, new = Measurer(read=read).record(SubjectFiles("S", [calibration, live])).sessions
    assert (known.hit_rate, known.accuracy, known.training_runs) == (None, None, 1)
    assert (new.hit_rate.value, new.hit_rate.trials, new.hit_rate.chance) == (0.5, 4, 0.375)


def test_a_run_of_feedback_trials_has_the_scores_that_evaluate_gives(tmp_path):
    for name, changes in (("own", ()), ("helped", (set_help(0.3),))):
        rig = practising(tmp_path / f"{name}.xdf", *changes, repetitions=4)
        play_until(rig)
        rig.close()
    scores = evaluate_model(material.model("bayes", 2), read_recording(tmp_path / "own.xdf"))
    (own,) = progress(tmp_path / "own.xdf", "--json")["sessions"]
    assert (own["hit_rate"], own["feedback_trials"]) == (scores.hit_rate.rate, 8)
    assert own["hit_rate_chance"] == pytest.approx(scores.hit_rate.chance)
    assert own["balanced_accuracy"] == pytest.approx(scores.balanced_accuracy)
    assert own["distinctness"] > 0
    assert column(progress(tmp_path / "helped.xdf", "--json"), "hit_rate") == [None]


def test_chance_follows_the_runs_that_are_pooled():
    two = [TrialTally(task, 10, 10, 5, 1 / 2) for task in "abab"]
    four = [TrialTally(task, 20, 20, 5, 1 / 4) for task in "abcd"]
    found = pooled_accuracy([*two, *four])
    assert found.value == pytest.approx(found.chance)


def test_bad_files_and_copies_spoil_nothing(visits, tmp_path):
    run = files_of(visits[0]).runs[1]
    for name in ("a.xdf", "copy.xdf"):
        shutil.copy(run, tmp_path / name)
    (tmp_path / "broken.edf").write_bytes(b"0" * 300)
    (tmp_path / "empty.xdf").touch()
    found = progress(tmp_path, tmp_path / "gone.edf", "--json")
    assert (column(found, "runs"), column(found, "trials")) == ([1], [6])
    assert len(found["skipped"]) == 4
    assert "broken.edf" in progress(tmp_path / "broken.edf", fails=True)


def test_any_error_in_a_file_is_told_but_cancel_ends_all(visits):
    def read(path):
        return 1 / 0 if "01_2025" in str(path) else read_recording(path)

    def cancel(fraction, doing):
        if fraction > 0.1:
            raise Cancelled

    found = Measurer(read=read).record(files_of(visits[0]))
    assert len(found.sessions) == 2
    assert "run-01_hands.xdf: Something unexpected" in found.warnings[0]
    with pytest.raises(Cancelled):
        Measurer().record(files_of(visits[0]), cancel)


def test_files_without_a_date(tmp_path):
    for session, name in enumerate(("b/10", "b/2", "a/1", "z_2024-05-06/1")):
        (path := tmp_path / f"{name}_raw.fif").parent.mkdir(exist_ok=True)
        material.save_as_fif(material.recording(2, session), path)
    found = progress(tmp_path, "--json")
    assert (column(found, "date"), column(found, "runs")) == (["2024-05-06", None, None], [1, 1, 2])
    assert found["sessions"][2]["files"][0]["file"].endswith("2_raw.fif")
    assert "No date is stated" in found["warnings"][0]
    assert all(value > 0 for value in column(found, "distinctness"))


def test_simulated_runs_and_other_tasks_are_kept_apart(tmp_path):
    def read(path):
        made = material.recording(2 + (path.name == "2"), int(path.name))
        return replace(made, path=path, signal=replace(made.signal, simulated=path.name == "1"))

    found = Measurer(read=read).record(SubjectFiles("S", [tmp_path / name for name in "012"]))
    assert [(len(each.runs), each.simulated) for each in found.sessions] == [(2, False), (1, True)]
    assert [each.trials for each in found.sessions[0].pairs.values()] == [12, 12, 24]
    assert "differ in their tasks" in found.warnings[-1]


def test_a_model_that_does_not_fit_leaves_the_distinctness(data):
    recording = read_recording(data / "eegmmidb-16/S025R04.edf")
    run = measure_run(recording, Scoring(material.model("dbda", 2)))
    assert "No accuracy. The model needs channels" in run.warnings[-1]
    assert len(run.distinctness.pairs) == 3


def test_real_rest_under_made_up_cues_is_not_distinct(data):
    recording, random = (
        read_recording(data / "feedback-runs/A6-rest-1.edf"),
        np.random.default_rng(0),
    )
    values = []
    for _ in range(40):
        tasks = random.permutation(["a", "b"] * 9)
        events = tuple(Event(2 + 5 * n, 4, str(task)) for n, task in enumerate(tasks))
        values.append(measure_run(replace(recording, events=events), Scoring()).distinctness.value)
    assert abs(np.mean(values)) < 3 * np.std(values) / 40**0.5


def test_markers_of_unknown_meaning_are_not_guessed(data):
    file = data / "three-days/day1-1.xdf"
    assert "which events are cues" in progress(file)
    assert column(progress(file, "--events", "2=left,3=right", "--json"), "distinctness")[0] > 0


def test_all_subjects_as_a_table_and_a_report(visits, tmp_path):
    shutil.copytree(visits[0].folder, data_folder() / "S001")
    shutil.copytree(visits[0].folder, data_folder() / "=<b>x", ignore=lambda _, n: [
        each for each in n if "03-0" in each and "03-02" not in each
    ])  # fmt: skip
    add_subject(data_folder())
    table, report = tmp_path / "all.csv", tmp_path / "all.html"
    progress("--csv", table, "--report", report, "--json")
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    assert [row["subject"] for row in rows] == ["'=<b>x", "S001", "S001", "S001"]
    assert [row["training"] for row in rows] == ["0", "1", "0", "0"]
    assert float(rows[3]["balanced_accuracy_low"]) > float(rows[3]["chance"]) == 0.5
    page = report.read_text("utf-8")
    assert "<b>" not in page
    assert all(text in page for text in ("=&lt;b&gt;x", "simulated EEG", "2025-03-09", "No runs."))
    assert [each.name for each in find_files([data_folder() / "S001"])] == ["S001"]


def test_bad_input_is_refused_before_any_work(visits, tmp_path):
    assert "Give files or a folder" in progress(fails=True)
    assert "holds no recordings" in progress(tmp_path, fails=True)
    assert "Give 0 s or more" in progress(visits[0].folder, "--skip", "-1", fails=True)
    (other := tmp_path / "mine.csv").write_text("my,own,data\n")
    for option in ("--csv", "--report"):
        assert "would be lost" in progress(visits[0].folder, option, other, fails=True)
