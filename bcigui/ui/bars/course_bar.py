"""The line of a course that is being followed: what comes next, and the way on."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QWidget

from bcigui.common.errors import BciguiError
from bcigui.common.folders import data_folder
from bcigui.experiment.messages import Message, RunEnded
from bcigui.experiment.runs.subjects import Subject
from bcigui.ui.adding_runs import ADDING, retrain
from bcigui.ui.notice import Notice
from bcigui.ui.run_control import RunControl
from bcigui.ui.widgets import ShortLabel, allow, button, row
from bcigui.ui.workbench import Workbench

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.course import Course, Place
    from bcigui.experiment.runs.protocol import Protocol

_TOPIC = "course"
_FEWEST_TRIALS = 10


class CourseBar(QWidget):
    """Nothing starts until Next is pressed. A run that was stopped early does not count."""

    def __init__(self, bench: Workbench, control: RunControl) -> None:
        super().__init__()
        self._bench, self._control = bench, control
        self.place: Place | None = None
        self._protocols: dict[str, Protocol] = {}
        self._recorded: Protocol | None = None
        self._model = bench.model
        self.text = ShortLabel("strong")
        self.next_button = button("Next", self._next, primary=True)
        self.skip_button = button("Skip", lambda: self._go(self.place and self.place.skipped()))
        self.repeat_button = button(
            "Repeat", lambda: self._go(self.place and self.place.repeated())
        )
        leave = button("Leave the course", lambda: self._go(None))
        layout = row(self.next_button, self.skip_button, self.repeat_button, leave)
        layout.insertWidget(0, self.text, 1)
        self.setLayout(layout)
        self.setContentsMargins(6, 0, 0, 0)
        self.hide()
        bench.ticked.connect(self._follow)
        bench.told.connect(self._count_run)
        bench.who.changed.connect(self._leave_subject)

    def fill_menu(self, menu: QMenu) -> None:
        from bcigui.experiment.runs.course import find_courses

        courses, problems = find_courses(data_folder() / "courses")
        menu.clear()
        for course in courses:
            menu.addAction(course.name.replace("&", "&&"), partial(self.begin, course))
        if problems:
            self._bench.noticed.emit(Notice(" ".join(problems[:2]), topic=_TOPIC))

    def begin(self, course: Course) -> None:
        from bcigui.experiment.runs.course import Place
        from bcigui.experiment.runs.protocol import find_protocols

        # The lab's own come last, and so take the place of a shipped one of the same name.
        protocols = {p.name: p for p in find_protocols(data_folder() / "protocols")[0].values()}
        try:
            course.require_protocols(protocols)
        except BciguiError as error:
            self._bench.report(str(error))
            return
        self._protocols = protocols
        self._go(Place(course))

    def _go(self, place: Place | None) -> None:
        self.place, self._recorded, self._model = place, None, self._bench.model
        self.setVisible(place is not None)
        if place and place.step and place.step.protocol:  # so that Start the run agrees with Next
            self._bench.protocol_wanted.emit(place.step.protocol)
        self._follow()

    def _next(self) -> None:
        bench, place = self._bench, self.place
        if not (place and (step := place.step)):
            return
        bench.notices_cleared.emit(_TOPIC)
        if step.protocol:
            protocol = self._protocols[step.protocol]
            bench.step_suggested.emit("Practise" if protocol.bar else "Record")
            self._control.start(protocol)
        elif step.do == "drive":
            bench.step_suggested.emit("Drive")
            self._go(place.done() if place.done().step else None)
        elif bench.model:
            retrain(bench, lambda: self._go(place.done()) if self.place is place else None)
        elif bench.subject:
            self._control.train_on(bench.subject.sessions()[-1])

    def _why_not_next(self) -> str | None:
        bench, step = self._bench, self.place and self.place.step
        if not step:
            return "The course is over."
        if step.protocol:
            return self._control.why_not_start(self._protocols[step.protocol])
        if step.do == "drive":
            return None if bench.model else "Driving needs a model. Train one, or open one."
        if not (bench.subject and bench.subject.sessions()):
            return "Training needs this subject's runs. Choose the subject in Record."
        return "Retraining…" if bench.jobs.doing(ADDING) else None

    def _follow(self) -> None:
        if (place := self.place) is None:
            return
        bench, step = self._bench, place.step
        if cueing := self._control.cueing:
            self._recorded = cueing.protocol
        if step and step.do == "train" and bench.model and bench.model is not self._model:
            self._go(place := place.done())
            if place.step and (name := place.step.protocol):  # a new model would open Drive
                bench.step_suggested.emit("Practise" if self._protocols[name].bar else "Record")
            return
        busy = "Wait for the run to end." if bench.run or bench.jobs.doing(_TOPIC) else None
        why_not = busy or self._why_not_next()
        self.text.setText(f"{_words(place)} {why_not if step and why_not and not busy else ''}")
        allow(self.next_button, why_not)
        allow(self.skip_button, busy or (None if step else why_not), "Go on to the next step.")
        at_start = None if place.number or place.runs else "Nothing has been done yet."
        allow(self.repeat_button, busy or at_start, "Go back by one run.")

    def _count_run(self, message: Message) -> None:
        if not isinstance(message, RunEnded):
            return
        place, recorded, self._recorded = self.place, self._recorded, None
        if not (place and place.step and recorded and recorded.name == place.step.protocol):
            return
        if message.complete and message.finished:
            self._bench.jobs.start(
                "Scoring the run",
                lambda _: _hit_rate_of(message.path) if recorded.bar else None,
                lambda rate: self._go(place.done(rate)) if self.place is place else None,
                _TOPIC,
            )
        elif message.complete:
            text = "That run was stopped early, so the course repeats it. Its trials are kept."
            self._bench.noticed.emit(Notice(text, "", topic=_TOPIC))

    def _leave_subject(self, before: Subject | None) -> None:
        if before:
            self._go(None)


def _words(place: Place) -> str:
    course, step = place.course, place.step
    if step is None:
        return f"{course.name} is over."
    what = step.protocol or step.do.capitalize()
    if step.runs > 1:
        most = "at most " * (step.until_hit_rate is not None)
        what += f", run {place.runs + 1} of {most}{step.runs}"
    if step.until_hit_rate is not None:
        what += f", until {100 * step.until_hit_rate:.0f} % are hits"
    return f"{course.name}, step {place.number + 1} of {len(course.steps)}: {what}."


def _hit_rate_of(run: Path) -> float | None:
    """None unless it is more than luck."""
    from bcigui.recordings.outcomes import outcomes_of
    from bcigui.recordings.readers import read_recording
    from bcigui.scoring.hit_rate import hit_rate

    score = hit_rate(outcomes_of(read_recording(run)))
    return score.rate if score and score.above_chance and score.trials >= _FEWEST_TRIALS else None
