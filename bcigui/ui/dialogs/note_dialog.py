"""A note on a subject, a session or a run."""

from collections.abc import Callable

from PySide6.QtWidgets import QPlainTextEdit, QWidget

from bcigui.common.errors import BciguiError
from bcigui.ui.widgets import Dialog, label


class NoteDialog(Dialog):
    """It stays open, with the text, if that cannot be saved."""

    def __init__(
        self, parent: QWidget, about: str, text: str, save: Callable[[str], object]
    ) -> None:
        super().__init__(parent, "Note")
        self._save = save
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setPlainText(text)
        self.text.setAccessibleName("Note")
        self.problem = label(tone="warning", wrap=True)
        self.problem.hide()
        hint = label("It is kept in the subject's folder, so write no names.", "muted", True)
        self.set_content(label(f"A note on {about}", "strong", True), self.text, hint, self.problem)
        self.resize(460, 280)

    def accept(self) -> None:
        try:
            self._save(self.text.toPlainText())
        except BciguiError as error:
            self.problem.setText(str(error))
            self.problem.show()
        else:
            super().accept()
