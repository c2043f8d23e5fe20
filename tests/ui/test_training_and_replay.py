import re
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWizard

import bcigui
from bcigui.control.commands import Command
from bcigui.experiment.rigs.rig import FASTEST
from bcigui.ui.panels.robot import CommandDialog
from bcigui.ui.widgets import select
from tests import material


def simulated_file(tmp_path, tasks=3, session=0):
    return material.save_as_fif(
        material.recording(tasks, session), tmp_path / f"simulated {session}.fif"
    )


def replay_with_model(operator, tmp_path, tasks=3):
    operator.open(simulated_file(tmp_path, tasks, session=1))
    operator.bench.use_model(material.model("hr2", tasks))
    seek(operator, 40)


def seek(operator, seconds):
    operator.window.transport.seek(seconds)
    operator.wait(lambda: seconds <= operator.bench.snapshot.time < seconds + 5)


def test_train_on_two_runs_and_replay_the_third(operator, data, home):
    runs = [data / f"eegmmidb/S007R{number:02}.edf" for number in (4, 8, 12)]
    operator.look("connect")
    wizard = operator.start_wizard(*runs[:2])
    operator.finish(wizard)
    assert operator.bench.model.tasks == ("left", "rest", "right")
    operator.look("train")
    (saved,) = (home / "data/models").iterdir()
    assert bcigui.evaluate(bcigui.load_model(saved), runs[2]).above_chance

    operator.open(runs[2])
    panels = operator.window.panels

    def showing():
        return [
            bytes(panels["traces"].view.grab().toImage().constBits()),
            panels["spectrum"].curve.getData()[1].tolist(),
            panels["spaces"].pair.plots[0].trail.intentional.tolist(),
            panels["spaces"].pair.plots[1].trail.measured.tolist(),
            panels["timeline"].index_curve.getData()[1].tolist(),
            (panels["robot"].arena.drive.x, panels["robot"].arena.drive.y),
            panels["robot"].bars.belief.tolist(),
        ]

    select(operator.window.transport.speed, 16.0)
    operator.wait(lambda: operator.bench.snapshot.time > 10)
    before = showing()
    operator.wait(lambda: operator.bench.snapshot.time > 45)
    operator.click(operator.window.transport.play)
    assert all(old != new for old, new in zip(before, showing(), strict=True))
    assert panels["spaces"].pair.plots[0].trail.transition.any()
    operator.look("drive")
    operator.step("Check")
    operator.look("check")


@pytest.mark.parametrize(
    ("subject", "decoder", "expected"), [(1, "dbda", 68.4), (2, "bi-dbda", 57.7), (3, "dbda", 40.8)]
)
def test_the_window_scores_data_set_v_as_the_command_line_does(
    operator, data, subject, decoder, expected
):
    folder = data / "competition-v"
    files = sorted(folder.glob(f"train_subject{subject}*"))
    operator.finish(operator.start_wizard(*files[: 1 if subject == 1 else 2]), decoder)
    if subject == 1:
        operator.open(folder / "test_subject1_psd04.csv")
        operator.will_pick(folder / "labels_subject1_psd.asc")
        operator.window.operator.open_labels()
        operator.wait(lambda: operator.bench.recording.events)
    else:
        operator.open(files[2])
    select(operator.window.transport.speed, FASTEST)
    bench, timeline = operator.bench, operator.window.panels["timeline"]
    operator.wait(lambda: bench.snapshot.sample_count == bench.recording.sample_count)
    operator.wait(lambda: timeline.up_to_date)
    shown = re.search(r"([\d.]+) % correct", timeline.score.text())
    assert float(shown[1]) == pytest.approx(expected, abs=2)
    assert operator.window.panels["traces"].spectrogram.isVisible()
    operator.look(f"table {subject}")


@pytest.mark.parametrize(("tasks", "choices"), [(2, 1), (5, 6)])
def test_spaces_of_one_and_of_many_axes(operator, tmp_path, tasks, choices):
    operator.window.operator.set_theme("dark")
    replay_with_model(operator, tmp_path, tasks)
    pair = operator.window.panels["spaces"].pair
    assert (pair.axes.count(), pair.axes.isVisible()) == (choices, choices > 1)
    pair.axes.setCurrentIndex(choices - 1)
    assert pair.plots[0].getAxis("bottom").labelText == (
        "Axis 1 (SD)" if tasks == 2 else "Axis 3 (SD)"
    )
    assert len(pair.plots[0].trail) in (48, 49)  # 3 s, by where the clock stands
    operator.look(f"{tasks} tasks")


