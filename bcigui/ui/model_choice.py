"""Which models the window holds, and whether they suit the source and the subject."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import load_model
from bcigui.experiment.feedback.cursor_settings import is_second_model, require_second_model
from bcigui.experiment.learned_models import Learner
from bcigui.experiment.rigs.rig import RigFacts
from bcigui.experiment.runs.subjects import Subject, owners_of
from bcigui.loop.changes import SetModel, SetSecondModel
from bcigui.ui.jobs import MODEL, SECOND_MODEL, Jobs
from bcigui.ui.learning_keeper import LearningKeeper
from bcigui.ui.notice import Notice
from bcigui.ui.subject_choice import SubjectChoice


class ModelChoice(QObject):
    """The models, and what the first has learned, outlast the source but not the subject."""

    chosen = Signal(list)
    """The first model is another. Carries the warnings about it."""
    requested = Signal(object)
    """A change for the rig."""
    noticed = Signal(Notice)
    notices_cleared = Signal(str)

    def __init__(self, parent: QObject, who: SubjectChoice, jobs: Jobs) -> None:
        super().__init__(parent)
        self._who, self._jobs = who, jobs
        self._rig: RigFacts | None = None
        self.keeper = LearningKeeper(self, who, jobs)
        self.keeper.noticed.connect(self.noticed)
        self.second: Model | None = None
        """The hybrid cursor's."""
        self.of_the_demo: Model | None = None
        self.misfit = ""
        """Why the first model cannot decode the source, if it cannot."""
        who.changed.connect(self.put_away)

    @property
    def learner(self) -> Learner | None:
        return self.keeper.learner

    @property
    def first(self) -> Model | None:
        """As it was chosen."""
        return self.learner.chosen if self.learner else None

    @property
    def latest(self) -> Model | None:
        """The first, after the trials that it has met in live signals."""
        return self.learner.latest if self.learner else None

    def open(self, path: Path) -> None:
        self._jobs.start(f"Opening {path.name}", lambda _: self._load(path), self.use, MODEL)

    def open_second(self, path: Path) -> None:
        self._jobs.start(
            f"Opening {path.name}",
            lambda _: require_second_model(self._load(path)),
            self.use,
            SECOND_MODEL,
        )

    def use(self, model: Model | None) -> None:
        """A live source and its recording go on. Another subject's model is only offered."""
        replayed = self._rig and self._rig.recording
        if model and not replayed and (objection := self._who.objection(model)):
            self._offer_anyway(model, f"{objection} It is not in use.")
        elif model and is_second_model(model):
            self._use_second(model)
            text = "This is now the cursor's second model. In Drive, choose Cursor and Hybrid."
            self.noticed.emit(Notice(text, "", topic="run"))
        else:
            self.keeper.begin(model)
            self.resume()

    def resume(self) -> None:
        """Has the source decoded by the first model as it now is."""
        warnings = list[str]()
        self.notices_cleared.emit("")
        if self._rig:
            self.requested.emit(SetModel(self._fitting(self._rig, warnings)))
        self.chosen.emit(warnings)

    def use_trained(self, model: Model) -> None:
        """Its runs have just been read from where it says, so that need not be checked."""
        if self._who.subject in owners_of(file.path for file in model.training_files):
            self._who.lend(model)
        self.use(model)

    def put_away(self, before: Subject | None = None) -> None:
        """All, if there was a subject `before`. Otherwise those that are known to be another's."""
        self.notices_cleared.emit(MODEL)
        if before:
            self._jobs.cancel(MODEL)
            self._jobs.cancel(SECOND_MODEL)
        for model, use in ((self.second, self._use_second), (self.first, self.use)):
            if model and before:
                use(None)
                text = f"The model was put away, as it was for {before.name}."
                self.noticed.emit(Notice(text, "", topic=MODEL))
            elif model and (objection := self._who.objection(model)):
                use(None)
                self._offer_anyway(model, f"{objection} It was put away.")

    def attach(self, rig: RigFacts, brought: Model | None, running: Model | None) -> list[str]:
        """To a new source, which may have brought a model and may run one. Returns warnings."""
        self._rig, warnings = rig, list[str]()
        if brought and rig.recordable:
            self.of_the_demo = brought
        if not rig.signal.simulated:  # the demo's models say nothing about a person
            first, self.second = (
                None if each and each.simulated else each for each in (self.first, self.second)
            )
            if self.learner and (first is None or self.learner.simulated):
                self.keeper.begin(first)
        if brought:
            self.keeper.begin(brought)
        if rig.own_model and not brought:
            return warnings
        if (fitting := self._fitting(rig, warnings)) is not running:
            self.requested.emit(SetModel(fitting))
        if self.second:
            with suppress(BciguiError):  # the hybrid rule asks for one that fits, if it is chosen
                self.second.layout.columns_in(rig.signal, rig.name)
                self.requested.emit(SetSecondModel(self.second))
        return warnings

    def detach(self) -> None:
        self._rig, self.misfit = None, ""
        self.keeper.end_of_source()

    def _load(self, path: Path) -> Model:
        model = load_model(path)
        self._who.objection(model)  # reads a run the first time, which the window should not await
        return model

    def _use_second(self, model: Model | None) -> None:
        self.second = model
        self.requested.emit(SetSecondModel(model))

    def _offer_anyway(self, model: Model, text: str) -> None:
        def lend() -> None:
            self._who.lend(model)
            self.use(model)

        self.noticed.emit(Notice(text, remedy=("Use it anyway", lend), topic=MODEL))

    def _fitting(self, rig: RigFacts, warnings: list[str]) -> Model | None:
        self.misfit = ""
        if self.learner is None:
            return None
        model = self.learner.for_new_source()
        try:
            model.layout.columns_in(rig.signal, rig.name)
        except BciguiError as error:
            self.misfit = str(error)
            if model.is_ready_made and not rig.signal.is_table:
                self.misfit = (
                    f"The ready-made model was made for another cap than that of {rig.name}. "
                    "Press 'Use a ready-made model' to make one for this cap."
                )
            warnings.append(self.misfit)
            return None
        if rig.recording:
            from bcigui.evaluation.testing import pairing_warnings

            warnings += pairing_warnings(model, rig.recording)
        return model
