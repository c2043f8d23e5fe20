from bcigui.sources.simulated_subject import BEGINNER_SKILL
from bcigui.ui.widgets import select


def test_after_the_demo_a_simulated_beginner_starts_afresh(operator):
    bench, source = operator.bench, operator.window.panels["source"]
    operator.click(source.demo_button)
    operator.wait(lambda: bench.snapshot and bench.snapshot.model)
    demo = bench.rig
    operator.step("Connect")
    select(source.person, True)
    operator.look("simulate-a-beginner")
    operator.click(source.practice_button)
    operator.wait(lambda: bench.rig is not demo and bench.snapshot)
    assert bench.model is bench.snapshot.model is None
    assert bench.rig.skill == BEGINNER_SKILL
    assert operator.window.steps.currentItem().text() == "Check"
