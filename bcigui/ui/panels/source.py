"""The Connect step's sources that need no amplifier."""

import time
from typing import Any

from PySide6.QtWidgets import QBoxLayout, QWidget

from bcigui.experiment.rigs.devices import SIMULATED, added_devices
from bcigui.experiment.runs.subjects import runs_of
from bcigui.sources.lsl.config import reach_in_force
from bcigui.ui.actions import Actions
from bcigui.ui.panel import Panel
from bcigui.ui.widgets import STRETCH, button, choice, column, label, row
from bcigui.ui.workbench import Workbench


class SourcePanel(Panel):
    """Files, the simulated subject, and any devices that plug-ins add."""

    title = "Other sources"

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self.open_button = button("Open a recording…", actions.open_recording)
        self.download_button = button("Download one…", actions.download)
        self.demo_button = button("Start the demo", bench.start_demo)
        self.practice_button = button("Simulate a subject", self.simulate_subject)
        self.person = choice(
            [("Strong", False), ("A beginner", True)],
            tip="A beginner is about as weak as most people, differs at each connection as on "
            "another day, and improves in recorded runs with feedback.",
        )
        bench.preferences.keep("simulated person", self.person)
        replay = _offer(
            "Replay a recording",
            "XDF, EDF, BDF, GDF, BrainVision, EEGLAB, FIF, BCI2000, data set V, or a table of "
            "samples. Or drop it on this window. If you have none, PhysioNet has real EEG.",
            self.open_button,
            self.download_button,
        )
        simulate = _offer(
            "Try it without EEG",
            "In the demo a simulated subject drives the robot at once. To go through a "
            "visit, simulate one whom you check, record and train yourself.",
            self.demo_button,
        )
        simulate.addLayout(row(self.practice_button, self.person, STRETCH))
        self._offers = column(replay, simulate, STRETCH, margin=16, spacing=28)
        self.set_content(self._offers)

    def offer_devices(self) -> None:
        """Not at once, as looking for plug-ins would hold up the first window."""
        if devices := added_devices():
            self.device = choice([(name, name) for name in devices], tip="Device")
            self.device_button = button("Connect", self._connect_device)
            explanation = "Amplifiers that the installed plug-ins read without LSL."
            offer = _offer("Connect a device", explanation, self.device, self.device_button)
            self._offers.insertLayout(2, offer)

    def simulate_subject(self) -> None:
        from bcigui.sources.simulated_subject import BEGINNER_SKILL

        bench = self.bench
        if bench.model and bench.model is bench.models.of_the_demo and not bench.run:
            bench.use_model(None)
        # A new session of the same person each time, so that no run repeats another's noise.
        options: dict[str, Any] = {"session": 1 + time.time_ns() % 2**31}
        if self.person.currentData():
            sessions = bench.subject.sessions() if bench.subject else []
            runs = [run for session in sessions for run in runs_of(session)]
            options |= {
                "skill": BEGINNER_SKILL,
                "day": options["session"],
                "improves": True,
                "earlier_runs": runs,
            }
        bench.connect_device("Simulating a subject", SIMULATED, **options)

    def _connect_device(self) -> None:
        name = self.device.currentData()
        if self.bench.rig and self.bench.rig.name == name and not self.bench.run:
            self.bench.disconnect_source()  # its port may not open twice
        self.bench.connect_device(f"Connecting to {name}", name, reach=reach_in_force())


def _offer(heading: str, explanation: str, *buttons: QWidget) -> QBoxLayout:
    return column(
        label(heading, "heading"),
        label(explanation, "muted", True),
        row(*buttons, STRETCH),
        spacing=8,
    )
