"""Before a run: for whom, with which protocol, and on which screen."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFormLayout, QWidget

from bcigui.common.errors import BciguiError
from bcigui.common.folders import choose_data_folder, data_folder
from bcigui.common.text import listed
from bcigui.decoders.model import Model
from bcigui.evaluation.wording import clock_text
from bcigui.experiment.runs.practice import why_no_trials
from bcigui.experiment.runs.protocol import Protocol, changed_protocol, find_protocols
from bcigui.experiment.runs.subjects import Subject, find_subjects
from bcigui.ui.dialogs.protocol_editor import ProtocolEditor
from bcigui.ui.dialogs.subject_dialog import NEW_SUBJECT
from bcigui.ui.notice import Notice
from bcigui.ui.run_control import RunControl
from bcigui.ui.subject_screen import SubjectScreen
from bcigui.ui.widgets import (
    STRETCH,
    ShortLabel,
    allow,
    button,
    choice,
    column,
    label,
    row,
    select,
    set_tip,
)
from bcigui.ui.workbench import Workbench

_NO_CUES = "For free driving, or when another program gives the cues. It runs until you stop it."


class RunSetup(QWidget):
    """The subject, the protocol and the subject's screen for the next run."""

    def __init__(
        self, bench: Workbench, control: RunControl, screen: SubjectScreen, with_bar: bool = False
    ) -> None:
        """`with_bar`, it offers the protocols of feedback trials, and otherwise all others."""
        super().__init__()
        self._with_bar, self._remembered = with_bar, "bar_protocol" if with_bar else "protocol"
        self._bench, self._control, self._screen = bench, control, screen
        self._protocols: dict[Path, Protocol] = {}
        self.folder = ShortLabel()
        self.subject = choice([], tip="Subjects are numbers. Keep the list of names elsewhere.")
        self.subject.setPlaceholderText("Choose the subject")
        self.subject.activated.connect(self._choose_subject)
        self.protocol = choice([], changed=self._choose_protocol)
        self.place = choice(
            [], tip="With one monitor, the subject's screen covers it until the run ends."
        )
        self.place.activated.connect(lambda: screen.choose(self.place.currentData()))
        for box in (self.protocol, self.place):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setMinimumContentsLength(22)
        self.edit_button = button("Edit…", self._edit)
        self.feedback = QCheckBox("Show the subject feedback")
        self._description = label(tone="muted", wrap=True)
        self.start_button = button(
            "Start the run", lambda: control.start(self.chosen()), primary=True
        )
        self.why_not = label(tone="warning", wrap=True)

        form = QFormLayout(verticalSpacing=8)
        for name, main, extra in (
            ("Data folder", self.folder, button("Change…", self._choose_folder)),
            ("Subject", self.subject, None),
            ("Protocol", self.protocol, self.edit_button),
            (
                "Subject's screen",
                self.place,
                button(
                    "Show", screen.toggle, tip="Show or hide it now. Esc uncovers this monitor."
                ),
            ),
        ):
            line = row(*filter(None, [extra]))
            line.insertWidget(0, main, 1)
            form.addRow(name, line)
            main.setAccessibleName(name)
        self.setLayout(
            column(
                form,
                self._description,
                row(self.start_button, self.feedback, STRETCH, spacing=14),
                self.why_not,
                STRETCH,
                margin=12,
                spacing=8,
            )
        )
        control.runs_changed.connect(self._list_subjects)
        bench.ticked.connect(self._allow_start)
        bench.protocol_wanted.connect(self._want_protocol)
        if with_bar:
            bench.changed.connect(lambda: self._list_protocols() if self.isVisible() else None)

    def chosen(self) -> Protocol | None:
        protocol = self._protocols.get(Path(self.protocol.currentData() or ""))
        return protocol and protocol.model_copy(update={"feedback": self.feedback.isChecked()})

    def showEvent(self, event: QShowEvent) -> None:
        self._list_subjects()
        self._list_protocols()
        _refill(self.place, self._screen.places(), self._screen.place)

    def _list_subjects(self) -> None:
        self.folder.setText(str(data_folder()))
        set_tip(self.folder, str(data_folder()))
        subjects = [(each.name, str(each.folder)) for each in find_subjects(data_folder())]
        current = str(self._bench.subject.folder) if self._bench.subject else ""
        _refill(self.subject, [(NEW_SUBJECT, ""), *subjects], current)
        if not (self._bench.subject or self._bench.who.is_new):
            self.subject.setCurrentIndex(-1)

    def _list_protocols(self, wanted: Path | None = None) -> None:
        before = self.protocol.currentData()
        found, problems = find_protocols(data_folder() / "protocols")
        self._protocols = {path: each for path, each in found.items() if each.bar == self._with_bar}
        if self._with_bar:
            self._protocols = _for_model(self._protocols, self._bench.model)
        options = [(protocol.name, str(path)) for path, protocol in self._protocols.items()]
        options += [("No cues", "")] * (not self._with_bar)
        _refill(self.protocol, options, str(wanted) if wanted else before)
        if before is None:
            with QSignalBlocker(self.protocol):
                self.protocol.setCurrentText(self._bench.preferences.text(self._remembered))
        if wanted or self.protocol.currentData() != before:
            self._choose_protocol()
        if problems:
            self._bench.noticed.emit(Notice(" ".join(problems[:2]), topic="protocols"))

    def _want_protocol(self, name: str) -> None:
        self._list_protocols()
        self.protocol.setCurrentText(name)

    def _choose_protocol(self) -> None:
        self._bench.preferences.setValue(self._remembered, self.protocol.currentText())
        self._describe()

    def _describe(self) -> None:
        protocol = self._protocols.get(Path(self.protocol.currentData() or ""))
        allow(self.edit_button, None if protocol else "Choose a protocol to start from.")
        self.feedback.setVisible(
            protocol is not None
            and protocol.order != "cursor"
            and not (protocol.bar or protocol.baseline)
        )
        self._description.setText(_NO_CUES)
        if protocol:
            self._screen.speak(protocol.wording)
            self.feedback.setChecked(protocol.feedback)
            about = "up to " if protocol.bar else "about " * (protocol.order == "cursor")
            facts = (
                f"Tasks: {listed(protocol.tasks)}. It takes {about}{clock_text(protocol.seconds)}."
            )
            self._description.setText(f"{protocol.description} {facts}".strip())

    def _allow_start(self) -> None:
        if self.isVisible():
            why_not = self._control.why_not_start(self.chosen())
            allow(self.start_button, why_not)
            self.why_not.setText(why_not or "")

    def _choose_subject(self) -> None:
        folder = self.subject.currentData()
        self._bench.subject = Subject(Path(folder)) if folder else None

    def _choose_folder(self) -> None:
        name = QFileDialog.getExistingDirectory(self, "Data folder", str(data_folder()))
        if name and Path(name) != data_folder():
            choose_data_folder(Path(name))
            self._bench.who.forget()
            self._list_protocols()
            self._control.runs_changed.emit()

    def _edit(self) -> None:
        if protocol := self.chosen():
            editor = ProtocolEditor(
                self, protocol, Path(self.protocol.currentData()), data_folder() / "protocols"
            )
            editor.saved.connect(self._list_protocols)
            editor.show()


def _for_model(protocols: dict[Path, Protocol], model: Model | None) -> dict[Path, Protocol]:
    """If none has all of the model's tasks, the first is also offered with those."""
    if not (model and protocols) or any({*p.tasks} == {*model.tasks} for p in protocols.values()):
        return protocols
    first = next(iter(protocols.values()))
    changes = {"name": f"{first.name}, the model's tasks"[-60:], "tasks": model.tasks}
    try:
        own = {Path("model"): changed_protocol(first, changes)}
    except BciguiError:  # too many tasks for a bar, or too few
        return protocols
    return own | protocols if why_no_trials(first, model) else protocols | own


def _refill(box: QComboBox, options: list[tuple[str, str]], current: str | None) -> None:
    with QSignalBlocker(box):
        box.clear()
        for text, value in options:
            box.addItem(text, value)
        select(box, current)
