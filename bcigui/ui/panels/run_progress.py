"""During a run: how far it is, and what the operator can do about it."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QLineEdit, QProgressBar, QPushButton, QWidget

from bcigui.experiment.runs.conductor import RunView
from bcigui.experiment.runs.cueing import CueingView, Showing
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.run_control import RunControl
from bcigui.ui.widgets import STRETCH, ShortLabel, allow, button, clear, column, holder, label, row


class RunProgress(QWidget):
    """How far the run has come, with pause, discard, notes and the calling of tasks."""

    def __init__(self, control: RunControl) -> None:
        super().__init__()
        self._control = control
        self._protocol: object = None
        self._name = ShortLabel("muted")
        self.now = ShortLabel("heading")
        self.bar = QProgressBar()
        self.late = label(tone="warning", wrap=True)
        self._tasks = QGridLayout()
        self.task_buttons: list[QPushButton] = []
        self._task_text = label(tone="muted", wrap=True)
        self.pause_button = button(
            "Pause", control.toggle_pause, tip="The recording goes on. (Ctrl+P)"
        )
        self.discard_button = button("Discard that trial", control.discard)
        self._cue_controls = holder(
            column(
                self.bar,
                self._tasks,
                self._task_text,
                row(self.pause_button, self.discard_button, STRETCH),
            )
        )
        self.note = QLineEdit(placeholderText="Type a note, then Enter. Use no names.")
        self.note.setAccessibleName("Note")
        self.note.returnPressed.connect(self._add_note)
        self.abort_button = button(
            "End the run now", control.stop, tip="What was recorded is kept."
        )
        self.setLayout(
            column(
                self.now,
                self._name,
                self._cue_controls,
                self.late,
                row(self.note, self.abort_button),
                STRETCH,
                margin=12,
                spacing=8,
            )
        )

    def show_run(self, run: RunView) -> None:
        self._name.setText(run.path.name)
        self._cue_controls.setVisible(run.cueing is not None)
        self.late.setVisible(run.late_cues > 0)
        self.late.setText(f"Cues shown late: {run.late_cues}. They count from when they showed.")
        if run.cueing:
            self._show_cueing(run.cueing)
        else:
            self.now.setText("Saving" if run.ending else "Recording without cues")

    def _show_cueing(self, cueing: CueingView) -> None:
        protocol, prompt = cueing.protocol, cueing.prompt
        called = protocol.order == "operator"
        if protocol != self._protocol:
            self._protocol = protocol
            self._make_task_buttons(protocol.tasks if called else ())
        waiting = "Call a task" if called and prompt.showing == Showing.READY else ""
        self.now.setText(
            f"Cue: {prompt.task}" if prompt.task else waiting or prompt.showing.value.capitalize()
        )
        self.bar.setValue(round(100 * cueing.done))
        seconds = (f"{task} {length:.0f} s" for task, length in cueing.seconds_by_task.items())
        self._task_text.setText("So far: " + " · ".join(seconds))
        self._task_text.setVisible(not protocol.bar)  # the score tells more
        self.pause_button.setText("Resume" if prompt.showing == Showing.PAUSED else "Pause")
        allow(
            self.discard_button,
            None if cueing.can_discard else "There is no new trial to discard.",
            "Leave the present or last trial out of training and scores; it is repeated at the "
            "end. (Ctrl+D)",
        )

    def _make_task_buttons(self, tasks: tuple[str, ...]) -> None:
        clear(self._tasks)
        self.task_buttons = []
        for number, (task, style) in enumerate(zip(tasks, task_styles(tasks), strict=False)):
            text = f"{task[:16]} ({number + 1})".replace("&", "&&")
            self.task_buttons.append(button(text, partial(self._control.call, number)))
            self.task_buttons[-1].setIcon(style.icon())
            self._tasks.addWidget(self.task_buttons[-1], number // 3, number % 3)

    def _add_note(self) -> None:
        if text := self.note.text().strip():
            self._control.note(text)
        self.note.clear()
        self.note.clearFocus()  # the number keys call tasks again
