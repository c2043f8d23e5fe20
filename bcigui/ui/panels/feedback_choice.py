"""The choice between robot and cursor, which each of their panels offers."""

from PySide6.QtWidgets import QComboBox

from bcigui.experiment.loop import Feedback
from bcigui.ui.widgets import allow, choice, select
from bcigui.ui.workbench import Workbench

_TIP = "What the subject steers. The one that takes over starts afresh."


def feedback_choice(bench: Workbench, own: Feedback) -> QComboBox:
    """It stays at `own`: choosing the other brings up the other's panel."""
    box = choice([(each.capitalize(), each.value) for each in Feedback], own.value, tip=_TIP)

    def choose() -> None:
        if bench.rig and box.currentData() != own:
            bench.ask(bench.rig.change, "feedback", box.currentData())
            select(box, own.value)

    def follow() -> None:
        cued = bench.run and bench.run.cueing
        allow(box, "The cursor's goals would contradict the cues." if cued else None, _TIP)

    box.currentIndexChanged.connect(choose)
    bench.ticked.connect(follow)
    return box
