"""Nothing of one subject passes to another, and nobody is recorded under a number unasked."""

import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

import bcigui
from bcigui.common.folders import data_folder
from bcigui.experiment.messages import RunEnded
from bcigui.experiment.runs.protocol import Protocol
from bcigui.experiment.runs.subjects import add_subject, find_subjects
from bcigui.ui.dialogs.subject_dialog import SubjectDialog
from tests import material


@pytest.fixture
def subjects(home):
    """Asked for before `operator`, they are there when the window opens."""
    return [add_subject(data_folder()) for _ in range(2)]


def model_of(subject):
    model = material.model()
    file = replace(model.training_files[0], path=str(subject.next_run("hands")))
    return replace(model, training_files=(file,))


def run_of(subject, session=0):
    path = subject.next_run("hands").with_suffix(".fif")
    return material.save_as_fif(material.recording(session=session), path)


def practise(operator):
    operator.bench.connect_device("Practising", "simulated", rate=125, channels=material.CHANNELS)
    operator.wait(lambda: operator.bench.snapshot)


def choose(operator, name):
    operator.step("Record")
    box = operator.window.panels["record"].setup.subject
    box.setCurrentText(name)
    box.activated.emit(box.currentIndex())


def test_record_says_that_it_makes_the_first_subject_and_asks_after_that(operator):
    bench, header = operator.bench, operator.window.header
    practise(operator)
    operator.wait(lambda: header.record_button.text() == "Record a new subject")
    operator.look("first subject")
    operator.click(header.record_button)
    operator.wait(lambda: bench.run)
    operator.click(header.stop_button)
    operator.wait(lambda: not bench.run)

    bench.who.forget()  # as at the next start
    operator.step("Record")
    operator.look("no subject chosen")
    operator.click(header.record_button)
    dialog = operator.window.findChild(SubjectDialog)
    operator.look("whose run", dialog)
    assert not dialog.record_button.isEnabled()
    dialog.subject.setCurrentText("S001")
    operator.click(dialog.record_button)
    operator.wait(lambda: bench.run)
    assert bench.run.path.name.startswith("run-02")
    assert [each.name for each in find_subjects(data_folder())] == ["S001"]


