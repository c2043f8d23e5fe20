"""The Practise step, through its widgets."""

import pytest
from PySide6.QtCore import Qt

from bcigui.common.folders import data_folder
from bcigui.experiment.engine.requests import Play, Seek
from bcigui.experiment.runs.protocol import load_protocol
from bcigui.recordings.outcomes import outcomes_of
from bcigui.recordings.readers import read_recording
from bcigui.ui.dialogs.protocol_editor import ProtocolEditor
from bcigui.ui.drawing.bar_view import directions
from bcigui.ui.widgets import select
from tests import material


@pytest.mark.parametrize(
    ("tasks", "ways"),
    [
        (("right", "rest", "left"), {"left": "left", "right": "right"}),
        (("Right hand", "left_fist"), {"left_fist": "left", "Right hand": "right"}),
        (("feet", "left", "right"), {"left": "left", "right": "right", "feet": "up"}),
    ],
)
def test_left_moves_left(tasks, ways):
    assert directions(tasks) == ways


def test_a_run_of_feedback_trials_and_its_replay(operator, qtbot):
    bench, panels, screen = operator.bench, operator.window.panels, operator.window.subject_screen
    setup, thresholds, score = panels["practice"].setup, panels["thresholds"], panels["score"]
    options = {"seed": 3, "skill": 0.9, "rate": 125, "channels": material.CHANNELS}
    bench.connect_device("Connecting", "simulated", **options)
    operator.wait(lambda: bench.snapshot)
    operator.step("Practise")
    operator.wait(lambda: "need a model" in setup.why_not.text())
    bench.use_model(material.model("bayes", 2))
    operator.wait(lambda: thresholds.sliders)
    assert operator.window.steps.currentItem().text() == "Practise"

    operator.click(setup.edit_button)
    editor = setup.findChild(ProtocolEditor)
    editor.repetitions.setValue(3)
    editor.times["pause_seconds"].setValue(0)
    operator.look("practise editor", editor)
    editor.accept()
    assert load_protocol(next(data_folder().glob("protocols/*.toml"))).bar
    qtbot.keyClick(thresholds.sliders["left"], Qt.Key.Key_PageUp)
    select(thresholds.help, 0.3)
    screen.choose("window")
    operator.click(setup.start_button)
    bench.send(Play(False))
    bench.send(Seek(14))  # past the first trial
    operator.wait(lambda: screen.window.cue.bar and screen.window.cue.bar.outcomes)
    path = bench.run.path
    assert not screen.window.stage.isVisible()  # nothing else to look at
    select(thresholds.help, 0.0)
    bench.send(Seek(90))
    operator.wait(lambda: not bench.run and score.advice.text())
    operator.settle()
    operator.look("practise done")

    outcomes = outcomes_of(read_recording(path))
    own = [each for each in outcomes if not each.helped]
    assert 0 < len(own) < len(outcomes) == score.table.rowCount() == 6
    assert f"{sum(each.outcome == 'hit' for each in own)} of {len(own)}" in score.hits.text()
    assert "chance" in score.hits.text()
    assert "with help" in score.details.text()
    assert bench.snapshot.scenes["bar"].rule.thresholds == {"left": 0.2, "right": 0.15}
    assert bench.snapshot.feedback == "robot"
    said = score.hits.text()
    for _ in range(4):
        qtbot.keyClick(thresholds.sliders["left"], Qt.Key.Key_PageUp)
    operator.wait(lambda: "Suggested" in thresholds.suggestion.text())
    operator.click(thresholds.take_button)
    operator.wait(lambda: "no change" in thresholds.suggestion.text())

    operator.open(path)
    assert operator.window.steps.currentItem().text() == "Practise"
    bench.send(Play(False))
    bench.send(Seek(outcomes[2].start))
    operator.wait(lambda: screen.trial_preview.cue.bar and screen.trial_preview.cue.bar.cued)
    bench.send(Seek(90))
    operator.wait(lambda: bench.snapshot.sample_count == bench.recording.sample_count)
    operator.settle()
    assert list(bench.snapshot.scenes["bar"].outcomes) == outcomes
    assert score.hits.text() == said
    assert not thresholds.sliders["left"].isEnabled()
