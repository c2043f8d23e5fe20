"""The Connect step's sources that need no amplifier."""

import time

from PySide6.QtWidgets import QBoxLayout, QWidget

from bcigui.common.progress import Progress
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.sources.simulated_subject import SimulatedSubject
from bcigui.ui.actions import Actions
from bcigui.ui.panels.panel import Panel
from bcigui.ui.widgets import STRETCH, button, column, label, row
from bcigui.ui.workbench import Loaded, Workbench


class SourcePanel(Panel):
    title = "Other sources"

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self.open_button = button("Open a recording…", actions.open_recording)
        self.download_button = button("Download one…", actions.download)
        self.demo_button = button("Start the demo", bench.start_demo)
        self.practice_button = button(
            "Practise a session",
            lambda: bench.load_source("Simulating a subject", _simulated_subject),
        )
        replay = _offer(
            "Replay a recording",
            "XDF, EDF, BDF, GDF, BrainVision, EEGLAB, FIF, BCI2000, data set V, or a table of "
            "samples. Or drop it on this window. If you have none, PhysioNet has real EEG.",
            self.open_button,
            self.download_button,
        )
        simulate = _offer(
            "Try it without EEG",
            "In the demo a simulated subject drives the robot at once. To practise, you check, "
            "record and train that subject yourself.",
            self.demo_button,
            self.practice_button,
        )
        self.set_content(column(replay, simulate, STRETCH, margin=16, spacing=28))


def _offer(heading: str, explanation: str, *buttons: QWidget) -> QBoxLayout:
    return column(
        label(heading, "heading"),
        label(explanation, "muted", True),
        row(*buttons, STRETCH),
        spacing=8,
    )


def _simulated_subject(progress: Progress) -> Loaded:
    # A new session of the same person each time, so that no run repeats another's noise.
    return SimulatedRig(SimulatedSubject(session=time.time_ns() % 2**31)), [], None