def test_the_key_makes_no_subject_unasked(operator):
    window = operator.window
    practise(operator)
    window.activateWindow()
    operator.wait(window.isActiveWindow)
    operator.qtbot.keyClick(window, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    dialog = window.findChild(SubjectDialog)
    assert not dialog.record_button.isEnabled()
    assert find_subjects(data_folder()) == []
    dialog.subject.setCurrentIndex(0)
    operator.click(dialog.record_button)
    operator.wait(lambda: operator.bench.run)
    assert operator.bench.subject.name == "S001"


def test_another_computers_namesake_is_only_offered(subjects, operator, tmp_path):
    model = model_of(add_subject(tmp_path / "elsewhere"))
    shutil.rmtree(tmp_path / "elsewhere")
    operator.bench.subject = subjects[0]
    operator.bench.use_model(model)
    assert operator.bench.model is None
    assert "another computer's S001" in operator.messages()
    operator.remedy("Use it anyway")
    assert operator.bench.model is model


def test_a_model_and_a_wizard_stay_with_their_subject(subjects, operator, tmp_path):
    bench, window, model = operator.bench, operator.window, model_of(subjects[0])
    bench.use_model(model)
    choose(operator, "S001")
    assert bench.model is model
    window.operator.train([run_of(subjects[0])])
    choose(operator, "S002")
    assert (bench.model, window.operator.wizard) == (None, None)
    assert "wizard was closed" in operator.messages()

    bench.use_model(model)
    assert bench.model is None
    assert "trained on S001, and the subject is S002" in operator.messages()
    operator.look("another subject's model")
    operator.remedy("Use it anyway")
    assert (bench.model, bench.folder_for(model)) == (model, subjects[0].model_folder)

    operator.step("Record")
    operator.monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    window.panels["record"].setup._choose_folder()
    assert (bench.model, bench.subject) == (None, None)


def test_a_replay_takes_any_model_but_does_not_hand_it_on(subjects, operator, tmp_path):
    bench = operator.bench
    bcigui.save_model(model_of(subjects[0]), tmp_path / "m.bcimodel")
    bench.subject = subjects[1]
    bench.open_recording(run_of(subjects[0]), model=tmp_path / "m.bcimodel")
    operator.wait(lambda: bench.model)
    practise(operator)
    operator.wait(lambda: bench.rig.recordable)
    assert (bench.model, bench.snapshot.model) == (None, None)
    assert "It was put away" in operator.messages()


def test_the_wizard_pools_subjects_only_when_told_to(subjects, operator):
    actions, runs = operator.window.operator, [run_of(s, n) for n, s in enumerate(subjects)]
    for run in runs:
        actions.train([run])
        operator.wait(lambda: not actions.wizard.recordings_page.job.busy)
        assert [each.path for each in actions.wizard.draft.recordings] == [run]
    page = actions.wizard.recordings_page
    page.add(runs)
    operator.wait(lambda: "the subjects S002 and S001" in page.status.text())
    operator.look("wizard with two subjects", actions.wizard)
    assert not page.isComplete()
    page.pooled.click()
    assert page.isComplete()


def test_feedback_needs_a_model_of_the_protocols_tasks(operator):
    control = operator.window.control
    practise(operator)
    operator.bench.use_model(material.model())
    operator.wait(lambda: operator.bench.snapshot.model)
    protocol = Protocol(name="p", tasks=("left", "right"), feedback=True)
    assert control.why_not_start(protocol) is None
    control.start(protocol.model_copy(update={"tasks": ("left", "cube")}))
    assert "no feedback for cube" in operator.messages()
    assert find_subjects(data_folder()) == []


def test_a_saved_runs_offer_and_tick_stay_with_its_subject(subjects, operator):
    bench, steps = operator.bench, operator.window.steps

    def record_icon():
        return steps.item(2).icon().pixmap(18).toImage()

    practise(operator)
    choose(operator, "S001")
    unticked = record_icon()
    bench.told.emit(RunEnded(run_of(subjects[0]), 60, True, True))
    assert "Saved run-01" in operator.messages()
    operator.wait(lambda: record_icon() != unticked)
    choose(operator, "S002")
    assert "Saved run-01" not in operator.messages()
    operator.wait(lambda: record_icon() == unticked)


def test_review_and_the_wizard_say_whose_run_it_is(subjects, operator):
    window, desk, run = operator.window, operator.window.desk, run_of(subjects[1], session=1)
    desk.open(run)
    for subject, warned in zip(subjects, (True, False), strict=True):
        desk.use_model(model_of(subject))
        before = desk.case
        operator.step("Review")
        operator.wait(lambda before=before: desk.case and desk.case is not before)
        said = " ".join(desk.review.warnings)
        assert ("trained on S001, and this recording is of S002" in said) == warned
        assert ("this recording is of" in said) == warned
    operator.wait(lambda: window.panels["review"].heading.text().startswith("S002 · run-01"))
    operator.look("review of a subject's run")
    window.operator.train([run])
    operator.wait(
        lambda: "in all, of S002." in window.operator.wizard.recordings_page.status.text()
    )


def test_a_model_that_is_put_away_recalls_no_stop(subjects, operator):
    bench = operator.bench
    practise(operator)
    choose(operator, "S001")
    bench.use_model(model_of(subjects[0]))
    operator.wait(lambda: bench.snapshot.model)
    operator.click(operator.window.header.stop_button)
    operator.wait(operator.window.header.resume_button.isVisible)
    choose(operator, "S002")
    operator.wait(lambda: not bench.snapshot.model)
    assert "Stop was pressed" not in operator.messages()
