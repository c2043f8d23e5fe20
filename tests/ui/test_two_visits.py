"""Two visits of one simulated subject through the widgets, with a restart between them."""

from PySide6.QtWidgets import QMenu

from bcigui.common.folders import data_folder
from bcigui.experiment.engine.requests import SetSpeed
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.experiment.runs.protocol import find_protocols, save_protocol
from bcigui.recordings.outcomes import outcomes_of
from bcigui.recordings.readers import read_recording
from bcigui.ui.main_window import MainWindow
from tests import material
from tests.ui.test_subjects import choose


def shorten_the_protocols():
    """The lab's own take the place of the shipped ones."""
    for number, protocol in enumerate(find_protocols(data_folder() / "none")[0].values()):
        changes = {"Calibration": {"repetitions": 3}, "Bar training": {"repetitions": 2}}
        if protocol.name in changes:
            short = protocol.model_copy(update=changes[protocol.name])
            save_protocol(short, data_folder() / "protocols" / f"{number}.toml")


def follow(operator, name):
    menu = next(m for m in operator.window.findChildren(QMenu) if "&course" in m.title())
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == name).trigger()


def next_run(operator):
    bar = operator.window.course_bar
    before = bar.place
    operator.click(bar.next_button)
    operator.wait(lambda: operator.bench.run)
    path = operator.bench.run.path
    operator.wait(lambda: bar.place != before)
    return path


def test_a_first_visit_by_the_course_and_a_return(operator, qtbot):
    shorten_the_protocols()
    window, bench, bar = operator.window, operator.bench, operator.window.course_bar
    follow(operator, "First visit")
    assert "Connect an amplifier" in bar.text.text()
    operator.click(window.panels["source"].practice_button)
    operator.wait(lambda: bench.snapshot)
    window.subject_screen.choose("window")
    bench.send(SetSpeed(16.0))
    operator.click(bar.next_button)
    operator.wait(lambda: bench.run)
    window.control.stop()
    operator.wait(lambda: not (bench.run or bench.jobs.busy))
    assert bar.place.number == 0
    next_run(operator)  # the baseline, which training must pass over
    operator.look("course calibration")
    next_run(operator)
    assert "Calibration, run 2 of 2" in bar.text.text()
    next_run(operator)
    operator.click(bar.next_button)
    wizard = window.operator.wizard
    operator.wait(lambda: not wizard.recordings_page.job.busy)
    operator.finish(wizard)
    operator.wait(lambda: "Bar training, run 1" in bar.text.text())
    operator.click(window.header.resume_button)
    path = next_run(operator)
    live = bench.snapshot.scenes["bar"].outcomes
    replay = ReplayRig(read_recording(path))
    replay.play(replay.recording.sample_count)
    assert material.scene(replay, "bar").outcomes == live == tuple(outcomes_of(replay.recording))
    assert len(live) == 4
    operator.look("course practised")
    window.close()

    window = operator.window = MainWindow()
    qtbot.addWidget(window)
    bench = operator.bench = window.bench
    window.showNormal()
    window.resize(1366, 730)
    choose(operator, "S001")
    operator.remedy("Go on from there")
    operator.wait(lambda: "Comparing" in operator.messages())
    window.subject_screen.choose("window")
    bench.send(SetSpeed(16.0))
    operator.remedy("Go to Practise")
    operator.look("second visit")
    operator.click(window.panels["practice"].setup.start_button)  # the third click
    operator.wait(lambda: window.subject_screen.window.cue.bar)
    assert bench.run.path.parent.parent.name == "S001"
    window.control.stop()
    operator.wait(lambda: not bench.run)
