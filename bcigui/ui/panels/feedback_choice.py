"""The choice of feedback, which each feedback's panel offers."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from bcigui.control.bar_trial import BAR
from bcigui.loop.changes import SetFeedback
from bcigui.ui.widgets import allow, choice
from bcigui.ui.workbench import Workbench

_TIP = "What the subject steers. The one that takes over starts afresh."


def feedback_choice(bench: Workbench) -> QComboBox:
    """It shows the one in use, so a choice that is refused springs back.

    The bar is not among them, as only a protocol of feedback trials moves it.
    """
    options = [(name.capitalize(), name) for name in bench.feedback_names if name != BAR]
    box = choice(options, None, lambda: bench.send(SetFeedback(box.currentData())), _TIP)
    box.setPlaceholderText("Choose…")

    def follow() -> None:
        snapshot, cued = bench.snapshot, bench.run and bench.run.cueing
        allow(box, "The feedback stays as it is during cues." if cued else None, _TIP)
        if snapshot and not box.view().isVisible():
            with QSignalBlocker(box):
                works = snapshot.feedback in snapshot.scenes
                box.setCurrentIndex(box.findData(snapshot.feedback) if works else -1)

    bench.ticked.connect(follow)
    return box
