from bcigui.experiment.engine.requests import Seek, SetSpeed
from bcigui.experiment.feedback.robot_feedback import set_commands
from bcigui.experiment.runs.protocol import load_protocol
from bcigui.ui.widgets import select
from tests import cursor_material, material


def use(operator, session, model):
    subject = {"seed": 3, "skill": 0.9, "rate": 128.0, "channels": material.CHANNELS}
    operator.bench.use_model(model)
    operator.bench.connect_device("Simulating", "simulated", session=session, **subject)
    operator.wait(lambda: operator.bench.snapshot and operator.bench.snapshot.model is model)
    operator.window.subject_screen.choose("window")


def test_the_operator_sets_up_the_cursor_and_takes_the_advice(operator):
    use(operator, 1, model := cursor_material.model())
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
    operator.wait(lambda: bench.snapshot.scenes["cursor"].settings.targets == 3)
    bench.send(Seek(bench.snapshot.time + 80))
    operator.wait(lambda: " hit" in cursor.result.text())
    operator.look("cursor")
    screen.open()
    operator.wait(lambda: screen.window.stage.isVisible() and screen.window.stage.views["cursor"])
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
    operator.wait(
        lambda: bench.snapshot.scenes["cursor"].settings.positions == analysis.figures.recommended
    )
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
    use(operator, 0, None)
    protocol = load_protocol(cursor_material.WRONG_STEPS).model_copy(update={"repetitions": 12})
    operator.window.control.start(protocol)
    operator.bench.send(Seek(5))
    view = operator.window.subject_screen.window
    operator.wait(lambda: view.cue.prompt and view.cue.prompt.scene)
    operator.look("wrong steps", view)
    operator.bench.send(SetSpeed(float("inf")))
    operator.wait(lambda: operator.bench.run is None)
    operator.bench.send(SetSpeed(1.0))
    view.hide()
    operator.remedy("Train the second model")
    wizard = operator.window.operator.wizard
    operator.wait(lambda: not wizard.recordings_page.job.busy)
    operator.finish(wizard)
    operator.wait(lambda: operator.bench.snapshot.scenes["cursor"].second_decoder)


def test_rest_is_shown_to_both(operator):
    use(operator, 1, material.model("bayes", 4))
    # Without a task that steers, the simulated subject rests.
    operator.bench.send(set_commands(dict.fromkeys(material.TASKS[:4], "none")))
    screen = operator.window.subject_screen
    screen.open()
    for sign in (operator.window.panels["robot"].rest, screen.window.rest):
        operator.wait(lambda sign=sign: sign.isVisible() and sign.strength > 0.5)
    operator.look("rest")
    operator.look("rest subject", screen.window)
