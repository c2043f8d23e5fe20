import numpy as np

from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs.protocol import load_protocol
from bcigui.ui.widgets import select
from tests import cursor_material, material


def use(operator, rig, model):
    operator.bench.load_source("Simulating", lambda _: (rig, [], model))
    operator.wait(lambda: operator.bench.snapshot)
    operator.window.subject_screen.choose("window")


def test_the_operator_sets_up_the_cursor_and_takes_the_advice(operator):
    rig, model = SimulatedRig(cursor_material.subject(0.9, 1)), cursor_material.model()
    use(operator, rig, model)
    bench, panels, screen = operator.bench, operator.window.panels, operator.window.subject_screen
    cursor, analysis = panels["cursor"], panels["cursor analysis"]
    select(panels["robot"].feedback, "cursor")
    operator.click(cursor.settings_button)
    cursor.dialog.positions.setValue(8)
    cursor.dialog.accept()
    assert "odd number" in cursor.dialog.problem.text()
    operator.look("cursor settings", cursor.dialog)
    cursor.dialog.positions.setValue(9)
    cursor.dialog.targets.setValue(3)
    cursor.dialog.accept()
    operator.wait(lambda: bench.snapshot.cursor.settings.targets == 3)
    bench.ask(rig.play, 128 * 80)
    operator.wait(lambda: " hit" in cursor.result.text())
    operator.look("cursor")
    screen.open()
    operator.wait(screen.window.track.isVisible)
    operator.look("cursor subject", screen.window)
    screen.window.hide()

    select(cursor.scheme, "hybrid")
    operator.wait(lambda: "second model" in cursor.warning.text())
    bench.use_model(cursor_material.second_model())
    operator.wait(lambda: not cursor.warning.isVisible())
    assert bench.snapshot.model is model
    select(cursor.scheme, "right_left")

    operator.step("Cursor")
    operator.click(analysis.use_button)
    operator.wait(lambda: bench.snapshot.cursor.settings.positions == analysis.figures.recommended)
    analysis.from_model.setChecked(False)
    analysis.d_prime.setValue(1)
    analysis.pace.setCurrentIndex(1)
    operator.wait(lambda: analysis.advice.text().startswith("9 positions"))
    operator.look("cursor analysis")
    rate_plot = analysis.plots.by_shift[2]
    rate_plot.setYRange(0, 0.1)
    rate_plot.restyle()
    assert rate_plot.getAxis("left").autoSIPrefixScale == 1


def test_a_run_with_wrong_steps_goes_to_the_wizard(operator):
    rig = SimulatedRig(cursor_material.subject(0.9))
    use(operator, rig, None)
    protocol = load_protocol(cursor_material.WRONG_STEPS).model_copy(update={"repetitions": 4})
    operator.window.control.start(protocol)
    operator.bench.ask(rig.play, 128 * 5)
    view = operator.window.subject_screen.window
    operator.wait(lambda: view.cue.prompt and view.cue.prompt.scene)
    operator.look("wrong steps", view)
    operator.bench.ask(rig.set_speed, float("inf"))
    operator.wait(lambda: operator.bench.run is None)
    operator.bench.ask(rig.set_speed, 1.0)
    view.hide()
    operator.remedy("Train the second model")
    wizard = operator.window.operator.wizard
    operator.wait(lambda: not wizard.recordings_page.job.busy)
    operator.finish(wizard)
    operator.wait(lambda: operator.bench.snapshot.cursor.second_model)


def test_rest_is_shown_to_both(operator):
    rig = SimulatedRig(cursor_material.subject(0.9, 1))
    rig.set_model(model := material.model("bayes", 4))
    for _ in range(6):
        rig.conductor.feed(rig.subject.read(128), np.arange(128.0))
    rig.set_playing(False)
    use(operator, rig, model)
    screen = operator.window.subject_screen
    screen.open()
    for sign in (operator.window.panels["robot"].rest, screen.window.rest):
        operator.wait(lambda sign=sign: sign.isVisible() and sign.strength > 0.5)
    operator.look("rest")
    operator.look("rest subject", screen.window)
