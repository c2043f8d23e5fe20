"""The Connect step: choosing where the EEG comes from."""

from PySide6.QtWidgets import QBoxLayout, QWidget

from bcigui.ui.actions import Actions
from bcigui.ui.panels.panel import Panel
from bcigui.ui.widgets import STRETCH, button, column, label, row
from bcigui.ui.workbench import Workbench


class SourcePanel(Panel):
    title = "Source"

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self.open_button = button("Open a recording…", actions.open_recording, primary=True)
        self.demo_button = button("Start the demo", bench.start_demo)
        replay = _offer(
            "Replay a recording",
            "EDF, BDF, GDF, BrainVision, EEGLAB or FIF, or a pattern table of BCI Competition III, "
            "data set V.",
            self.open_button,
        )
        simulate = _offer(
            "Try it without EEG",
            "A simulated subject is calibrated, and drives the robot through the real decoder.",
            self.demo_button,
        )
        self.set_content(column(replay, simulate, STRETCH, margin=20, spacing=28))


def _offer(heading: str, explanation: str, *buttons: QWidget) -> QBoxLayout:
    return column(
        label(heading, "heading"), label(explanation, "muted", True), row(*buttons, STRETCH)
    )
