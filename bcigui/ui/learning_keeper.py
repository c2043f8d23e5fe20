"""Sees to it that nothing which a model learns from a live signal is lost."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.experiment.learned_models import Learner, Saving
from bcigui.experiment.snapshot import Status
from bcigui.ui.jobs import Jobs
from bcigui.ui.notice import Notice
from bcigui.ui.subject_choice import SubjectChoice


class LearningKeeper(QObject):
    """Follows the chosen model as it learns, and saves each stage of it as a new file."""

    noticed = Signal(Notice)

    def __init__(self, parent: QObject, who: SubjectChoice, jobs: Jobs) -> None:
        super().__init__(parent)
        self._who, self._jobs = who, jobs
        self.learner: Learner | None = None
        self._recording = False
        self._seen: Model | None = None
        self._waiting: list[Saving] = []
        self._started: list[Saving] = []

    def begin(self, model: Model | None) -> None:
        """With another model, or with the same as it was chosen."""
        self.save()
        self.learner = Learner(model) if model else None

    def follow(self, status: Status) -> None:
        """Of a live source. A replay gives the same again at any time, so it is not followed."""
        self._recording = status.run is not None
        snapshot, before, self._seen = status.snapshot, self._seen, status.snapshot.taught
        # Only news counts: the snapshot shows a model for a moment after it was chosen anew.
        if snapshot.taught is not before and self.learner and self.learner.is_behind(snapshot):
            self.learner.catch_up(snapshot, self._who.model_folder([]))

    def save(self) -> None:
        """What is not yet saved. During a run that waits, as the run is to be among its files."""
        if self.learner and (saving := self.learner.take_unsaved()):
            self._waiting.append(saving)
        while self._waiting and not self._recording:
            self._start(self._waiting.pop(0))

    def end_of_source(self) -> None:
        self._recording = False
        self.save()

    def finish(self) -> None:
        """The window closes, so no job would be awaited."""
        for saving in self._started:
            with suppress(BciguiError):  # the run's own file still holds each lesson
                saving.save()

    def _start(self, saving: Saving) -> None:
        def tell(path: Path) -> None:
            self._started.remove(saving)
            text = f"Saved what the model has learned as {path}."
            self.noticed.emit(Notice(text, "", topic="learned"))

        self._started.append(saving)
        self._jobs.start("Saving the learned model", lambda _: saving.save(), tell)
