"""Starting, steering and ending runs, and answering what the rig has to tell."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.common.folders import data_folder
from bcigui.common.progress import Progress
from bcigui.common.text import listed
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import SUFFIX, save_model
from bcigui.evaluation.wording import clock_text
from bcigui.experiment.engine.requests import (
    CallTask,
    DiscardTrial,
    FlagChannel,
    Note,
    Painted,
    PauseCues,
    StartRun,
    Stop,
)
from bcigui.experiment.messages import EngineDied, Message, Problem, RunEnded
from bcigui.experiment.runs.cueing import CueingView, Showing
from bcigui.experiment.runs.practice import why_no_trials
from bcigui.experiment.runs.subjects import (
    Subject,
    find_subjects,
    owners_of,
    runs_of,
    slug,
    subject_of,
)
from bcigui.experiment.runs.unfinished import take_interrupted_recordings
from bcigui.loop.changes import Release
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import Event
from bcigui.ui.actions import Actions
from bcigui.ui.dialogs.subject_dialog import SubjectDialog
from bcigui.ui.drawing.cue_signs import Sign, read_picture
from bcigui.ui.notice import Notice
from bcigui.ui.sound import Speaker
from bcigui.ui.workbench import Workbench

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol

FREE_RUN = "free"
_WRONG_STEPS = "cursor with wrong steps"  # in the name of each run that trains a second model


def for_second_model(run: Path) -> bool:
    return slug(_WRONG_STEPS) in run.name


class RunControl(QObject):
    """What the buttons and keys of a session do."""

    run_starting = Signal()
    runs_changed = Signal()

    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__(bench)
        self._bench = bench
        self._actions = actions
        self._alarms: list[str] = []
        self._practised = False
        self.pictures: dict[str, Sign] = {}
        """Of the run's cues. They are read before it starts, so that none delays a cue."""
        self.speaker = Speaker(bench)
        bench.told.connect(self._answer)
        bench.who.changed.connect(self._follow_subject)

    @property
    def cueing(self) -> CueingView | None:
        return self._bench.run.cueing if self._bench.run else None

    def why_not_start(self, protocol: Protocol | None) -> str | None:
        bench = self._bench
        if bench.rig is None or not bench.rig.recordable:
            return "Connect an amplifier, or the simulated subject, to record."
        if bench.run:
            return "A run is being recorded."
        if protocol and protocol.bar:
            if bench.stopped:
                return "Stop holds, so the bar would not move. Press Release at the top, or Ctrl+G."
            decoding = bench.snapshot and bench.snapshot.model
            return why_no_trials(protocol, bench.model if decoding else None)
        if not (protocol and protocol.feedback):
            return None
        # The snapshot shows a change of the model only a moment later.
        if not ((model := bench.model) and bench.snapshot and bench.snapshot.model):
            return "Feedback needs a model. Record without it first, and then train."
        task_of = model.mapping().task_of
        if lacking := [task for task in protocol.tasks if not task_of(Event(0, 0, task))]:
            return (
                f"The model knows {listed(model.tasks)}, so it has no feedback for "
                f"{listed(lacking)}. Record without feedback, or choose another protocol or model."
            )
        return None

    def start(self, protocol: Protocol | None = None) -> None:
        """Without a protocol, the run has no cues and goes on until it is stopped."""
        bench = self._bench
        try:
            if why_not := self.why_not_start(protocol):
                raise BciguiError(why_not)
            assert bench.rig
            if not (bench.subject or bench.who.is_new):
                self._ask_whose(protocol)
                return
            files = protocol.pictures if protocol else {}
            self.pictures = {task: read_picture(path) for task, path in files.items()}
            title = f"{protocol.name}{' feedback' * protocol.feedback}" if protocol else FREE_RUN
            if protocol and protocol.order == "cursor":
                title = _WRONG_STEPS
            path = bench.who.for_run().next_run("simulated " * bench.rig.signal.simulated + title)
        except BciguiError as error:
            bench.report(str(error))
            return
        self._alarms, self._practised = [], bool(protocol and protocol.bar)
        bench.notices_cleared.emit("run")
        self.run_starting.emit()
        bench.send(StartRun(path, protocol))
        self.runs_changed.emit()

    def start_by_key(self) -> None:
        """Unlike the buttons, a key or a menu does not show that it would make a new subject."""
        if self._bench.subject or self.why_not_start(None):
            self.start()
        else:
            self._ask_whose(None)

    def stop(self) -> None:
        self._bench.send(Stop())

    def resume_robot(self) -> None:
        self._bench.send(Release())

    def toggle_pause(self) -> None:
        if self.cueing:
            self._bench.send(PauseCues(self.cueing.prompt.showing != Showing.PAUSED))

    def discard(self) -> None:
        self._bench.send(DiscardTrial())

    def call(self, number: int) -> None:
        self._bench.send(CallTask(number))

    def note(self, text: str) -> None:
        self._bench.send(Note(text))

    def painted(self, serial: int) -> None:
        self._bench.send(Painted(serial, perf_counter()))

    def mark_bad(self, name: str, bad: bool) -> None:
        self._bench.send(FlagChannel(name, bad))
        if bad:
            self._offer_refit((name,))
        else:
            self._bench.notices_cleared.emit("bad channel")

    def train_on(self, session: Path, second: bool = False) -> None:
        """The session's runs, after any of this subject's that the present model learned from.

        Those for the cursor's `second` model are kept apart from the others.
        """
        model = self._bench.models.second if second else self._bench.models.latest
        files = model.training_files if model else ()
        earlier = [Path(file.path) for file in files]
        subject = subject_of(session)
        own = [p for p in earlier if subject and subject_of(p.parent) == subject and p.exists()]
        running = self._bench.run and self._bench.run.path
        by_age = sorted({*own, *runs_of(session)}, key=lambda path: path.parts[-2:])
        runs = [path for path in by_age if path != running]
        runs = [path for path in runs if for_second_model(path) == second] or runs
        resting = [Path(file.path) for file in files if file.at_rest]
        self._actions.train(runs, only_cued=True, resting=resting)

    def offer_interrupted(self) -> None:
        for path in take_interrupted_recordings():
            text = f"bcigui was cut off while it recorded {path}. What was written is kept."
            replay = ("Replay it", partial(self._bench.open_recording, path))
            self._bench.noticed.emit(Notice(text, remedy=replay, lasting=True))

    def refit(self, names: tuple[str, ...]) -> None:
        from bcigui.common.worker import run_aside
        from bcigui.evaluation.training_request import refit_without

        bench = self._bench
        if not (bench.snapshot and (model := bench.snapshot.model)):
            return
        # The runs that it has learned in use are trained on too.
        grown = (None if bench.recording else bench.models.latest) or model
        if not grown.training_files:
            bench.use_ready_made(model.tasks, (*model.settings.exclude, *names))
            return
        bad, folder = sorted({*names, *bench.snapshot.bad_channels}), bench.folder_for(grown)
        doing = f"Refitting without {listed(bad)}"

        def fit(progress: Progress) -> Model:
            refitted = run_aside(partial(refit_without, grown, bad), progress, doing)
            path = unused_path(folder / f"{model.decoder_name}-refit{SUFFIX}")
            save_model(refitted, path, make_folder=True)
            return refitted

        def use(refitted: Model) -> None:
            if bench.snapshot and bench.snapshot.model is model:
                if not bench.who.objection(model):  # it is whoever's the one in use is
                    bench.who.lend(refitted)
                bench.use_model(refitted)
            else:  # the operator has chosen otherwise meanwhile
                bench.noticed.emit(Notice(f"The refitted model is saved in {folder}.", ""))

        bench.jobs.start(doing, fit, use)

    def _ask_whose(self, protocol: Protocol | None) -> None:
        bench, window = self._bench, self._actions.window

        def start(subject: Subject | None) -> None:
            bench.subject = subject
            self.start(protocol)

        for earlier in window.findChildren(SubjectDialog):
            earlier.close()
        owners = owners_of(file.path for file in bench.model.training_files) if bench.model else []
        dialog = SubjectDialog(
            window, find_subjects(data_folder()), next(iter(owners), None), start
        )
        self.run_starting.connect(dialog.close)  # its answer must not come during a run
        dialog.show()

    def _follow_subject(self) -> None:
        self._bench.notices_cleared.emit("run")  # which offers to train on the last one's session
        self.runs_changed.emit()

    def _tell_of_dead_engine(self, known: Path | None) -> None:
        interrupted = take_interrupted_recordings()
        text = "The engine has ended unexpectedly, so nothing is decoded, sent or recorded."
        remedy = None
        if path := known or next(iter(interrupted), None):
            text += f" What was recorded until then is kept in {path}."
            remedy = ("Replay it", partial(self._bench.open_recording, path))
        notice = Notice(f"{text} Connect again to go on.", "danger", remedy, "alarm", lasting=True)
        self._bench.noticed.emit(notice)
        self._bench.step_suggested.emit("Connect")
        self.runs_changed.emit()
        self._sound_alarm()

    def _sound_alarm(self) -> None:
        self.speaker.beep()
        QApplication.alert(self._actions.window)

    def _offer_refit(self, names: tuple[str, ...]) -> None:
        model = self._bench.snapshot and self._bench.snapshot.model
        if model and any(n is not None for n in find_channels(names, model.layout.inputs)):
            text = (
                f"{listed(names)} is marked as bad, and is rebuilt from the other channels. "
                "Mend the electrode and unmark it in Check, or refit the model."
            )
            remedy = ("Refit without it", partial(self.refit, names))
            self._bench.noticed.emit(Notice(text, remedy=remedy, topic="bad channel"))

    def _answer(self, message: Message) -> None:
        notify = self._bench.noticed.emit
        match message:
            case Problem(text, alarm=True):
                self._alarms.append(text)
                notify(Notice(" ".join(self._alarms[-3:]), "danger", topic="alarm", lasting=True))
                self._sound_alarm()
            case EngineDied(recording):
                self._tell_of_dead_engine(recording)
            case Problem(text):
                notify(Notice(text))
            case RunEnded(path, seconds, cued, complete):
                second = for_second_model(path)
                offer = "Train the second model" if second else "Train on this session"
                train = (offer, partial(self.train_on, path.parent, second))
                text = f"Saved {path.name} ({clock_text(seconds)})." if complete else message.text
                notify(
                    Notice(text, "", train if cued and not self._practised else None, topic="run")
                )
                self.runs_changed.emit()
