"""Edits, exports and other people's files survive what the window does."""

import threading

import pytest
from PySide6.QtWidgets import QFileDialog, QLabel

import bcigui
from bcigui.recordings.edits import Edits, Stretch, edits_path, read_edits
from bcigui.reports.page import write_page
from bcigui.ui.dialogs import export_dialog
from bcigui.ui.review.desk import Desk
from bcigui.ui.saving import save_picture, save_table
from bcigui.ui.widgets import table
from tests import material


@pytest.fixture
def run(tmp_path):
    path = material.save_as_fif(material.recording(rounds=2), tmp_path / "run.fif")
    return bcigui.read_recording(path)


def test_two_windows_keep_each_others_edits(operator, run):
    first, second = desks = operator.window.desk, Desk(operator.bench)
    for desk in desks:
        desk.open(run)
        desk.use_model(material.model())
        desk.load_if_due()
    operator.wait(lambda: first.case and second.case)
    channel, stretch = Edits(("C3",)), Edits(stretches=(Stretch(1, 2),))
    first.exclude(channel)
    second.exclude(stretch)
    assert read_edits(run) == second.edits == channel | stretch
    assert "also changed elsewhere" in operator.messages()
    first.undo()
    assert read_edits(run) == stretch
    first.redo()
    second.undo()
    assert read_edits(run) == channel

    edits_path(run).write_text(half_typed := '{"channels": ["C3", ')
    first.exclude(Edits(("C4",)))
    assert edits_path(run).read_text() == half_typed
    assert "Mend it" in operator.messages()


def test_an_export_goes_on_while_a_model_is_opened(operator, run, tmp_path, monkeypatch):
    opened, export, path = threading.Event(), export_dialog.export_recording, tmp_path / "out.edf"
    monkeypatch.setattr(
        export_dialog, "export_recording", lambda *a, **k: opened.wait(60) and export(*a, **k)
    )
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    bcigui.save_model(material.model(), tmp_path / "m.bcimodel")
    export_dialog.ExportDialog(operator.window, operator.bench, run).accept()
    operator.bench.models.open(tmp_path / "m.bcimodel")
    operator.wait(lambda: operator.bench.model)
    opened.set()
    operator.wait(lambda: "Saved" in operator.messages())
    assert bcigui.read_recording(path).sample_count == run.sample_count


@pytest.mark.parametrize("name", ["a.csv", "a.png", "a.svg"])
def test_saving_replaces_only_its_own_kind(qtbot, tmp_path, name):
    widget = table(["time", "label", "kind"]) if name == "a.csv" else QLabel("plot")
    qtbot.addWidget(widget)
    save, path = save_table if name == "a.csv" else save_picture, tmp_path / name
    path.write_text(recording := "time,label,C3\n0,left,1\n")
    with pytest.raises(bcigui.BciguiError, match="holds something else"):
        save(widget, path)
    assert path.read_text() == recording
    path.unlink()
    save(widget, path)
    path.write_bytes(path.read_bytes() + b"older")
    save(widget, path)
    assert not path.read_bytes().endswith(b"older")


def test_a_report_replaces_no_other_page(tmp_path):
    (path := tmp_path / "index.html").write_text("<!DOCTYPE html>\n<p>The lab")
    with pytest.raises(bcigui.BciguiError, match="holds something else"):
        write_page("session.html", path)
    assert path.read_text().endswith("The lab")
