"""Whom the window records, and whether a model is theirs."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from bcigui.common.folders import data_folder
from bcigui.common.text import listed
from bcigui.decoders.model import Model
from bcigui.experiment.runs.ownership import learned_from
from bcigui.experiment.runs.subjects import Subject, add_subject, find_subjects, owners_of


class SubjectChoice(QObject):
    """A subject, or a new one whose folder the first run makes, or nobody as yet."""

    changed = Signal(object)
    """Carries the subject before, if there was one."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.subject: Subject | None = None
        self.is_new = not find_subjects(data_folder())
        """Whether the next run is a new subject's. An empty data folder leaves no other choice."""
        self._lent: list[Model] = []

    @property
    def text(self) -> str:
        return f"Subject {self.subject.name}" if self.subject else "No subject chosen"

    def choose(self, subject: Subject | None) -> None:
        """None stands for a new subject."""
        if (subject, subject is None) != (self.subject, self.is_new):
            self._set(subject, subject is None)

    def forget(self) -> None:
        """For another data folder."""
        self._set(None, not find_subjects(data_folder()))

    def for_run(self) -> Subject:
        """Makes the folder of a new one. Somebody must have been chosen."""
        assert self.subject or self.is_new
        self.subject, self.is_new = self.subject or add_subject(data_folder()), False
        return self.subject

    def objection(self, model: Model | None) -> str:
        """Why this model is another person's, unless the operator has lent it to this one."""
        owners = owners_of(file.path for file in model.training_files) if model else []
        if not (model and owners) or model in self._lent or not (self.subject or self.is_new):
            return ""
        if self.subject and learned_from(model, self.subject):
            return ""
        names, here = [owner.name for owner in owners], self.subject
        if here and here.name in names:
            return (
                f"The model was trained on runs that this {here.name} does not have, so it may be "
                f"of another computer's {here.name}."
            )
        return (
            f"The model was trained on {listed(names)}, and the subject is "
            f"{here.name if here else 'a new one'}."
        )

    def lend(self, model: Model) -> None:
        """Until the subject changes."""
        self._lent.append(model)

    def model_folder(self, runs: Iterable[str | Path]) -> Path:
        """For a model of these runs: their subject's, whoever is being recorded."""
        owners = [each for each in owners_of(runs) if each.folder.is_dir()]
        subject = owners[0] if owners and self.subject not in owners else self.subject
        return subject.model_folder if subject else data_folder() / "models"

    def _set(self, subject: Subject | None, is_new: bool) -> None:
        before, self.subject, self.is_new, self._lent = self.subject, subject, is_new, []
        self.changed.emit(before)
