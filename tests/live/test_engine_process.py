"""The engine in its own process: whichever end dies, the run is kept and nothing is left."""

import gc
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import psutil
import pytest

import bcigui
from bcigui import BciguiError
from bcigui.common.errors import Cancelled
from bcigui.decoders.model_file import model_to_bytes
from bcigui.experiment.engine.process_engine import ProcessEngine
from bcigui.experiment.engine.requests import Note, Seek, StartRun, Stop
from bcigui.experiment.engine.ring import Ring, SharedPlace
from bcigui.experiment.messages import EngineDied, Problem, RunEnded
from bcigui.loop import changes
from bcigui.loop.changes import SetFeedback, SetModel
from bcigui.recordings.recording import Signal
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.sources.lsl.discovery import Directory
from tests import material
from tests.live.bench import client_of, find, posix_only, pull_until, until
from tests.live.sender import Sender, assert_none_lost_or_doubled, counting_sender
from tests.plugin_material import installed

WINDOW = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
import bcigui
from bcigui.ui.main_window import MainWindow

app = QApplication([])
window = MainWindow()
window.bench.preferences.setValue("subject_screen", "preview")
window.show()
bench, panel = window.bench, window.panels["amplifier"]

def steps():
    while not panel.selected:
        yield
    panel.connect_button.click()
    while not bench.rig:
        yield
    bench.use_model(bcigui.load_model(sys.argv[1]))
    while not bench.snapshot.decoded:
        yield
    window.control.start()
    while not (bench.run and bench.snapshot.time > 2):
        yield
    print(bench.run.path, flush=True)

