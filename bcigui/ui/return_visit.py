"""A subject who returns is offered their last set-up, and today's signal is checked against it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from bcigui.common.errors import BciguiError
from bcigui.common.folders import data_folder
from bcigui.common.text import listed
from bcigui.decoders.recentred.first_look import SECONDS
from bcigui.evaluation.day_check import Advice, DayCheck, day_check
from bcigui.experiment.rigs.devices import LSL, SIMULATED_NAME, added_devices
from bcigui.experiment.runs.subjects import Subject
from bcigui.loop.changes import Recentre, Tune
from bcigui.recordings.stream_header import StreamHeader
from bcigui.sources.lsl.config import reach_in_force
from bcigui.ui.notice import Notice
from bcigui.ui.workbench import Workbench

if TYPE_CHECKING:
    from bcigui.experiment.runs.last_visit import LastVisit

_TOPIC = "visit"
_PATIENCE_SECONDS = 3.0
_NOTE_LETTERS = 160


class ReturnVisit(QObject):
    """Nothing is connected or used until the operator takes the offer."""

    def __init__(self, bench: Workbench, simulate: Callable[[], object]) -> None:
        super().__init__(bench)
        self._bench, self._simulate = bench, simulate
        self._resumed: LastVisit | None = None
        self._thresholds: tuple[Tune, ...] = ()
        self._told: object = None
        self._since = 0.0
        self._feedback_step = "Drive"
        bench.who.changed.connect(self._look_back)
        bench.changed.connect(self._begin_check)
        bench.ticked.connect(self._follow)

    def _look_back(self) -> None:
        bench, self._resumed = self._bench, None
        bench.notices_cleared.emit(_TOPIC)
        bench.jobs.cancel(_TOPIC)
        if subject := bench.subject:
            doing = f"Looking at {subject.name}'s last visit"
            bench.jobs.start(doing, lambda _: _past_of(subject), self._offer, _TOPIC)

    def _offer(self, past: tuple[LastVisit | None, str]) -> None:
        (visit, note), subject = past, self._bench.subject
        if not (visit and subject) or self._bench.run:
            return
        parts = [
            visit.model_file and f"the model '{visit.model_file.stem}'",
            visit.amplifier and f"the source '{visit.amplifier}'",
            visit.protocol and f"the protocol '{visit.protocol}'",
            visit.thresholds and "its thresholds",
        ]
        text = f"{subject.name} was last here on {visit.date}"
        if known := [part for part in parts if isinstance(part, str) and part]:
            text += f", with {listed(known)}"
        if note := " ".join(note.split()):
            text += f". Note: {note[:_NOTE_LETTERS]}{'…' * (len(note) > _NOTE_LETTERS)}"
        remedy = ("Go on from there", partial(self._resume, visit))
        text = text if text.endswith((".", "…")) else f"{text}."
        self._bench.noticed.emit(Notice(text, "", remedy, _TOPIC, lasting=True))

    def _resume(self, visit: LastVisit) -> None:
        bench = self._bench
        if bench.run:
            bench.report("A run is being recorded. Stop it, and choose the subject again.")
            return
        bench.notices_cleared.emit(_TOPIC)
        self._resumed, self._thresholds = visit, visit.thresholds
        self._feedback_step = "Practise" if visit.practised else "Drive"
        if visit.protocol:
            bench.protocol_wanted.emit(visit.protocol)
        if not (bench.rig and bench.rig.recordable):
            self._connect(visit.amplifier)
        if visit.model:
            bench.use_model(visit.model)

    def _connect(self, name: str) -> None:
        bench, doing = self._bench, f"Connecting to {name}"

        def connect(streams: tuple[StreamHeader, list[StreamHeader]]) -> None:
            eeg, markers = streams
            bench.connect_device(doing, LSL, eeg=eeg, markers=markers, reach=reach_in_force())

        if name == SIMULATED_NAME:
            self._simulate()
        elif name in added_devices():
            bench.connect_device(doing, name, reach=reach_in_force())
        elif name:
            bench.jobs.start(f"Looking for {name}", lambda _: _streams_of(name), connect, _TOPIC)

    def _begin_check(self) -> None:
        snapshot = self._bench.snapshot
        self._told, self._since = None, snapshot.time if snapshot else 0.0

    def _follow(self) -> None:
        bench, visit, snapshot = self._bench, self._resumed, self._bench.snapshot
        if not (visit and snapshot and snapshot.model and bench.rig and bench.rig.recordable):
            return
        if bench.run or bench.model is not visit.model:
            self._resumed = None
            bench.notices_cleared.emit(_TOPIC)
            return
        if self._told is None:  # a new model would open Drive
            bench.step_suggested.emit("Check")
        for tune in self._thresholds:
            bench.send(tune)
        self._thresholds, unlikeness = (), snapshot.learning.unlikeness
        if snapshot.verdict.faults:
            self._since = snapshot.time
        elif unlikeness is None and (
            snapshot.learning.comparing or snapshot.time < self._since + SECONDS
        ):
            text = f"Comparing today's signal with the model's. Sit still for {SECONDS} s."
            self._tell("waiting", Notice(text, "", topic=_TOPIC))
            return
        check = day_check(snapshot.verdict, unlikeness)
        self._tell((check.advice, snapshot.verdict.channels), self._notice_of(check))

    def _notice_of(self, check: DayCheck) -> Notice:
        def step(name: str) -> tuple[str, Callable[[], object]]:
            return f"Go to {name}", partial(self._leave, name)

        remedies: dict[Advice, tuple[str, Callable[[], object]]] = {
            Advice.GO_ON: step(self._feedback_step),
            Advice.MEND: ("Go to Check", partial(self._bench.step_suggested.emit, "Check")),
            Advice.RECENTRE: ("Re-centre and go on", self._recentre),
            Advice.CALIBRATE: step("Record"),
        }
        tone = "" if check.advice == Advice.GO_ON else "warning"
        return Notice(check.text, tone, remedies[check.advice], _TOPIC)

    def _recentre(self) -> None:
        self._bench.send(Recentre())
        self._leave(self._feedback_step)

    def _leave(self, step: str) -> None:
        self._resumed = None
        self._bench.notices_cleared.emit(_TOPIC)
        self._bench.step_suggested.emit(step)

    def _tell(self, state: object, notice: Notice) -> None:
        if state != self._told:
            self._told = state
            self._bench.noticed.emit(notice)


def _past_of(subject: Subject) -> tuple[LastVisit | None, str]:
    """With the note on the subject, or what is wrong with that file."""
    from bcigui.experiment.runs.last_visit import last_visit
    from bcigui.experiment.runs.notes import note_key, read_notes
    from bcigui.experiment.runs.protocol import find_protocols

    protocols = find_protocols(data_folder() / "protocols")[0].values()
    visit = last_visit(subject, [each.name for each in protocols])
    try:
        return visit, read_notes(subject).get(note_key(None), "")
    except BciguiError as error:
        return visit, str(error)


def _streams_of(name: str) -> tuple[StreamHeader, list[StreamHeader]]:
    from threading import Event

    from bcigui.experiment.headless import find_streams

    return find_streams(name, (), _PATIENCE_SECONDS, Event())
