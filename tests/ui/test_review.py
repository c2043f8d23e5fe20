import csv
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QMenu

import bcigui
from bcigui.recordings.edits import read_edits
from bcigui.recordings.recording import Event
from bcigui.ui.dialogs.export_dialog import ExportDialog
from tests import material
from tests.review.faults import loose_electrode, swapped_cues

LEFT = Qt.MouseButton.LeftButton


def review(operator, recording, model, tmp_path):
    bcigui.save_model(model, tmp_path / "model.bcimodel")
    operator.step("Review")
    panel = operator.window.panels["review"]
    operator.look("review empty")
    operator.will_pick(recording)
    operator.click(panel.open_button)
    operator.wait(lambda: "Choose a model" in panel.score.text())
    operator.will_pick(tmp_path / "model.bcimodel")
    operator.click(panel.model_button)
    operator.wait(
        lambda: panel.tabs.isVisible() and operator.window.panels["patterns"].currentIndex()
    )
    operator.settle()
    return operator.window.desk


def drag(operator, plot, *points):
    pixels = [plot.to_pixels().map(QPointF(*point)).toPoint() for point in points]
    operator.qtbot.mousePress(plot.viewport(), LEFT, pos=pixels[0])
    for pixel in pixels[1:]:
        operator.qtbot.mouseMove(plot.viewport(), pixel)
    operator.qtbot.mouseRelease(plot.viewport(), LEFT, pos=pixels[-1])


def will_save(operator, path):
    operator.monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))


def save(operator, name, path):
    menu = next(m for m in operator.window.findChildren(QMenu) if "plot or table" in m.title())
    menu.aboutToShow.emit()
    will_save(operator, path)
    next(action for action in menu.actions() if action.text() == f"{name}…").trigger()
    return path


def test_subject_3_fails_because_its_tasks_overlap(operator, data, tmp_path):
    sessions = [data / f"competition-v/train_subject3_psd0{number}.csv" for number in (1, 2, 3)]
    desk = review(operator, sessions[2], bcigui.train(sessions[:2], "bi-dbda"), tmp_path)
    findings, patterns = (
        operator.window.panels["review"].findings,
        operator.window.panels["patterns"],
    )
    operator.look("review subject 3")
    assert "tasks that look alike" in findings.verdict.text()
    number = [each.title for each in desk.case.findings].index("'left' and 'right' overlap")
    operator.click(findings.show_buttons[number])
    assert set(desk.review.cues.task[desk.selection]) == {0, 1}
    operator.look("review subject 3 evidence")

    patterns.tabs.setCurrentWidget(patterns.history)
    operator.wait(lambda: patterns.history.periods)
    assert [run.name[-2:] for run in patterns.history.periods] == ["01", "02", "03"]
    operator.look("review drift")
    operator.click(patterns.history.progress_button)
    page = operator.window.progress.page
    operator.wait(lambda: page.record)
    assert [run.training_runs for run in page.record.single_runs] == [1, 1, 0]
    accuracy = page.record.sessions[0].accuracy.value
    assert accuracy == pytest.approx(desk.review.scores.balanced_accuracy)


