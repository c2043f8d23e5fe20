import csv
import os
import re
import shutil
import socket
import sys
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import bcigui
from bcigui.cli import main
from bcigui.common.errors import Cancelled
from bcigui.recordings.edits import Edits, save_edits
from bcigui.study import workers
from bcigui.study.fitting import Assignment, carry_out
from bcigui.study.keys import Keys, software
from bcigui.study.plan import Input, plan_fits
from bcigui.study.running import Row, run_fits
from bcigui.study.study_file import load_study
from bcigui.study.summary import summarise
from tests import material

SMALL = """version = 1
subjects = ["A", "B"]
decoders = ["dbda"]
[[splits]]
name = "Next"
train = "{subject}0.fif"
test = "{subject}1.fif"
"""
SEVEN = """version = 1
folder = '%s'
subjects = ["S001", "S002", "S004", "S007", "S008", "S012", "S013"]
events = { T0 = "rest", T1 = "left", T2 = "right" }
decoders = { decoder = "dbda", channels = ["C3", "Cz", "C4"], spatial_filter = "laplacian" }
[[splits]]
name = "Run 4, then 12"
train = "{subject}R04.edf"
test = "{subject}R12.edf"
"""


def study(path, *options):
    arguments = ["study", str(path), *map(str, options)]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert "unexpected" not in result.output
    return result


