import json
import shlex
import shutil
import socket
import threading
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from click.testing import CliRunner
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDialogButtonBox, QMenu

from bcigui.cli import main
from bcigui.decoders.refit import training_inputs
from bcigui.ui.dialogs.download_dialog import DownloadDialog
from bcigui.ui.dialogs.import_dialog import ImportDialog
from tests import material


@pytest.fixture
def bare_table(tmp_path):
    """Simulated EEG in millivolts with a column of cues, and no header or times."""
    source = material.recording(2)
    cues = np.zeros(source.sample_count)
    for event in source.events:
        cues[round(event.onset * 125)] = 1 + (event.name == "right")
    path = tmp_path / "séance 1.CSV"
    np.savetxt(
        path, np.column_stack([material.samples_of(source)[:, 2:7] / 1000, cues]), "%.6f", ","
    )
    return path


def shown_dialog(operator, kind):
    def find():
        return [each for each in operator.window.findChildren(kind) if each.isVisible()]

    operator.wait(find)
    return find()[0]


def ok(dialog):
    return dialog.buttons.button(QDialogButtonBox.StandardButton.Ok)


def drop(operator, *paths):
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    details = (
        Qt.DropAction.CopyAction,
        content,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    for event in (
        QDragEnterEvent(QPointF(600, 300), *details),
        QDropEvent(QPointF(600, 300), *details),
    ):
        QApplication.sendEvent(operator.window, event)


def test_a_bare_table_is_asked_about_once(operator, bare_table):
    drop(operator, bare_table)
    dialog = shown_dialog(operator, ImportDialog)
    operator.wait(lambda: "Give the sampling rate" in dialog.status.text())
    assert not ok(dialog).isEnabled()
    operator.look("import asks", dialog)
    dialog.rate.setValue(125)
    assert (dialog.unit.currentText(), dialog.events.currentText()) == ("mV", "Column 6")
    operator.qtbot.keyClick(dialog.unit, Qt.Key.Key_Up)
    operator.wait(lambda: "not that of EEG" in dialog.status.text())
    operator.qtbot.keyClick(dialog.unit, Qt.Key.Key_Down)
    for row, name in enumerate(material.CHANNELS[2:7]):
        dialog.columns.item(row, 1).setText(name)
    operator.wait(ok(dialog).isEnabled)
    operator.look("import answered", dialog)
    operator.click(ok(dialog))
    operator.wait(lambda: operator.bench.recording)
    recording = operator.bench.recording
    assert (recording.signal.channels, recording.signal.rate) == (material.CHANNELS[2:7], 125)
    assert recording.read(0, 50) == pytest.approx(
        material.recording(2).read(0, 50)[:, 2:7], abs=1e-3
    )
    assert len(recording.events) == 12

    recent = next(m for m in operator.window.findChildren(QMenu) if m.title() == "Open re&cent")
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    operator.wait(lambda: operator.bench.recording not in (None, recording))
    assert operator.bench.recording.options == recording.options

    operator.finish(operator.start_wizard())
    assert training_inputs(operator.bench.model)[0].recording.signal == recording.signal


def test_the_commands_take_the_same_answers(bare_table):
    refused = CliRunner().invoke(main, ["info", str(bare_table)])
    assert refused.exit_code == 1
    assert "--rate" in refused.stderr
    answers = shlex.split(
        "--rate 125 --unit mV --columns 2,4 --names C3,C4 --event-column 6 --json"
    )
    summary = json.loads(CliRunner().invoke(main, ["info", str(bare_table), *answers]).stdout)
    assert (summary["channels"], summary["events"]) == (["C3", "C4"], {"1": 6, "2": 6})
    assert 5 < summary["amplitude_uv"] < 50


def test_the_streams_of_an_xdf_can_be_changed(operator, data):
    operator.open(data / "formats/sub-P001_ses-S001_task-MISwitch_run-001_eeg.xdf")
    assert operator.bench.recording.events
    operator.window.operator.change_import()
    dialog = shown_dialog(operator, ImportDialog)
    operator.wait(ok(dialog).isEnabled)
    operator.look("import xdf", dialog)
    for row in range(dialog.markers.count()):
        dialog.markers.item(row).setCheckState(Qt.CheckState.Unchecked)
    operator.click(ok(dialog))
    operator.wait(lambda: operator.bench.recording and not operator.bench.recording.events)


def test_graz_imagery_trains_with_no_mapping_typed(operator, data):
    wizard = operator.start_wizard(data / "formats/biosig_sample.gdf")
    operator.go_on(wizard, wizard.results_page)
    scores = wizard.draft.comparison.scores["bayes"]
    operator.finish(wizard)
    assert (operator.bench.model.tasks, scores.trials) == (("left", "right"), 40)
    assert scores.decisions == pytest.approx(40 * 3 * 4, abs=40)  # from 1 to 4 s after each cue
    assert scores.accuracy >= 0.8


@pytest.fixture
def download_from(monkeypatch):
    """MNE's own download, pointed at a port of this computer."""
    from mne.datasets import eegbci

    def point(port):
        address = f"http://127.0.0.1:{port}/files/eegmmidb/1.0.0/"
        monkeypatch.setattr(eegbci, "load_data", partial(load, base_url=address))

    load = eegbci.load_data
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return point


def test_a_physionet_subject_is_downloaded(operator, data, download_from, home):
    class Mock(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            with (data / "eegmmidb" / self.path.rpartition("/")[2]).open("rb") as file:
                shutil.copyfileobj(file, self.wfile)

        def log_message(self, *_):
            pass

    operator.step("Connect")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        download_from(deaf.getsockname()[1])
        operator.click(operator.window.panels["source"].download_button)
        dialog = shown_dialog(operator, DownloadDialog)
        operator.click(dialog.start_button)
        operator.wait(lambda: "offline" in dialog.problem.text())
    operator.look("download offline", dialog)

    with HTTPServer(("127.0.0.1", 0), Mock) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        download_from(server.server_port)
        operator.click(dialog.start_button)
        operator.wait(lambda: operator.bench.recording)
        server.shutdown()
    assert operator.bench.recording.path == home / "data/physionet/S007R12.edf"
    operator.wait(lambda: len(operator.window.operator.wizard.draft.recordings) == 2)
