import json
import shlex
from dataclasses import replace

import numpy as np
import pytest

from bcigui import load_model, read_recording
from bcigui.decoders.model_file import save_model
from bcigui.recordings.edits import Edits, Stretch, edits_path, save_edits
from bcigui.recordings.trials import TaskMapping
from bcigui.reports.reproduction import reproduction_of
from bcigui.reports.session import write_report
from bcigui.review.review import review_recording
from bcigui.review.what_if import Variant, try_variant
from tests import material
from tests.review.test_report import bcigui


@pytest.fixture
def runs(tmp_path):
    made = (material.recording(2, session, 3) for session in range(3))
    return [
        read_recording(material.save_as_fif(each, tmp_path / f"{n}_raw.fif"))
        for n, each in enumerate(made)
    ]


def reproduction(model, recording, mapping=None):
    review, folder = review_recording(model, recording, mapping), recording.path.parent
    return review, reproduction_of(review, folder / "report.html", folder / "again")


def assert_reproduced(model, recording, mapping=None):
    review, found = reproduction(model, recording, mapping)
    train, evaluate = (shlex.split(each)[1:] for each in found.commands)
    bcigui(*train)
    scores = json.loads(bcigui(*evaluate[:-2], "--json"))
    assert scores["confusion"] == review.scores.confusion
    assert scores["brier_score"] == review.scores.brier_score


def test_odd_names_and_a_mapping_for_each_file(runs, tmp_path):
    events = ["--events=left=-a\\, 'b',right=_\"$c$\"", "--events=right=-a\\, 'b',left=_\"$c$\""]
    bcigui("train", runs[0].path, runs[1].path, *events, "--decoder", "dbda", "-o", tmp_path / "m")
    mapping = TaskMapping({"left": "-a, 'b'", "right": "no task of the model"})
    assert_reproduced(load_model(tmp_path / "m"), runs[2], mapping)


def test_a_model_of_what_if_with_edits(runs):
    review = review_recording(material.training_on(runs[0]).fit("dbda"), runs[1])
    save_edits(runs[1], Edits(("C5",), (Stretch(5, 10),)))
    model = try_variant(review, Variant("bayes", add_this_run=True)).model
    assert_reproduced(model, runs[2])

    save_edits(runs[1], Edits(("C5",), (Stretch(5, 12),)))
    found = reproduction(model, runs[2])[1]
    assert [each.split()[1] for each in found.commands] == ["evaluate"]
    assert "the edits of 1_raw.fif have changed" in found.caveat


def test_a_limit_without_a_gate_does_not_turn_the_gate_on(runs):
    assert_reproduced(material.training_on(runs[0], false_positive_limit=0.2).fit("dbda"), runs[1])


def test_moved_and_replaced_training_files(runs, tmp_path):
    model = material.training_on(runs[0]).fit("dbda")
    (file,) = model.training_files
    moved = replace(model, training_files=(replace(file, path=r"C:\old\0_raw.fif"),))
    assert_reproduced(moved, runs[1])
    runs[0].path.write_bytes(runs[2].path.read_bytes())
    assert "not there as they were" in reproduction(model, runs[1])[1].caveat


def test_a_table_that_needs_its_rate(tmp_path):
    for session in (0, 1):
        made = material.recording(2, session, 3)
        marks = np.zeros(made.sample_count)
        for event in made.events:
            marks[round(event.onset * 125)] = 1 + (event.name == "left")
        table = np.column_stack([material.samples_of(made), marks])
        header = ",".join([*material.CHANNELS, "marker"])
        np.savetxt(tmp_path / f"{session}.csv", table, "%.5g", ",", header=header, comments="")
    first, second = (read_recording(tmp_path / f"{n}.csv", rate=125) for n in (0, 1))
    save_model(material.training_on(first).fit("dbda"), tmp_path / "m")
    assert_reproduced(load_model(tmp_path / "m"), second)


def test_damaged_edits_and_no_accepted_decision_still_give_a_report(runs, tmp_path):
    edits_path(runs[1]).write_text("{")
    lost = material.with_samples(runs[1], material.samples_of(runs[1]) * 100)
    write_report(review_recording(material.model("dbda", 2), lost), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "No decision was accepted" in page
    assert "is damaged" in page
