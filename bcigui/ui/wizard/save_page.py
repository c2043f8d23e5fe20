"""Save the model."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QLineEdit

from bcigui.common.errors import BciguiError
from bcigui.common.file_kinds import require_replaceable
from bcigui.common.files import unused_path
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import SUFFIX, is_model_file, save_model
from bcigui.ui import file_dialogs
from bcigui.ui.model_facts import ModelFacts
from bcigui.ui.widgets import button, column, row
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page


class SavePage(Page):
    """Replaces only a model, and only if it was chosen through the dialog, which asks first."""

    def __init__(self, draft: Draft, folder: Callable[[], Path]) -> None:
        super().__init__(
            draft, "Save and use", "Finish saves the model and starts decoding with it."
        )
        self._folder = folder
        self._may_replace: Path | None = None
        self._summary = ModelFacts()
        self.path = QLineEdit()
        self.path.setAccessibleName("Model file")
        self.path.textChanged.connect(self.review)
        layout = column(
            self._summary,
            row("Save as", self.path, button("Browse…", self._browse)),
            margin=8,
            spacing=12,
        )
        self.set_content(layout)
        layout.addStretch(1)

    @property
    def model(self) -> Model:
        assert self.draft.comparison
        return self.draft.comparison.models[self.draft.decoder]

    def initializePage(self) -> None:
        self._summary.show_model(self.model)
        name = f"{self.draft.recordings[0].path.stem}-{self.draft.decoder}{SUFFIX}"
        self.path.setText(str(unused_path(self._folder() / name)))
        self.review()

    def gather(self) -> str:
        if not self.path.text().strip():
            raise BciguiError("Give the model a file name.")
        with suppress(OSError, ValueError):  # saving will say what is wrong with such a name
            if self._target().exists() and self._target() != self._may_replace:
                raise BciguiError(
                    "That file exists. Choose another name, or replace it through Browse."
                )
            require_replaceable(self._target(), is_model_file)
        return ""

    def save(self) -> bool:
        """Whether it worked. If not, the page says why."""
        try:
            self.gather()  # another window may have taken the name meanwhile
            save_model(self.model, self._target(), make_folder=True)
        except BciguiError as error:
            self.say(str(error), "danger", ready=True)
            return False
        return True

    def _target(self) -> Path:
        text = self.path.text().strip()
        return self._folder() / Path(text if text.endswith(SUFFIX) else text + SUFFIX).expanduser()

    def _browse(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self, "Save the model", self.path.text(), file_dialogs.MODELS
        )
        if name:
            self._may_replace = Path(name)  # the dialog has asked
            self.path.setText(name)
            self.review()
