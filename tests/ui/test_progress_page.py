import csv

from PySide6.QtWidgets import QFileDialog

import bcigui
from bcigui.common.folders import data_folder
from bcigui.experiment.runs.subjects import add_subject
from tests import material
from tests.progress_material import record


def cells(page, heading):
    table = page.table
    headings = [table.horizontalHeaderItem(n).text() for n in range(table.columnCount())]
    return [table.item(row, headings.index(heading)).text() for row in range(table.rowCount())]


def test_a_subjects_page_is_one_click_away(operator, tmp_path):
    subject, other = add_subject(data_folder()), add_subject(data_folder())
    (calibration,) = record(subject.folder, 1, [None, None])
    model = bcigui.train(calibration, "dbda", events={"left": "left", "right": "right"})
    record(subject.folder, 2, [model], [material.model("dbda", 2)])
    (calibration.parent / "run-02_<b>cut.xdf").write_bytes(b"XD")
    record(other.folder, 5, [None])
    operator.bench.subject = subject
    operator.click(operator.window.header.progress_button)
    page = operator.window.progress.page
    operator.wait(lambda: page.record)
    hits, accuracy, distinctness = page.charts
    assert cells(page, "Date") == ["2025-03-01", "2025-03-02"]
    assert cells(page, "Marks") == ["training, simulated", "model changed, simulated"]
    assert page.simulated.isVisible()
    assert hits.lacking.isVisible()
    assert accuracy.curve.getData()[0].tolist() == [2]
    assert distinctness.curve.getData()[0].tolist() == [1, 2]
    assert "<b>cut.xdf" in page.notes.toPlainText().splitlines()[0]
    operator.look("progress", page)
    page.unit.setCurrentIndex(1)
    assert cells(page, "Model") == ["–", "1", "2"]

    for control, name in ((page.report_button, "one.html"), (page.csv_button, "all.csv")):
        chosen = (str(tmp_path / name), "")
        operator.monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, c=chosen: c)
        operator.click(control)
        operator.wait(lambda name=name: name in page.status.text())
    assert "Progress of S001" in (tmp_path / "one.html").read_text("utf-8")
    rows = csv.DictReader((tmp_path / "all.csv").read_text("utf-8").splitlines())
    assert [row["subject"] for row in rows] == ["S001", "S001", "S002"]

    record(subject.folder, 3, [model])
    operator.window.control.runs_changed.emit()
    operator.wait(lambda: page.table.rowCount() == 4)
    page.subject.setCurrentIndex(1)
    page.subject.activated.emit(1)
    operator.wait(lambda: cells(page, "Date") == ["2025-03-05"])


def test_other_recordings_with_a_chosen_model(operator, data, tmp_path):
    runs = sorted(data.glob("eegmmidb-16/S025*"))
    model = bcigui.train(runs[0], "dbda", events=material.PHYSIONET_EVENTS)
    bcigui.save_model(model, tmp_path / "first.bcimodel")
    operator.bench.progress_asked.emit(None)
    page = operator.window.progress.page
    assert "No run has been recorded" in page.notes.toPlainText()
    assert not page.report_button.isEnabled()
    operator.will_pick(*runs)
    operator.click(page.files_button)
    operator.wait(lambda: page.record)
    assert (cells(page, "Date"), cells(page, "Accuracy")) == (["2009-08-12"], ["–"])

    operator.will_pick(runs[0])
    operator.click(page.model_button)
    operator.wait(lambda: page.status.text())
    assert "S025R04.edf" in page.notes.toPlainText().splitlines()[0]
    operator.will_pick(tmp_path / "first.bcimodel")
    operator.click(page.model_button)
    operator.wait(lambda: cells(page, "Marks") == ["1 of 3 training"])
    assert "chance 33 %" in cells(page, "Accuracy")[0]
    of_all = cells(page, "Distinctness")
    page.pair.setCurrentText("left against right")
    page.pair.activated.emit(page.pair.currentIndex())
    hands = page.record.sessions[0].pairs["left", "right"]
    assert page.charts[2].curve.getData()[1].tolist() == [hands.value]
    assert cells(page, "Distinctness") != of_all
    operator.click(page.clear_button)
    operator.wait(lambda: cells(page, "Accuracy") == ["–"])
