"""The line above the panels: the source, the subject, the model, the recording, and Stop."""

from PySide6.QtWidgets import QWidget

from bcigui.evaluation.wording import clock_text, standing_text
from bcigui.experiment.feedback.robot_feedback import ROBOT
from bcigui.experiment.guard import NO_SIGNAL, STOPPED
from bcigui.sources.lsl.receiver import Link
from bcigui.ui import glossary
from bcigui.ui.run_control import RunControl
from bcigui.ui.widgets import STRETCH, ShortLabel, button, label, row, set_tip, set_tone
from bcigui.ui.workbench import Workbench

_LINK_WORDS = {
    Link.WAITING: "Waiting for samples",
    Link.STALLED: "No signal: stalled",
    Link.LOST: "No signal: reconnecting",
    Link.CHANGED: "Stream changed: connect again",
}


class Header(QWidget):
    """Each part shows only while it has something to say."""

    def __init__(self, bench: Workbench, control: RunControl) -> None:
        super().__init__()
        self._bench = bench
        self.source = ShortLabel("strong")
        self.link = label()
        self.simulated = label("SIMULATED EEG", "badge", tip="No person is connected.")
        self.subject = label()
        self.progress_button = button(
            "Progress", lambda: bench.progress_asked.emit(None), tip="Scores by date, by subject."
        )
        self.model = ShortLabel()
        self.hold = label(tone="alarm")
        self.recording = label(tone="danger")
        self.record_button = button(
            "Record", control.start, tip="Record without cues, until you stop."
        )
        self.resume_button = button("Release the robot", control.resume_robot, primary=True)
        self.stop_button = button(
            "Stop (Esc)", control.stop, tip="Halt feedback and outputs, and end and save any run."
        )
        self.stop_button.setProperty("danger", True)
        buttons = row(self.record_button, self.resume_button, self.stop_button)
        texts = (
            self.source,
            self.link,
            self.simulated,
            self.subject,
            self.progress_button,
            self.model,
        )
        self.setLayout(row(*texts, STRETCH, self.recording, self.hold, buttons, spacing=16))
        self.setMinimumHeight(28)
        self.setContentsMargins(6, 0, 0, 0)
        bench.ticked.connect(self._follow)
        bench.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        bench = self._bench
        rig, run, link = bench.rig, bench.run, bench.status and bench.status.link
        recordable, snapshot = bool(rig and rig.recordable), bench.snapshot
        robot = snapshot and snapshot.scenes.get(ROBOT)
        # With nothing to drive it, the button would only draw the eye from the next step.
        driven = bench.shown_model or (robot and robot.keys_drive)
        hold = snapshot.hold if snapshot and driven else None
        stopped = recordable and hold == STOPPED
        if hold:
            self.hold.setText(hold.title)
            set_tip(self.hold, hold.text)
        self.resume_button.setText(
            f"Release the {snapshot and snapshot.feedback}".replace("&", "&&")
        )
        self.source.setText(self._source_text())
        self.model.setText(self._model_text())
        set_tip(self.model, bench.models.misfit or (glossary.STANDING if bench.shown_model else ""))
        if link:
            self.link.setText(_LINK_WORDS.get(link.state, "● Live"))
            set_tone(self.link, "good" if link.state == Link.LIVE else "alarm")
        self.subject.setText(bench.who.text)
        self.record_button.setText("Record a new subject" if bench.who.is_new else "Record")
        if run and bench.snapshot:
            state = "Saving" if run.ending else "● Recording"
            self.recording.setText(
                f"{state} {clock_text(bench.snapshot.time)} · {run.size / 1e6:.1f} MB"
            )
        for widget, visible in (
            (self.link, link),
            (self.simulated, rig and rig.signal.simulated),
            (self.subject, recordable and not bench.who.is_new),
            (self.progress_button, not (run or bench.who.is_new)),
            (self.recording, run),
            (self.hold, hold and hold != NO_SIGNAL),  # the link's label says that
            (self.record_button, recordable and not run),
            (self.resume_button, stopped),
            (self.stop_button, recordable),
        ):
            widget.setVisible(bool(visible))

    def _source_text(self) -> str:
        if (rig := self._bench.rig) is None:
            return "No source"
        signal = rig.signal
        rate = "pattern table" if signal.is_table else f"{signal.rate:g} Hz"
        return f"{rig.name} · {len(signal.channels)} channels · {rate}"

    def _model_text(self) -> str:
        if (model := self._bench.taught_model) is None:
            return "No model"
        text = "Ready-made model" if model.is_ready_made else f"Model {model.decoder_name}"
        if self._bench.models.misfit:
            return f"{text} · does not fit this source"
        if model.simulated and self._bench.rig and not self._bench.rig.signal.simulated:
            return f"{text} · trained on simulated EEG"
        return f"{text} · {standing_text(model)}"
