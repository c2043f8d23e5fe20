"""Appointments through the widgets, over real LSL on loopback."""

import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox

import bcigui
from bcigui.experiment.rigs.rig import FASTEST
from bcigui.experiment.runs.cueing import Showing
from bcigui.ui.dialogs.channel_editor import ChannelEditor
from bcigui.ui.dialogs.protocol_editor import ProtocolEditor
from bcigui.ui.widgets import select
from tests import material
from tests.live.sender import Script, Sender, assert_none_lost_or_doubled, counting_sender


@pytest.fixture
def amplifier():
    command = [
        sys.executable,
        "-m",
        "bcigui",
        "stream",
        "--simulated",
        "--skill",
        "1",
        "--name",
        "Amp-1",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield "Amp-1"
        process.terminate()


def write_protocol(operator, tasks, seconds, repetitions, order="random"):
    operator.step("Record")
    setup = operator.window.panels["record"].setup
    operator.click(setup.edit_button)
    editor = setup.findChild(ProtocolEditor)
    editor.name.setText("Short")
    editor.tasks.setText(tasks)
    select(editor.order, order)
    editor.repetitions.setValue(repetitions)
    editor.times["task_seconds"].setValue(seconds)
    editor.times["jitter_seconds"].setValue(0)
    operator.look("protocol editor", editor)
    editor.accept()
    assert setup.protocol.currentText() == "Short"
    return setup


def record(operator, start_button):
    operator.click(start_button)
    operator.wait(lambda: operator.bench.run)
    return operator.bench.run.path


def test_a_whole_appointment(operator, amplifier, home):
    window, bench = operator.window, operator.bench
    operator.wait(lambda: window.panels["amplifier"].selected)
    operator.look("connect")
    operator.connect(amplifier)
    quality = window.panels["quality"]
    operator.wait(
        lambda: quality.advice.text() == "All channels look good." and bench.snapshot.time > 4
    )
    assert window.link_bar.lost.text() == "0 samples lost"
    operator.look("check")

    setup = write_protocol(operator, "left, right", seconds=3.5, repetitions=2)
    operator.look("record")
    for _ in range(2):
        path = record(operator, setup.start_button)
        operator.wait(lambda: window.subject_screen.window.cue.prompt.task)
        assert window.subject_screen.window.isFullScreen()
        operator.look("subject", window.subject_screen.window)
        operator.look("recording")
        operator.wait(lambda: not bench.run and not window.subject_screen.window.isVisible())
        events = bcigui.read_recording(path).events
        assert sorted(event.name for event in events) == ["left", "left", "right", "right"]
        assert all(3.4 < event.duration < 4.5 for event in events)
    assert path.relative_to(home / "data").parts[::2] == ("S001", "run-02_simulated-short.xdf")

    operator.remedy("Train on this session")
    operator.finish(window.operator.wizard, "dbda")
    assert len(bench.model.training_files) == 2
    assert len(list(home.glob("data/S001/models/*"))) == 1

    path = record(operator, window.header.record_button)
    operator.wait(
        lambda: bench.snapshot.time > 3 and bench.snapshot.scenes["robot"].shown.speed > 0
    )
    operator.look("subject driving", window.subject_screen.window)
    window.control.mark_bad("C4", True)
    operator.remedy("Refit without it")
    operator.wait(lambda: "C4" not in bench.snapshot.model.layout.inputs and bench.snapshot.decoded)
    operator.look("driving")
    operator.wait(lambda: len(bench.snapshot.decoded) > 30)
    operator.press(window.subject_screen.window, Qt.Key.Key_Escape)
    operator.wait(lambda: not bench.run)
    assert bench.snapshot.stopped
    assert bench.snapshot.scenes["robot"].shown.speed == 0

    live = material.live_decisions(path)
    assert len(live) > 15
    assert material.replayed_decisions(path) == live
    operator.open(path)
    assert "the model it was made with" in operator.messages()


def test_nothing_is_lost_while_the_window_hangs_and_a_model_trains(operator, tmp_path):
    file = material.save_as_fif(material.recording(), tmp_path / "simulated.fif")
    with counting_sender() as sender:
        operator.connect(sender.name)
        operator.bench.use_model(material.model())
        path = record(operator, operator.window.header.record_button)
        before = operator.bench.engine.status
        # Busy, and without a turn for the window.
        while operator.bench.engine.status.snapshot.time < before.snapshot.time + 3:
            pass
        assert operator.bench.engine.status.run.size > before.run.size
        operator.finish(operator.start_wizard(file))
        operator.click(operator.window.header.stop_button)
        operator.wait(lambda: not operator.bench.run)
    assert assert_none_lost_or_doubled(path, sender.name) > 3 * 2048
    live = material.live_decisions(path)
    assert len(live) > 8
    assert material.replayed_decisions(path) == live


def test_odd_channels_are_corrected_once_and_a_loss_shows(operator):
    window = operator.window
    with Sender(Script(channels=8, labels=[], scale=1e-6)) as sender:
        operator.connect(sender.name)
        assert "no usable label" in operator.messages()
        operator.step("Connect")
        operator.click(window.panels["amplifier"].channels_button)
        operator.wait(lambda: window.findChild(ChannelEditor))
        editor = window.findChild(ChannelEditor)
        editor.cap.setCurrentText("Unicorn (8)")
        editor.cap.activated.emit(editor.cap.currentIndex())
        editor.unit.setCurrentText("V")
        operator.click(editor.unit_button)
        operator.look("channel editor", editor)
        editor.accept()
        operator.wait(lambda: window.panels["quality"].advice.text() == "All channels look good.")
        assert operator.bench.snapshot.signal.channels[:3] == ("Fz", "C3", "Cz")
        assert operator.messages() == ""
        sender.kill()
        operator.wait(lambda: window.header.link.text().startswith("No signal"))
        operator.look("lost")


def practise(operator):
    operator.click(operator.window.panels["source"].practice_button)
    operator.wait(lambda: operator.bench.rig)


def test_calling_discarding_pausing_and_notes(operator, qtbot):
    window, control = operator.window, operator.window.control
    practise(operator)
    setup = write_protocol(
        operator, "<b>x</b>, b&c, feet", seconds=60, repetitions=5, order="operator"
    )
    select(setup.place, "preview")
    setup.place.activated.emit(0)
    select(window.transport.speed, 4.0)
    path = record(operator, setup.start_button)
    progress = window.panels["record"].progress
    for key, task in ((Qt.Key.Key_1, "<b>x</b>"), (Qt.Key.Key_2, "b&c")):
        operator.press(window, key)
        operator.wait(lambda task=task: control.cueing.seconds_by_task[task] > 1)
    operator.look("called")
    operator.click(progress.discard_button)
    operator.click(progress.task_buttons[2])
    operator.wait(lambda: control.cueing.seconds_by_task["feet"] > 1)
    operator.click(progress.pause_button)
    operator.wait(lambda: control.cueing.prompt.showing == Showing.PAUSED)
    qtbot.keyClicks(progress.note, "sneezed & <left>\r")
    operator.press(window, Qt.Key.Key_Escape)
    operator.wait(lambda: not operator.bench.run)
    recording = bcigui.read_recording(path)
    assert [event.name for event in recording.events] == ["<b>x</b>", "feet"]
    assert {note.name for note in recording.notes} == {"sneezed & <left>", "discarded: b&c"}
    assert recording.signal.simulated


def test_closing_during_a_run_asks_first(operator, monkeypatch):
    practise(operator)
    path = record(operator, operator.window.header.record_button)
    operator.wait(lambda: operator.bench.snapshot.time > 0.5)
    operator.bench.open_recording(path)
    assert "Stop it before" in operator.messages()
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.No)
    assert not operator.window.close()
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    assert operator.window.close()
    assert bcigui.read_recording(path).warnings == ()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not remove an open file")
