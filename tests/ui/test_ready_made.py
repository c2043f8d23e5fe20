"""A model with no calibration, and all that takes a model."""

from dataclasses import replace

import pytest
from PySide6.QtWidgets import QLabel

from bcigui.decoders.ready_made import ready_made_model
from bcigui.experiment.engine.requests import Play, Seek
from bcigui.loop.changes import Recentre
from bcigui.reports.session import write_report
from bcigui.review.finding import Cause
from tests import material


def practise(operator, channels=material.CHANNELS):
    operator.bench.connect_device("Practising", "simulated", rate=125, channels=channels)
    operator.wait(lambda: operator.bench.snapshot)


def facts(operator):
    operator.step("Train")
    operator.settle()
    labels = operator.window.panels["model"].findChildren(QLabel)
    return " ".join(each.text() for each in labels if not each.isHidden())


def test_one_button_after_connecting_gives_feedback(operator):
    window, bench = operator.window, operator.bench
    offer = window.learning_bar.offer
    operator.step("Train")
    in_train = window.panels["model"].ready_made.button
    operator.wait(lambda: not in_train.isEnabled())
    assert "Choose a source" in in_train.toolTip()

    practise(operator)
    window.control.mark_bad("Pz", True)
    operator.wait(lambda: bench.snapshot.bad_channels)
    operator.look("ready-made offered")
    operator.click(offer.button)
    operator.wait(lambda: bench.snapshot.model and bench.snapshot.scenes["robot"].shown.speed > 0)
    assert window.steps.currentItem().text() == "Drive"
    assert bench.model.tasks == ("left", "right")
    assert "Pz" not in bench.model.layout.inputs
    assert window.header.model.text() == "Ready-made model · unvalidated"
    assert not offer.isVisible()
    operator.look("ready-made driving")
    assert "unvalidated, until" in facts(operator)
    operator.look("ready-made facts")

    window.control.mark_bad("C5", True)
    operator.remedy("Refit without it")
    operator.wait(lambda: "C5" not in bench.snapshot.model.layout.inputs)
    assert bench.model.is_ready_made

    operator.step("Train")
    window.panels["model"].ready_made.tasks.setCurrentText("rest, left, right")
    operator.click(in_train)
    operator.wait(lambda: bench.snapshot.model.tasks == ("left", "rest", "right"))
    operator.step("Cursor")
    cursor = window.panels["cursor analysis"]
    operator.wait(lambda: "Train one on a cued run" in cursor.from_model.toolTip())


def test_a_cap_that_it_cannot_serve_is_told_why(operator):
    practise(operator, ("Fp1", "Fp2", "C3", "O1", "O2"))
    operator.click(operator.window.learning_bar.offer.button)
    operator.wait(lambda: "no electrode over the right motor cortex" in operator.messages())
    assert operator.bench.model is None


def test_another_cap_is_told_to_make_its_own(operator):
    bench, offer = operator.bench, operator.window.learning_bar.offer
    practise(operator, ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "P3", "P4", "O1", "O2"))
    operator.click(offer.button)
    operator.wait(lambda: bench.snapshot.model)
    traces = operator.window.panels["traces"]
    operator.wait(lambda: traces.channels.currentData() == "model")
    shown = {bench.snapshot.signal.channels[column] for column in traces._columns}
    assert shown == set(bench.model.layout.decoded) > set(bench.model.layout.channels)

    practise(operator, ("C3", "Cz", "C4"))
    operator.wait(lambda: "made for another cap" in operator.messages())
    operator.click(offer.button)
    operator.wait(lambda: bench.snapshot.model)


def test_finding_the_centre_is_no_problem(operator):
    bench, window = operator.bench, operator.window
    practise(operator)
    operator.click(window.learning_bar.offer.button)
    operator.wait(lambda: bench.snapshot.model)
    bench.send(Play(False))
    operator.wait(lambda: not bench.status.transport.playing)
    for _ in range(5):  # so often that most decisions are unknown
        bench.send(Recentre())
        bench.send(Seek(until := bench.snapshot.time + 1.5))
        operator.wait(lambda until=until: bench.snapshot.time > until - 0.1)
    operator.wait(lambda: "Finding the signal's centre" in window.learning_bar.text.text())
    assert window.signal_bar.text.text() == operator.messages() == ""
    bench.send(Play(True))
    operator.wait(lambda: not bench.snapshot.centring)
    operator.click(window.learning_bar.recentre_button)
    operator.wait(lambda: bench.snapshot.centring)


@pytest.mark.parametrize("tasks", [("left", "right"), ("rest", "left", "right")])
def test_review_takes_a_ready_made_model(operator, tmp_path, tasks):
    window, desk = operator.window, operator.window.desk
    recording = material.recording_with_rest()
    operator.open(material.save_as_fif(recording, tmp_path / "run_raw.fif"))
    operator.bench.use_model(ready_made_model(replace(recording.signal, simulated=False), tasks))
    operator.step("Review")
    operator.wait(lambda: desk.case)
    assert desk.review.scores
    assert not any(each.cause == Cause.DRIFT for each in desk.case.findings)
    desk.pick(200)
    operator.settle()
    assert "cannot say what pulled it" in window.panels["pattern"].view.summary.text()
    operator.look(f"ready-made review {len(tasks)}")

    patterns = window.panels["patterns"]
    patterns.tabs.setCurrentWidget(patterns.history)
    operator.settle()
    operator.wait(lambda: not patterns.history.job.busy)
    write_report(desk.review, tmp_path / "report.html")
    assert "(ready-made, unvalidated)" in (tmp_path / "report.html").read_text("utf-8")
    if len(tasks) == 2:
        patterns.show_what_if()
        operator.click(patterns.what_if.try_button)
        operator.wait(lambda: not patterns.what_if.job.busy)
        assert "on this run alone" in patterns.what_if.outcomes[-1].name