def test_the_views_follow_each_other_on_real_eeg(operator, data, tmp_path):
    runs = [data / f"eegmmidb/S007R{run}.edf" for run in ("04", "08", "12")]
    desk = review(
        operator, runs[2], bcigui.train(runs[:2], events=material.PHYSIONET_EVENTS), tmp_path
    )
    panels = operator.window.panels
    space, timeline = panels["patterns"].spaces.plots[0], panels["whole recording"].plot
    pattern, points = panels["pattern"].view, desk.review.decoded.intentional

    target = int(np.argsort(points[:, 0])[-30])
    drag(operator, space, points[target])
    assert np.linalg.norm(points[desk.row] - points[target]) < 0.1
    operator.wait(lambda: pattern.isVisible() and pattern.traces)
    name = pattern.raw.getAxis("left")._tickLevels[0][0][1]
    recording, end = desk.review.recording, round(desk.review.time[desk.row] * 160)
    eeg = recording.read(end - 160, end)[:, recording.signal.channels.index(name)]
    assert np.corrcoef(pattern.traces[0].getData()[1], eeg)[0, 1] == pytest.approx(1)
    assert f"trial {desk.review.cues.trial[desk.row] + 1}, cue" in pattern.summary.text()
    operator.look("review S007 point")

    drag(operator, space, (0, 0), (1.5, 0), (1.5, 1.5), (0, 1.5))
    assert desk.selection[((points > 0.1) & (points < 1.4)).all(axis=1)].all()
    assert not desk.selection[((points < -0.1) | (points > 1.6)).any(axis=1)].any()
    operator.look("review lasso")
    drag(operator, timeline, (20, -1), (30, -1))
    assert desk.review.time[desk.selection][[0, -1]] == pytest.approx((20, 30), abs=0.3)

    middle = QPointF(timeline.rect().center())
    wheel = QWheelEvent(
        middle,
        middle,
        QPoint(),
        QPoint(0, 720),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    QApplication.sendEvent(timeline.viewport(), wheel)
    assert np.ptp(timeline.viewRange()[0]) < 40

    episodes = panels["review"].episodes
    panels["review"].tabs.setCurrentWidget(episodes)
    operator.qtbot.keyClick(episodes.kind, Qt.Key.Key_Down)
    operator.qtbot.keyClick(episodes.task, Qt.Key.Key_Down)
    operator.wait(lambda: episodes.model.rowCount() == len(desk.listed))
    assert (desk.shown == desk.review.wrong & (desk.review.cues.task == 0)).all()
    episodes.table.sortByColumn(1, Qt.SortOrder.DescendingOrder)
    timeline.setFocus()
    lengths = []
    for key in (Qt.Key.Key_N, Qt.Key.Key_N, Qt.Key.Key_P):
        operator.press(operator.window, key)
        lengths.append(desk.selection.sum() / 16)
    assert lengths == [sorted(desk.listed.seconds)[n] for n in (-1, -2, -1)]
    assert timeline.viewRange()[0][0] <= desk.review.time[desk.row] <= timeline.viewRange()[0][1]
    operator.wait(lambda: "pulled to" in pattern.summary.text())
    operator.look("review list")

    picture = QImage(str(save(operator, "Canonical spaces", tmp_path / "spaces.png")))
    assert picture.size() == 2 * panels["patterns"].spaces.size()
    drawing = ElementTree.parse(save(operator, "Canonical spaces", tmp_path / "spaces.svg"))
    assert "Intentional space" in "".join(drawing.getroot().itertext())
    with save(operator, "List of stretches", tmp_path / "list.csv").open() as file:
        assert [float(row["seconds"]) for row in csv.DictReader(file)][:2] == lengths[:2]


def test_faults_are_excluded_and_the_model_retrained(operator, tmp_path):
    formula, tags = "=1+1", "<b>x</b>"

    def saved(source, name):
        names = {"left": formula, "right": tags}
        events = [replace(each, name=names[each.name]) for each in source.events]
        events.append(Event(8, 0, f"bad {tags}"))
        return material.save_as_fif(replace(source, events=tuple(events)), tmp_path / name)

    clean = material.recording(2, session=1, rounds=8)
    first = saved(material.recording(2, rounds=8), "first_raw.fif")
    second = saved(swapped_cues(loose_electrode(clean, "C3", 50, 70), 2, 3), "second_raw.fif")
    content = second.read_bytes()
    desk = review(operator, second, bcigui.train(first, "bi-dbda"), tmp_path)
    panel, what_if = operator.window.panels["review"], operator.window.panels["patterns"].what_if
    operator.click(panel.findings.show_buttons[0])
    operator.look("review faults")
    for label in operator.window.findChildren(QLabel):
        assert tags not in label.text() or label.textFormat() == Qt.TextFormat.PlainText
    for remedy in panel.findings.exclude_buttons.values():
        remedy.click()
    stored = read_edits(desk.review.recording)
    assert stored.channels == ("C3",)
    assert [(each.start, each.stop) for each in stored.stretches] == [(10, 15), (15, 20)]

    panel.tabs.setCurrentWidget(panel.edits)
    drag(operator, operator.window.panels["whole recording"].plot, (30, -1), (33, -1))
    operator.click(panel.edits.selection_button)
    assert len(read_edits(desk.review.recording).stretches) == 3
    operator.click(panel.edits.undo_button)
    assert read_edits(desk.review.recording) == stored

    operator.click(panel.edits.retrain_button)
    for count in (2, 3):
        operator.click(what_if.try_button)
        operator.wait(lambda count=count: len(what_if.outcomes) == count)
        what_if.add_run.setChecked(True)
    before, without_c3, with_this_run = what_if.outcomes
    assert "C3" not in without_c3.model.layout.inputs
    assert [each.tested_on for each in what_if.outcomes] == [
        "new data",
        "new data",
        "held-out trials",
    ]
    assert before.scores.trials == without_c3.scores.trials == with_this_run.scores.trials == 16
    assert with_this_run.scores.confusion != without_c3.scores.confusion
    operator.look("review what if")

    will_save(operator, tmp_path / "report.html")
    operator.click(panel.report_button)
    operator.wait(lambda: "report.html" in operator.messages())
    page = (tmp_path / "report.html").read_text("utf-8")
    assert tags not in page
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    panel.tabs.setCurrentWidget(panel.episodes)
    with save(operator, "List of stretches", tmp_path / "list.csv").open() as file:
        assert {row["cue"] for row in csv.DictReader(file)} - {""} == {f"'{formula}", tags}

    operator.window.operator.export(operator.window.shown_recording())
    dialog = operator.window.findChild(ExportDialog)
    operator.look("export", dialog)
    will_save(operator, tmp_path / "out.edf")
    dialog.accept()
    operator.wait(lambda: "out.edf" in operator.messages())
    assert len(bcigui.read_recording(tmp_path / "out.edf").events) == 16

    operator.click(what_if.use_button)
    assert operator.bench.model is with_this_run.model
    assert second.read_bytes() == content