def test_a_lost_folder_raises_the_alarm(operator, home):
    practise(operator)
    record(operator, operator.window.header.record_button)
    shutil.rmtree(home / "data")
    operator.wait(lambda: "goes on in" in operator.messages())
    assert "its folder is gone" in operator.messages()
    operator.look("alarm")


def test_the_next_start_offers_an_interrupted_recording(operator, tmp_path):
    crash = (
        "import os, sys, time, pathlib; from bcigui.experiment.rigs.simulated_rig import *;"
        "rig = SimulatedRig(SimulatedSubject()); rig.start_run(pathlib.Path(sys.argv[1]), None);"
        "rig.play(2560)\nwhile rig.conductor.view().size < 2560 * 32 * 4: time.sleep(0.05)\n"
        "os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", crash, tmp_path / "cut.xdf"]).returncode == 9
    operator.window.control.offer_interrupted()
    operator.remedy("Replay it")
    operator.wait(lambda: "The run was interrupted" in operator.messages())
    assert 9 <= operator.bench.recording.duration <= 10


def test_a_shipped_protocol_runs_with_feedback(operator):
    operator.click(operator.window.panels["source"].demo_button)
    operator.wait(lambda: operator.bench.snapshot)
    operator.step("Record")
    setup = operator.window.panels["record"].setup
    setup.protocol.setCurrentText("Graz trials with rest")
    operator.click(setup.feedback)
    select(operator.window.transport.speed, 4.0)
    path = record(operator, setup.start_button)
    subject = operator.window.subject_screen.window
    operator.wait(lambda: subject.cue.prompt and subject.cue.prompt.task in ("left", "right"))
    assert subject.stage.views["robot"].isVisible()
    operator.look("subject feedback", subject)
    select(operator.window.transport.speed, FASTEST)
    operator.wait(lambda: not operator.bench.run)
    names = [event.name for event in bcigui.read_recording(path).events]
    assert [names.count(task) for task in ("left", "right", "rest")] == [15, 15, 30]
