"""Learning in use: its controls, and that nothing learned is lost."""

import pytest
from PySide6.QtWidgets import QMessageBox

from bcigui.common.folders import data_folder
from bcigui.decoders.model_file import load_model
from bcigui.experiment.engine.requests import Seek, SetSpeed
from bcigui.experiment.learned_models import trials_learned
from bcigui.experiment.runs.protocol import Protocol
from bcigui.experiment.runs.subjects import add_subject
from bcigui.loop.changes import SetFeedback
from bcigui.recordings.readers import read_recording
from bcigui.reports.session import write_report
from tests import material
from tests.ui.test_ready_made import facts, practise


@pytest.fixture
def bar(operator):
    return operator.window.learning_bar


def start_learning(operator, bar):
    practise(operator)
    operator.bench.send(SetFeedback(""))  # or the subject would steer, and that gives cues too
    operator.click(bar.offer.button)
    operator.wait(lambda: operator.bench.snapshot.model)
    operator.click(bar.switch)
    operator.wait(lambda: operator.bench.snapshot.learning.on)


def start_run(operator, repetitions):
    bench = operator.bench
    operator.step("Record")
    bench.send(SetSpeed(4.0))
    protocol = Protocol(
        name="Short",
        tasks=["left", "right"],
        task_seconds=4,
        jitter_seconds=0,
        repetitions=repetitions,
    )
    operator.window.control.start(protocol)
    operator.wait(lambda: bench.run)
    return bench.run.path


def run(operator, repetitions):
    path = start_run(operator, repetitions)
    operator.wait(lambda: "Saved what the model has learned" in operator.messages())
    operator.wait(lambda: not operator.bench.jobs.busy)
    return path


def saved(home):
    models = map(load_model, home.glob("data/S001/models/*"))
    return sorted(models, key=trials_learned)


def test_each_run_leaves_a_new_model_and_all_can_be_undone(operator, bar, home):
    bench, window = operator.bench, operator.window
    start_learning(operator, bar)
    chosen = bench.model
    assert not bar.undo_button.isEnabled()
    first = run(operator, 2)
    learned = bench.snapshot.learning.lessons
    assert learned >= 3
    assert bar.text.text().startswith(f"Learned {learned} trials.")
    operator.look("learned")
    operator.click(bar.undo_button)
    operator.wait(lambda: bar.text.text().startswith(f"Learned {learned - 1} trials."))

    bench.notices_cleared.emit("learned")
    second = run(operator, 3)
    assert bench.snapshot.model is bench.model is chosen
    assert window.header.model.text().endswith("% in 10 cued trials")
    before, after = saved(home)
    assert [file.name for file in before.training_files] == [first.name]
    assert [file.name for file in after.training_files] == [first.name, second.name]
    assert trials_learned(after) == learned - 1 + bench.snapshot.learning.lessons
    assert after.has_learned_from(read_recording(second))
    assert second.name in facts(operator)
    operator.look("learned facts")

    rig = bench.rig
    practise(operator)
    operator.wait(lambda: bench.rig is not rig and bench.snapshot.model)
    assert trials_learned(bench.snapshot.model) == trials_learned(after)
    operator.step("Record")
    operator.click(bar.forget_button)
    operator.wait(lambda: bench.snapshot.taught is chosen)
    assert window.steps.currentItem().text() == "Record"
    assert bench.models.latest is chosen
    assert len(saved(home)) == 2


def test_review_and_its_report_say_that_they_do_not_learn(operator, bar, tmp_path):
    desk = operator.window.desk
    start_learning(operator, bar)
    run(operator, 2)
    operator.step("Review")
    operator.wait(lambda: desk.case)
    assert any("learned during this run" in each for each in desk.review.warnings)
    write_report(desk.review, tmp_path / "report.html")
    assert "learned during this run" in (tmp_path / "report.html").read_text("utf-8")


def test_what_was_learned_stays_with_its_subject(operator, bar, home):
    bench = operator.bench
    start_learning(operator, bar)
    run(operator, 2)
    lessons = bench.snapshot.learning.lessons
    operator.click(bar.undo_button)
    operator.wait(lambda: bench.snapshot.learning.lessons < lessons)
    bench.subject = add_subject(data_folder())
    operator.wait(lambda: bench.snapshot.model is None and not bench.jobs.busy)
    assert bench.models.latest is None
    assert [trials_learned(each) for each in saved(home)] == [lessons - 1, lessons]
    bench.use_model(saved(home)[0])
    assert "trained on S001, and the subject is S002" in operator.messages()


def test_closing_the_window_in_a_run_saves_what_was_learned(operator, bar, home, monkeypatch):
    start_learning(operator, bar)
    path = start_run(operator, 20)
    operator.wait(lambda: operator.bench.snapshot.learning.lessons)
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    operator.window.close()
    (model,) = saved(home)
    assert model.has_learned_from(read_recording(path))


def test_a_replay_learns_and_a_bad_signal_teaches_nothing(operator, bar, tmp_path, home):
    bench, recording = operator.bench, material.recording(2, session=1)
    samples, spoiled = material.samples_of(recording), recording.events[4]
    start = int((spoiled.onset + 1) * recording.signal.rate)
    samples[start : start + 500, material.CHANNELS.index("C3")] = 0
    path = material.save_as_fif(material.with_samples(recording, samples), tmp_path / "a_raw.fif")
    operator.open(path)
    bench.use_model(material.model("dbda", 2))
    operator.wait(lambda: bar.switch.isVisible() and "dbda cannot learn" in bar.text.text())
    assert not bar.switch.isEnabled()
    assert not bar.recentre_button.isEnabled()

    bench.use_model(material.model("bayes", 2))
    operator.click(bar.switch)
    bench.send(Seek(recording.duration))
    operator.wait(lambda: bench.snapshot.sample_count == recording.sample_count)
    learning = bench.snapshot.learning
    assert 1 <= learning.spoiled <= 4
    assert learning.lessons + learning.spoiled == len(recording.events)
    assert f"{learning.spoiled} taught nothing" in bar.text.text()
    operator.look("learning in a replay")
    assert f"Learned in use {learning.lessons} trials" in facts(operator)
    operator.step("Drive")
    operator.click(bar.switch)
    operator.wait(lambda: not bench.snapshot.learning.lessons)
    bench.disconnect_source()
    assert bench.models.latest is bench.model
    assert not list(home.glob("data/**/models/*"))