def test_the_wizard_explains_why_it_cannot_go_on_and_can_be_cancelled(operator, tmp_path):
    (tmp_path / "junk.edf").write_text("junk")
    wizard = operator.start_wizard(simulated_file(tmp_path), tmp_path / "junk.edf")
    assert "junk.edf has no whole EDF header" in wizard.recordings_page.refusals.text()
    operator.go_on(wizard, wizard.tasks_page)
    for event in ("left", "feet"):
        wizard.tasks_page.boxes[-1, event].setCurrentIndex(0)
    assert "only one task" in wizard.tasks_page.status.text()
    assert not wizard.button(QWizard.WizardButton.NextButton).isEnabled()
    wizard.tasks_page.boxes[-1, "left"].setCurrentText("<b>x</b>")
    operator.go_on(wizard, wizard.fit_page)
    operator.click(wizard.fit_page.cancel_button)
    assert wizard.currentPage() is wizard.decoders_page
    assert wizard.draft.comparison is None
    operator.go_on(wizard, wizard.results_page)
    operator.click(wizard.button(QWizard.WizardButton.BackButton))
    assert wizard.currentPage() is wizard.decoders_page
    operator.finish(wizard)
    assert operator.bench.model.tasks == ("<b>x</b>", "right")
    operator.wait(
        lambda: any("<b>" in each.text() for each in operator.window.findChildren(QLabel))
    )
    for each in operator.window.findChildren(QLabel):
        assert "<b>" not in each.text() or each.textFormat() == Qt.TextFormat.PlainText


def test_one_code_with_two_meanings_is_mapped_per_file(operator, data):
    wizard = operator.start_wizard(data / "eegmmidb/S001R04.edf", data / "eegmmidb/S001R06.edf")
    operator.go_on(wizard, wizard.features_page)
    assert wizard.tasks_page.per_file.isChecked()
    assert [item.mapping.tasks["T1"] for item in wizard.draft.inputs] == ["left", "fists"]


def test_a_bad_file_or_model_leaves_the_replay_running(operator, tmp_path):
    replay_with_model(operator, tmp_path)
    (tmp_path / "empty.edf").touch()
    operator.open(tmp_path / "empty.edf")
    assert "empty.edf is empty" in operator.messages()
    model = material.model()
    operator.bench.use_model(replace(model, layout=replace(model.layout, inputs=("Oz", "O1"))))
    assert "lacks: Oz and O1" in operator.messages()
    time = operator.bench.snapshot.time
    operator.wait(
        lambda: operator.bench.snapshot.time > time and operator.bench.snapshot.model is None
    )
    operator.look("messages")


def test_arrow_keys_and_the_mapping_of_commands(operator, qtbot, tmp_path):
    replay_with_model(operator, tmp_path)
    panel = operator.window.panels["robot"]
    operator.click(panel.commands_button)
    dialog = panel.findChild(CommandDialog)
    select(dialog.boxes["feet"], "stop")
    dialog.accept()
    operator.wait(lambda: operator.bench.snapshot.scenes["robot"].commands["feet"] == Command.STOP)
    qtbot.keyPress(panel.arena, Qt.Key.Key_Up)
    operator.wait(lambda: operator.bench.snapshot.scenes["robot"].by_keys.speed > 0)
    assert panel.driver.currentText() == "Arrow keys drive"


def test_the_demo_opens_on_a_moving_robot_marked_as_simulated(operator):
    operator.click(operator.window.panels["source"].demo_button)
    operator.wait(lambda: operator.window.panels["robot"].arena.drive)
    assert np.ptp(operator.window.panels["robot"].arena.drive.trail, axis=0).max() > 1
    assert operator.window.header.simulated.isVisible()
    assert operator.window.size().toTuple() == (1366, 730)
    operator.look("demo")


def test_the_layout_is_remembered_and_can_be_reset(operator, qtbot):
    area = operator.window.dock_area
    operator.step("Drive")
    operator.settle()
    area.docks["spectrum"].close()
    operator.step("Connect")
    operator.step("Drive")
    assert not area.docks["spectrum"].isVisible()
    area.reset()
    assert area.docks["spectrum"].isVisible()
    assert "Connect step" in operator.window.panels["spectrum"].hint.text()