going, timer = steps(), QTimer(interval=20)
timer.timeout.connect(lambda: next(going, None))
timer.start()
QTimer.singleShot(90_000, app.quit)  # only a failure meets it
app.exec()
"""
SUBJECT = {"seed": 3, "rate": 125.0, "channels": material.CHANNELS}


def rings():
    """Those that this process still has open or mapped, where the system shows that."""
    gc.collect()
    maps = Path("/proc/self/maps")
    links = [os.path.realpath(each) for each in Path("/proc/self/fd").glob("*")]
    return f"{links} {maps.read_text() if maps.exists() else ''}".count("memfd:bcigui")


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def leaves_nothing():
    """No process or shared memory outlives the test."""
    me, before = psutil.Process(), rings()
    children = set(me.children(recursive=True))
    yield
    until(lambda: set(me.children(recursive=True)) <= children)
    until(lambda: rings() <= before)


def heard(engine, kind):
    return until(lambda: [each for each in engine.take_messages() if isinstance(each, kind)])[0]


def test_the_ring_is_shared_and_wraps():
    place, signal = SharedPlace(), Signal(("C3", "C4"), 16)
    writer, reader = Ring(signal, place), Ring(signal, place)
    place.close()
    samples = np.arange(4000.0).reshape(-1, 2)
    for stop in range(125, 2001, 125):
        writer.write(stop, samples[stop - 125 : stop])
        start = max(0, stop - 35 * 16)
        np.testing.assert_array_equal(reader.read(start, stop), samples[start:stop])


def test_a_live_run_is_shown_recorded_and_replayed(leaves_nothing, tmp_path):
    model, path, directory = material.unguarded_model(), tmp_path / "run.xdf", Directory()
    with counting_sender() as sender:
        engine = ProcessEngine("lsl", {"eeg": find(directory, sender.name).header})
        for request in (SetModel(model), SetFeedback("none such"), StartRun(path)):
            engine.send(request)
        assert "'none such' is not installed" in heard(engine, Problem).text
        until(lambda: engine.status.run and engine.status.snapshot.time > 3)
        snapshot = engine.status.snapshot
        engine.send(Stop())
        assert heard(engine, RunEnded).complete
        engine.close()
    assert snapshot.model is model
    assert snapshot.traces.shape == (snapshot.sample_count, 64)
    assert assert_none_lost_or_doubled(path, sender.name) > 3 * 2048
    live, shown = material.live_decisions(path), snapshot.decoded.decisions()
    assert live == material.replayed_decisions(path)
    names = [model.label_names[label] for label in shown.label]
    assert list(zip(shown.time, names, strict=True)) == live[: len(shown)] != []


def test_killing_the_window_halts_the_commands_and_leaves_a_whole_recording(tmp_path):
    bcigui.save_model(material.unguarded_model("dbda"), tmp_path / "m.bcimodel")
    program = [sys.executable, "-c", WINDOW, tmp_path / "m.bcimodel"]
    with Sender() as sender, subprocess.Popen(program, stdout=subprocess.PIPE, text=True) as window:
        try:
            path = Path(window.stdout.readline().strip())
            client = client_of(DECISION_STREAM)
            pull_until(client, lambda labels: labels[-1] != ["unknown"])
            children = psutil.Process(window.pid).children(recursive=True)
        finally:
            window.kill()
        pull_until(client, lambda labels: labels[-1] == ["unknown"])  # which dbda never decides
        until(lambda: all(map(ended, children)))
    assert children
    recording = bcigui.read_recording(path)
    assert recording.warnings == ()
    assert recording.changes[-1].setting == "stopped"
    assert assert_none_lost_or_doubled(path, sender.name) == recording.sample_count


def test_killing_the_engine_is_told_and_what_was_written_opens(leaves_nothing, tmp_path):
    engine = ProcessEngine("simulated", SUBJECT, [StartRun(path := tmp_path / "run.xdf"), Seek(20)])
    until(lambda: engine.status.run.size > 20 * 125 * 40)
    psutil.Process(engine.pid).kill()
    assert heard(engine, EngineDied).recording == path
    engine.close()
    recording = bcigui.read_recording(path)
    assert recording.duration >= 15
    assert "interrupted" in recording.warnings[0]


@posix_only
def test_an_engine_that_is_asked_to_end_saves_its_run(leaves_nothing, tmp_path):
    engine = ProcessEngine("simulated", SUBJECT, [StartRun(path := tmp_path / "run.xdf"), Seek(2)])
    psutil.Process(engine.pid).send_signal(signal.SIGTERM)
    heard(engine, EngineDied)
    engine.close()
    assert bcigui.read_recording(path).warnings == ()


def test_a_refused_or_cancelled_opening_leaves_nothing(leaves_nothing):
    def cancel(*_):
        raise Cancelled

    with pytest.raises(BciguiError, match="'nothing' is not installed"):
        ProcessEngine("nothing", {})
    with pytest.raises(Cancelled):
        ProcessEngine("simulated", {}, progress=cancel)


def test_stop_and_notes_overtake_a_model_that_is_slow_to_send(
    leaves_nothing, tmp_path, monkeypatch
):
    engine, gate = (
        ProcessEngine("simulated", SUBJECT, [StartRun(tmp_path / "run.xdf")]),
        threading.Event(),
    )
    assert rings() or sys.platform != "linux"
    monkeypatch.setattr(changes, "model_to_bytes", lambda m: gate.wait() and model_to_bytes(m))
    for request in (SetModel(material.unguarded_model()), Note("in time"), Stop()):
        engine.send(request)
    until(lambda: engine.status.snapshot.stopped and engine.status.snapshot.events)
    assert engine.status.snapshot.model is None
    gate.set()
    heard(engine, RunEnded)
    engine.close()
    assert [note.name for note in bcigui.read_recording(tmp_path / "run.xdf").notes] == ["in time"]


def test_an_engine_whose_plug_in_hangs_does_not_outlive_the_window(tmp_path):
    source = """
        import threading, bcigui
        from bcigui.experiment.engine import serving
        serving.HUNG_SECONDS = 0.1

        class Hangs(bcigui.Device):
            def __init__(self):
                open(%r, "w").close()
                threading.Event().wait()

            read = None
    """
    begun = tmp_path / "begun"
    opener = "from bcigui.experiment.engine.process_engine import *; ProcessEngine('hangs', {})"
    with (
        installed(tmp_path, {"bcigui.devices": {"hangs": "h:Hangs"}}, {"h": source % str(begun)}),
        subprocess.Popen([sys.executable, "-c", opener]) as window,
    ):
        try:
            until(begun.exists)
            (engine,) = psutil.Process(window.pid).children()
        finally:
            window.kill()
    until(lambda: ended(engine))
