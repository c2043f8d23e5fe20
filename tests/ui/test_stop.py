"""Stop means stop, and what else the window sees to around a run."""

import sys
import threading

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from bcigui.common.awake import CANNOT_STAY_AWAKE
from bcigui.common.folders import choose_data_folder
from bcigui.experiment.guard import NO_WINDOW
from bcigui.experiment.runs.protocol import Protocol
from bcigui.experiment.runs.subjects import add_subject
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.ui import sound
from tests import material
from tests.live.bench import client_of, pull_until, until
from tests.live.sender import Sender


def practise(operator):
    before = operator.bench.rig
    operator.bench.connect_device("Starting", "simulated", rate=125.0, channels=material.CHANNELS)
    operator.wait(lambda: operator.bench.rig not in (None, before))


def use_model(operator):
    operator.bench.use_model(material.unguarded_model("dbda"))  # which never decides unknown
    operator.wait(lambda: operator.bench.snapshot.model)


def start_run(operator, folder, feedback):
    operator.bench.subject = operator.bench.subject or add_subject(folder)
    tasks = material.TASKS[:3]
    operator.window.control.start(Protocol(name="Short", tasks=tasks, feedback=feedback))
    operator.wait(lambda: operator.bench.run)


def press_esc():
    app = QApplication
    target = app.activePopupWidget() or app.activeModalWidget() or app.activeWindow()
    QTest.keyClick(target.windowHandle(), Qt.Key.Key_Escape)


def test_esc_stops_wherever_the_keyboard_is(operator):
    window, bench, app = operator.window, operator.bench, QApplication
    practise(operator)
    use_model(operator)
    assert app.testAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    places = {
        "menu": lambda: window.menuBar().actions()[0].menu().popup(window.pos()),
        "drop-down": window.transport.speed.showPopup,
        "file chooser": window.operator.open_model,
        "question": lambda: QMessageBox.question(window, "bcigui", "Go on?"),
        "wizard": window.operator.train,
    }

    def press_when_open():
        wizard = window.operator.wizard
        if (
            app.activePopupWidget()
            or app.activeModalWidget()
            or (wizard and wizard.isActiveWindow())
        ):
            timer.stop()
            press_esc()

    timer = QTimer(window, interval=10)
    timer.timeout.connect(press_when_open)
    for name, open_it in places.items():
        window.control.resume_robot()
        operator.wait(lambda: not bench.snapshot.stopped)
        timer.start()
        open_it()
        operator.wait(lambda: not timer.isActive())
        assert bench.stopped, name
        operator.wait(lambda: bench.snapshot.stopped and not app.activePopupWidget())
    assert window.operator.wizard.isVisible()
    press_esc()
    assert window.operator.wizard is None


def test_a_stop_that_ended_calibration_is_explained_when_feedback_is_due(operator, tmp_path):
    window, bench = operator.window, operator.bench
    subject = window.subject_screen.window
    practise(operator)
    start_run(operator, tmp_path, feedback=False)
    operator.press(subject, Qt.Key.Key_Escape)
    window.activateWindow()  # as a window manager would
    operator.wait(lambda: not bench.run)
    use_model(operator)
    operator.wait(lambda: "Stop was pressed earlier" in operator.messages())
    for banner in window.banners.shown():
        banner.dismiss()
    start_run(operator, tmp_path, feedback=True)
    operator.wait(lambda: "Stop was pressed earlier" in operator.messages())
    operator.wait(subject.stopped.isVisible)
    assert bench.snapshot.stopped
    assert (window.header.hold.text(), window.header.hold.isVisible()) == ("Stopped", True)
    operator.look("stopped")
    operator.look("subject stopped", subject)
    subject.activateWindow()
    operator.wait(subject.isActiveWindow)
    QTest.keyClick(subject, Qt.Key.Key_G, Qt.KeyboardModifier.ControlModifier)
    operator.wait(subject.stage.isVisible)
    assert "Stop was pressed" not in operator.messages()
    assert not subject.stopped.isVisible()


def test_stop_outlasts_the_source_and_a_hung_window_holds_the_commands(operator, tmp_path):
    window, bench = operator.window, operator.bench
    practise(operator)
    operator.click(window.header.stop_button)
    operator.open(material.save_as_fif(material.recording(2), tmp_path / "a_raw.fif"))
    assert not bench.snapshot.stopped, "a replay moves nothing"
    with Sender() as sender:
        operator.connect(sender.name)
        use_model(operator)
        client = client_of(DECISION_STREAM)
        operator.wait(
            lambda: bench.snapshot.decoded and len(bench.snapshot.decoded.decisions()) > 2
        )
        assert all(label == ["unknown"] for label in client.pull_chunk()[0])
        operator.remedy("Release the robot")
        operator.wait(lambda: ["unknown"] not in (got := client.pull_chunk()[0]) and got)
        assert "bcigui-decisions-2" not in operator.messages()

        # From here on the window gets no turn.
        pull_until(client, lambda labels: labels[-1] == ["unknown"])
        held = until(lambda: (s := bench.engine.status.snapshot).hold == NO_WINDOW and s)
        client.flush()
        until(lambda: bench.engine.status.snapshot.time > held.time + 0.6)
        assert client.pull_chunk()[0] == []
        operator.wait(lambda: NO_WINDOW.text in operator.messages())
        operator.wait(lambda: client.pull_chunk()[0])


def test_a_run_keeps_the_computer_awake_and_a_cloud_is_named(operator, tmp_path):
    def awake():
        return any(thread.name == "bcigui awake" for thread in threading.enumerate())

    choose_data_folder(tmp_path / "OneDrive")
    practise(operator)
    assert not awake()
    start_run(operator, tmp_path / "OneDrive", feedback=False)
    operator.wait(awake)
    assert "is synchronised by OneDrive" in operator.messages()
    operator.window.control.stop()
    operator.wait(lambda: not awake())


def test_a_computer_that_may_sleep_is_named_before_the_subjects_screen_opens(operator, monkeypatch):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    monkeypatch.delenv("WAKEPY_FAKE_SUCCESS")
    monkeypatch.setenv("DISPLAY", ":none")
    practise(operator)
    operator.wait(lambda: CANNOT_STAY_AWAKE in operator.messages())
    assert not operator.window.subject_screen.window.isVisible()
    operator.look("cannot stay awake")


def test_a_hung_window_ends_the_trial_that_the_operator_called(operator, tmp_path):
    bench, control = operator.bench, operator.window.control
    practise(operator)
    bench.subject = add_subject(tmp_path)
    control.start(Protocol(name="Called", tasks=("left", "right"), order="operator"))
    operator.wait(lambda: bench.run)
    control.call(0)
    operator.wait(lambda: control.cueing.prompt.task and control.cueing.painted)
    until(lambda: bench.engine.status.run.cueing.prompt.task is None)  # no event is handled
    operator.wait(lambda: "froze during a trial of 'left'" in operator.messages())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows plays without a player")
@pytest.mark.parametrize(
    ("players", "words"),
    [((), "is installed"), (("false",), "false failed"), (("false", "true"), "")],
)
def test_a_beep_that_cannot_be_played_is_reported_once(operator, monkeypatch, players, words):
    monkeypatch.setattr(sound, "_PLAYERS", players)
    speaker, notices = sound.Speaker(operator.bench), []
    operator.bench.noticed.connect(lambda notice: notices.append(notice.text))
    for _ in range(2):
        with operator.qtbot.waitSignal(speaker._played, timeout=30_000):
            speaker.beep()
        QApplication.processEvents()
    assert [words in text for text in notices] == [True] * bool(words)
