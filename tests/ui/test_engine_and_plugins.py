"""The window when its engine dies, when jobs overlap, and with plug-ins."""

import threading

import psutil
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QMessageBox

import bcigui
from bcigui.experiment.engine.requests import Play, Seek
from bcigui.ui.drawing.arena_view import ArenaView
from bcigui.ui.job_bar import JobBar
from bcigui.ui.widgets import select
from tests import material
from tests.experiment.test_plugins import HARDWARE, recorded
from tests.guard.test_signal_guard import spoiled
from tests.plugin_material import example_installed, installed

BAD_VIEW = """
import bcigui
from PySide6.QtWidgets import QWidget

class Smudge(bcigui.Feedback):
    view = "smudge:View"

class View(QWidget):
    def show_scene(self, scene):
        pass

    def paintEvent(self, event):
        raise ValueError("no ink")
"""


@pytest.fixture
def example(tmp_path):
    with example_installed(tmp_path):
        yield


@pytest.fixture
def others(tmp_path):
    entries = {"bcigui.devices": {"cap": "hw:Cap"}, "bcigui.feedback": {"smudge": "smudge:Smudge"}}
    with installed(tmp_path, entries, {"hw": HARDWARE, "smudge": BAD_VIEW}):
        yield


def record(operator):
    operator.window.subject_screen.choose("window")
    operator.click(operator.window.header.record_button)
    operator.wait(lambda: operator.bench.run)
    return operator.bench.run.path


def test_a_killed_engine_is_told_with_its_file(operator):
    bench = operator.bench
    operator.click(operator.window.panels["source"].practice_button)
    path = record(operator)
    operator.wait(lambda: bench.run.size > 100_000)
    psutil.Process(bench.engine.pid).kill()
    operator.wait(lambda: "The engine has ended" in operator.messages())
    assert str(path) in operator.messages()
    assert (bench.rig, bench.run) == (None, None)
    operator.look("engine died")
    operator.remedy("Replay it")
    operator.wait(lambda: bench.recording)
    assert bench.recording.duration > 1


def test_jobs_run_side_by_side_and_closing_asks(operator, tmp_path, monkeypatch):
    bench, gate, results, asked = operator.bench, threading.Event(), [], []
    bcigui.save_model(material.model(), tmp_path / "m.bcimodel")
    for name in ("Exporting <b>a</b>", "Writing the report"):
        bench.jobs.start(name, lambda _, name=name: gate.wait() and name, results.append)
    bench.models.open(tmp_path / "m.bcimodel")
    operator.wait(lambda: bench.model)

    def bars():
        return [bar for bar in operator.window.findChildren(JobBar) if bar.isVisible()]

    assert len(bars()) == 2
    operator.look("two jobs")
    no = QMessageBox.StandardButton.No
    monkeypatch.setattr(QMessageBox, "question", lambda *words: asked.append(words[2]) or no)
    assert not operator.window.close()
    assert "Exporting &lt;b&gt;" in asked[0]
    operator.click(bars()[1].cancel)
    gate.set()
    operator.wait(lambda: not bench.jobs.busy and not bars())
    assert results == ["Exporting <b>a</b>"]


def test_a_source_that_is_superseded_leaves_no_process(operator):
    before, button = set(psutil.Process().children()), operator.window.panels["source"]
    for _ in range(3):
        operator.click(button.practice_button)
    operator.wait(lambda: operator.bench.rig)
    operator.bench.disconnect_source()
    operator.wait(lambda: set(psutil.Process().children()) <= before)


