"""Asks whose run it is, when Record is pressed before a subject was chosen."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from bcigui.experiment.runs.subjects import Subject
from bcigui.ui.widgets import Dialog, allow, choice, label

NEW_SUBJECT = "A new subject"


class SubjectDialog(Dialog):
    """Only `likely` is chosen beforehand, so that Enter alone picks no wrong number."""

    def __init__(
        self,
        parent: QWidget,
        known: Sequence[Subject],
        likely: Subject | None,
        chosen: Callable[[Subject | None], object],
    ) -> None:
        super().__init__(parent, "Subject")
        self._subjects, self._chosen = [None, *known], chosen
        names = [NEW_SUBJECT, *(each.name for each in known)]
        self.subject = choice([(name, name) for name in names], tip="Subject")
        self.subject.setPlaceholderText("Choose the subject")
        self.subject.setCurrentIndex(self._subjects.index(likely) if likely in known else -1)
        self.subject.currentIndexChanged.connect(self._allow)
        self.set_content(label("Whose run is this?", "strong"), self.subject)
        self.record_button = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.record_button.setText("Record")
        self.setMinimumWidth(300)
        self._allow()

    def accept(self) -> None:
        if (index := self.subject.currentIndex()) >= 0:
            super().accept()
            self._chosen(self._subjects[index])

    def _allow(self) -> None:
        allow(self.record_button, "Choose the subject first." * (self.subject.currentIndex() < 0))
