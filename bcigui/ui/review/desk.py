"""What the Review step's views share: the review, what is picked in it, and the edits."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from bcigui.common.arrays import Bools, runs
from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import load_model
from bcigui.experiment.messages import Message, RunEnded
from bcigui.experiment.runs.ownership import other_subject_warnings
from bcigui.loop.script import recorded_model
from bcigui.recordings.edits import Edits, Stretch, change_edits, read_edits
from bcigui.recordings.recording import PATTERN_RATE, Recording
from bcigui.recordings.trials import rest_number
from bcigui.review.episodes import STRETCH_KINDS, Episodes, Filter, Kind, find_episodes
from bcigui.review.finding import Finding
from bcigui.review.findings import findings_of
from bcigui.review.review import Review, review_as_rest, review_recording
from bcigui.review.what_if import Outcome
from bcigui.ui.jobs import Job
from bcigui.ui.notice import Notice
from bcigui.ui.recent_files import Question, read_as_before
from bcigui.ui.workbench import Workbench

_Step = tuple[Edits, Edits]
"""What to add and what to drop."""


@dataclass(frozen=True, eq=False)
class Case:
    """A review with all that is worked out once."""

    review: Review
    findings: list[Finding]
    episodes: Episodes


class Desk(QObject):
    """Reviewing leaves the source and its model alone, so an amplifier stays connected."""

    revealed = Signal(float, float)
    """This time must be brought into view."""
    finding_chosen = Signal(object)
    stepped = Signal(int)
    """The operator asked for the next in the list, or with -1 the previous."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.bench = bench
        self.job = Job(self)
        self.job.failed.connect(self._fail)
        self.case: Case | None = None
        self.source: Recording | Path | None = None
        self.model: Model | Path | None = None
        """None stands for the one that the run was made with, or else the one in use."""
        self.as_rest = False
        """Whether the recording is declared to be rest."""
        self.problem = ""
        self.revision = 0
        self._due = False
        self._followed: tuple[Recording | None, Model | None] = (None, None)
        bench.changed.connect(self._follow_bench)
        bench.told.connect(self._follow_runs)

    @property
    def review(self) -> Review:
        assert self.case
        return self.case.review

    def open(self, source: Recording | Path) -> None:
        self.source, self.as_rest, self._due = source, False, True

    def score_as_rest(self, as_rest: bool) -> None:
        self.as_rest, self._due = as_rest, True

    def use_model(self, model: Model | Path | None) -> None:
        self.model, self._due = model, True

    def load_if_due(self) -> None:
        """Only once the step is looked at, as decoding takes a core from a live run."""
        source, chosen, as_rest = self.source, self.model, self.as_rest
        if not self._due or source is None:
            return
        in_use = self.bench.models.latest
        self._due, self.problem, self.case = False, "", None

        def load(progress: Progress) -> tuple[Case, Edits]:
            recording = read_as_before(source) if isinstance(source, Path) else source
            model = load_model(chosen) if isinstance(chosen, Path) else chosen
            model, doubts = (model, ()) if model else _own_model_or(in_use, recording)
            if not model:
                raise BciguiError(f"Choose a model to decode {recording.name} with, or train one.")
            if as_rest and rest_number(model.tasks) is not None:
                review = review_as_rest(model, recording, progress)
            else:
                review = review_recording(model, recording, progress=progress)
            others = other_subject_warnings(model, recording.path)
            review = replace(review, warnings=(*others, *doubts, *review.warnings))
            return Case(review, findings_of(review), find_episodes(review)), read_edits(recording)

        def ask(question: Question) -> None:
            self.bench.asked.emit(question, lambda: self.open(question.path))

        self.job.start(f"Opening {source.name}", load, lambda loaded: self.show(*loaded), ask)

    def show(self, case: Case, edits: Edits) -> None:
        self.case, self.edits = case, edits
        self.row: int | None = None
        self.selection: Bools | None = None
        self.channel = ""
        """The one whose spectrum is shown; without it, the one that pulls most."""
        self.outcome: Outcome | None = None
        self._undoing: list[_Step] = []
        self._redoing: list[_Step] = []
        self.set_filter(Filter(), STRETCH_KINDS)

    def set_filter(self, chosen: Filter, listed: tuple[Kind, ...]) -> None:
        """`listed` narrows only the list, for a filter that lets every kind of pattern show."""
        assert self.case
        self.shown = chosen.patterns(self.review, self.case.episodes)
        episodes = chosen.episodes(self.case.episodes)
        self.listed = Filter(kinds=listed).episodes(episodes)
        self.revision += 1

    def pick(self, row: int, reveal: bool = True) -> None:
        self.row = int(np.clip(row, 0, len(self.review.time) - 1))
        self.revision += 1
        if reveal:
            self.revealed.emit(*self.review.time[[self.row, self.row]])

    def select(self, rows: Bools | None, reveal: bool = False) -> None:
        """Unless it holds the picked pattern, the middle of its longest stretch is picked."""
        self.selection = rows if rows is not None and rows.any() else None
        self.revision += 1
        if self.selection is None:
            return
        if self.row is None or not self.selection[self.row]:
            spans = (span for span in runs(self.selection) if self.selection[span[0]])
            start, stop = max(spans, key=lambda span: span[1] - span[0])
            self.pick((start + stop) // 2, reveal=False)
        if reveal:
            self.revealed.emit(*self.review.time[self.selection][[0, -1]])

    def show_channel(self, name: str) -> None:
        self.channel = name
        self.revision += 1

    def show_finding(self, finding: Finding) -> None:
        self.row, self.channel = None, finding.channel
        self.select(finding.rows, reveal=True)
        self.finding_chosen.emit(finding)

    def show_outcome(self, outcome: Outcome | None) -> None:
        self.outcome = outcome
        self.revision += 1

    def exclude_selection(self) -> None:
        if self.case and (rows := self.selection) is not None:
            time = self.review.time
            stretches = (
                Stretch(float(time[start]) - 1 / PATTERN_RATE, float(time[stop - 1]), "Selection")
                for start, stop in runs(rows)
                if rows[start]
            )
            self.exclude(Edits(stretches=tuple(stretches)))

    def exclude_trial(self) -> None:
        if self.case and self.row is not None and (number := self.review.cues.trial[self.row]) >= 0:
            trial = self.review.trials[number]
            reason = f"Trial {number + 1}, {trial.task}"
            self.exclude(Edits(stretches=(Stretch(trial.start, trial.stop, reason),)))

    def exclude(self, more: Edits) -> None:
        self.set_edits(self.edits | more)

    def set_edits(self, edits: Edits) -> None:
        if edits != self.edits and self._take(_step(self.edits, edits), self._undoing):
            self._redoing.clear()

    @property
    def can_undo(self) -> bool:
        return bool(self.case and self._undoing)

    def undo(self) -> None:
        if self.can_undo and self._take(self._undoing[-1], self._redoing):
            self._undoing.pop()

    def redo(self) -> None:
        if self.case and self._redoing and self._take(self._redoing[-1], self._undoing):
            self._redoing.pop()

    def _take(self, step: _Step, ways_back: list[_Step]) -> bool:
        """Only the step is stored or undone, so what another window excluded stays."""
        try:
            before, after = change_edits(self.review.recording, *step)
        except BciguiError as error:
            self.bench.report(str(error))
            return False
        if set(before.items) != set(self.edits.items):
            text = "The edits were also changed elsewhere. The list now has both changes."
            self.bench.noticed.emit(Notice(text, ""))
        ways_back.append(_step(after, before))
        self.edits = after
        self.revision += 1
        return True

    def _fail(self, problem: str) -> None:
        self.problem = problem

    def _follow_bench(self) -> None:
        (recording, model), bench = self._followed, self.bench
        if bench.recording and bench.recording is not recording:
            self.open(bench.recording)
            self.use_model(None)
        elif bench.model and bench.model is not model:
            self.use_model(bench.model)
        self._followed = (bench.recording, bench.model)

    def _follow_runs(self, message: Message) -> None:
        if isinstance(message, RunEnded):
            self.open(message.path)
            self.use_model(None)


def _step(old: Edits, new: Edits) -> _Step:
    return new.without(old.items), old.without(new.items)


def _own_model_or(
    in_use: Model | None, recording: Recording
) -> tuple[Model | None, tuple[str, ...]]:
    """With a warning if the run's own cannot be loaded, as when its plug-in is missing."""
    try:
        return recorded_model(recording) or in_use, ()
    except BciguiError as error:
        if in_use is None:
            raise
        return in_use, (f"{error} This review is of the model in use, not the run's own.",)