def test_the_example_trains_decodes_shows_and_replays(example, operator, data):
    window, bench = operator.window, operator.bench
    runs = [data / f"eegmmidb/S007R{number:02}.edf" for number in (4, 8, 12)]
    bench.use_model(bcigui.train(runs[:2], "my-mdm", events=material.PHYSIONET_EVENTS))
    operator.open(runs[2])
    bench.send(Play(False))
    select(window.panels["robot"].feedback, "balloons")
    bench.send(Seek(60))
    panel = window.panels["feedback"].plugin_panel
    operator.wait(lambda: bench.snapshot.time == 60 and panel.isVisible() and panel.up_to_date)
    assert sum(bursts for _, _, bursts in panel.stage.views["balloons"].scene) > 3
    operator.look("example on real EEG")

    bench.use_model(None)
    operator.step("Connect")
    operator.click(window.panels["source"].practice_button)
    operator.wait(lambda: bench.rig.recordable)
    bench.use_model(material.model())
    operator.wait(lambda: bench.snapshot.model)
    operator.wait(window.panels["robot"].isVisible)
    select(window.panels["robot"].feedback, "balloons")
    path = record(operator)
    bench.send(Seek(20))
    bench.send(Play(False))
    operator.wait(lambda: bench.snapshot.time >= 20 and not bench.status.transport.playing)
    live, stage = bench.snapshot.scenes["balloons"], window.subject_screen.window.stage
    operator.wait(lambda: stage.isVisible() and stage.views["balloons"].scene == tuple(live))
    operator.look("example subject", window.subject_screen.window)
    operator.click(window.header.stop_button)
    operator.wait(lambda: not bench.run)
    operator.open(path)
    bench.send(Seek(99))
    operator.wait(lambda: bench.snapshot.sample_count == bench.recording.sample_count)
    assert (bench.snapshot.feedback, bench.snapshot.scenes["balloons"]) == ("balloons", live)


def test_a_device_connects_and_a_broken_view_is_named(others, operator, home):
    window, bench = operator.window, operator.bench
    operator.look("a device")
    bench.use_model(material.model())
    operator.step("Connect")
    operator.click(window.panels["source"].device_button)
    operator.wait(lambda: bench.snapshot and bench.snapshot.decoded)
    assert window.header.simulated.isVisible()
    operator.step("Drive")
    select(window.panels["robot"].feedback, "smudge")
    panel = window.panels["feedback"].plugin_panel
    operator.wait(lambda: "'smudge' failed (ValueError: no ink)" in panel.problem.text())
    operator.look("broken view")
    select(panel.feedback, "robot")
    operator.wait(window.panels["robot"].isVisible)
    (log,) = home.glob("logs/*")
    assert "no ink" in log.read_text()
    log.unlink()


def test_the_arena_tells_only_of_keys_that_change(qtbot):
    qtbot.addWidget(arena := ArenaView())
    told = []
    arena.key_changed.connect(told.append)
    arena.focusOutEvent(QFocusEvent(QEvent.Type.FocusOut))  # or a replay would lose its own keys
    qtbot.keyPress(arena, Qt.Key.Key_Up)
    arena.focusOutEvent(QFocusEvent(QEvent.Type.FocusOut))
    assert told == ["forward", None]


def test_review_takes_the_model_in_use_when_the_runs_own_lacks_its_plug_in(operator, tmp_path):
    with example_installed(tmp_path):
        recorded(tmp_path / "run.xdf", "robot", bcigui.train(material.recording(2), "my-mdm"))
    operator.bench.use_model(material.model())
    operator.open(tmp_path / "run.xdf")
    operator.step("Review")
    operator.wait(lambda: operator.window.desk.case)
    assert "'my-mdm'" in operator.window.desk.review.warnings[0]


def test_check_and_drive_name_what_the_guard_finds(operator, tmp_path):
    operator.open(material.save_as_fif(spoiled("A third of its size"), tmp_path / "a_raw.fif"))
    operator.bench.use_model(material.model("bayes"))
    operator.bench.send(Play(False))
    operator.bench.send(Seek(20))
    operator.wait(lambda: "C3 is too weak" in operator.window.signal_bar.text.text())
    assert operator.window.header.hold.text() == "Held: bad signal"
    operator.look("bad signal drive")
    operator.step("Check")
    operator.wait(lambda: "C3 (too weak)" in operator.window.panels["quality"].advice.text())
    operator.look("bad signal check")
    operator.bench.send(Seek(5))
    operator.wait(lambda: "C3" not in operator.window.signal_bar.text.text())