def rows_in(folder):
    with (folder / "table.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def fits_of(path):
    return plan_fits(load_study(path), path.parent)


def resumed(path):
    return [row.resumed for row in run_fits(fits_of(path), path.parent / "scores")]


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    for session, name in enumerate(["A0", "A1", "B0", "B1"]):
        material.save_as_fif(material.recording(2, session, rounds=3), folder / f"{name}.fif")
    (folder / "small.toml").write_text(SMALL)
    return folder


@pytest.fixture
def small(recordings, tmp_path):
    return shutil.copytree(recordings, tmp_path / "study") / "small.toml"


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        yield local


@pytest.fixture
def no_workers_left():
    from joblib.externals.loky import get_reusable_executor

    yield
    get_reusable_executor(reuse=True).shutdown()


def test_one_job_two_jobs_and_dask_give_the_same_table(data, tmp_path, cluster, no_workers_left):
    path = tmp_path / "seven.toml"
    path.write_text(SEVEN % (data / "eegmmidb"), "utf-8")
    scheduler = cluster.scheduler_address
    ways = {"one": ["--jobs", 1], "two": ["--jobs", 2], "dask": ["--scheduler", scheduler]}
    for name, options in ways.items():
        result = study(path, "-o", tmp_path / name, *options)
        assert (result.exit_code, "kept from before" in result.output) == (0, False)
    assert cluster.scheduler.n_tasks == 7
    assert len({(tmp_path / name / "table.csv").read_bytes() for name in ways}) == 1
    accuracies = [float(row["balanced_accuracy"]) for row in rows_in(tmp_path / "one")]
    assert len(set(accuracies)) == 7
    assert np.mean(accuracies) > 0.4  # chance is a third


def test_a_row_is_what_train_and_evaluate_give(small):
    small.write_text(
        SMALL.replace('"dbda"', '{ decoder = "bayes", band = [8, 20], caution = 0.9 }')
    )
    model = bcigui.train(small.parent / "A0.fif", "bayes", band=(8, 20))
    expected = bcigui.evaluate(model, small.parent / "A1.fif", caution=0.9)
    expected = replace(expected, trial_outcomes=(), hit_rate=None)  # a study has no bar
    for _ in ("computed", "recalled"):
        assert run_fits(fits_of(small)[:1], small.parent / "scores")[0].scores == expected


def test_a_label_file_is_read_and_watched(data, tmp_path):
    labels = shutil.copyfile(data / "competition-v/labels8_subject1_psd.asc", tmp_path / "l.asc")
    path = tmp_path / "v.toml"
    path.write_text(
        f"""version = 1\nfolder = '{data / "competition-v"}'\nsubjects = [1]\ndecoders = "dbda"
        [[splits]]\nname = "1, then 4"\ntrain = "train_subject{{subject}}_psd01.csv"
        test = {{ file = "test_subject{{subject}}_psd04.csv", labels = '{labels}' }}""",
        "utf-8",
    )

    def accuracy():
        assert study(path).exit_code == 0
        return float(rows_in(tmp_path / "v-results")[0]["accuracy"])

    assert accuracy() > 0.6
    np.savetxt(labels, np.loadtxt(labels)[::-1])
    assert accuracy() < 0.6


def test_it_resumes_after_an_interruption(small):
    def stop_after_one(fraction, doing):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_fits(fits_of(small), small.parent / "small-results/scores", progress=stop_after_one)
    assert "1 of 2 tests were kept from before" in study(small).stdout
    study(small, "-o", small.parent / "fresh")
    assert rows_in(small.parent / "small-results") == rows_in(small.parent / "fresh")


def test_only_what_changed_is_computed_again(small):
    assert resumed(small) == [False, False]
    small = small.parent.rename(small.parent.with_name("moved")) / small.name
    assert resumed(small) == [True, True]

    changed = small.parent / "B1.fif"
    before = changed.stat()
    shutil.copyfile(small.parent / "A1.fif", changed)
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert resumed(small) == [True, False]
    save_edits(bcigui.read_recording(small.parent / "A0.fif"), Edits(channels=("C3",)))
    assert resumed(small) == [False, True]
    for kept in (small.parent / "scores").iterdir():
        kept.write_text('{"scores": {"accuracy": 1')
    assert resumed(small) == [False, False]


def test_each_setting_and_companion_file_is_in_the_key(small):
    fit = fits_of(small)[0]
    (test,) = fit.tests
    header = small.with_name("run.vhdr")
    header.write_text("DataFile=samples.eeg\r\n")
    brainvision = Input("run.vhdr", header, None, test.mapping, {})
    keys = [Keys().of(fit, test), Keys().of(fit, brainvision)]
    small.with_name("samples.eeg").write_text("new")
    keys.append(Keys().of(fit, brainvision))
    keys.append(Keys().of(fit, replace(test, mapping=replace(test.mapping, skip=2))))
    for change in ({"decoder": "hr2"}, {"band": (8, 20)}, {"caution": 0.5}):
        keys.append(Keys().of(replace(fit, decoder=fit.decoder.model_copy(update=change)), test))
    assert len(set(keys)) == len(keys)


def test_a_worker_with_other_files_or_versions_gives_no_score(small):
    fit = fits_of(small)[0]
    job = Assignment(0, fit, Keys().contents(fit), software())
    assert "instead of 0.0" in carry_out(replace(job, software={"numpy": "0.0"}))[1][0]
    shutil.copyfile(small.parent / "B1.fif", small.parent / "A1.fif")
    assert "A1.fif changed while the study ran" in carry_out(job)[1][0]


def test_a_bad_file_does_not_stop_the_rest(small):
    small.write_text(SMALL.replace('"{subject}1.fif"', '["{subject}1.fif", "{subject}2.fif"]'))
    (small.parent / "A1.fif").write_text("damaged")
    shutil.copyfile(small.parent / "B1.fif", small.parent / "A2.fif")
    shutil.copyfile(small.parent / "B0.fif", small.parent / "B2.fif")
    result, folder = study(small), small.parent / "small-results"
    assert result.exit_code == 1
    assert [bool(row["accuracy"]) for row in rows_in(folder)] == [False, True, True, False]
    page = (folder / "report.html").read_text("utf-8")
    for text in (result.stderr, page, " ".join(row["failure"] for row in rows_in(folder))):
        assert "A1.fif does not start as a FIF" in text
        assert "B2.fif shares samples with a training file" in text


def test_names_stay_text_and_the_report_stands_alone(small):
    names = '{ decoder = "dbda", name = "=1+1" }, { decoder = "hr3", name = "<b>$\\\\x$ 左</b>" }'
    small.write_text(SMALL.replace('"dbda"', names).replace("Next", "<script>"), "utf-8")
    assert study(small).exit_code == 0
    folder = small.parent / "small-results"
    page = (folder / "report.html").read_text("utf-8")
    assert rows_in(folder)[0]["decoder"] == "'=1+1"
    assert not re.search('<script|<b>|href=|url\\(|src="(?!data:)', page)
    for part in ("&lt;b&gt;$\\x$ 左", 'src="data:', "Mean of 2", "50.0 %", "bcigui study", "numpy"):
        assert part in page


def test_means_compare_the_decoders_on_the_same_subjects():
    scores = bcigui.evaluate(material.model(), material.recording(session=1))

    def row(subject, decoder, value, test="1"):
        interval = value and (value - 0.1, value + 0.1)
        own = replace(scores, balanced_accuracy=value, balanced_accuracy_interval=interval)
        return Row("s", subject, decoder, (), subject + test, own if value else None)

    values = {"x": [0.5, 0.6, 0.8, 0.2], "y": [0.4, 0.5, 0.6, None], "none": [None] * 4}
    rows = [row(s, d, v) for d, own in values.items() for s, v in zip("ABCD", own, strict=True)]
    (split,) = summarise([*rows, row("D", "x", 0.4, test="2")])
    assert (split.left_out, list(split.means)) == (["D1", "D2"], ["x", "y"])
    expected = stats.ttest_1samp(values["x"][:3], 0).confidence_interval()
    assert split.means["x"].interval == pytest.approx((expected.low, min(1, expected.high)))
    assert split.cells["D", "x"].interval == pytest.approx(0.3 + np.array([-0.1, 0.1]) / 2**0.5)


def test_another_file_in_the_output_folder_is_not_replaced(small):
    small.with_name("table.csv").write_text("mine")
    assert "would be lost" in study(small, "-o", small.parent).stderr


def test_without_a_scheduler_or_dask_the_message_says_so(small, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert "No Dask scheduler answers" in study(small, "--scheduler", address).stderr
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "extra 'dask'" in study(small, "--scheduler", address).stderr
