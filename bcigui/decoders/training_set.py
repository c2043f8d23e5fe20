"""Training sessions, their folds, and what several decoders can share of a fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints, runs
from bcigui.common.progress import Progress
from bcigui.common.storable import Storable
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalStream, CanonicalTrace
from bcigui.decoders.sessions import NO_CUE, Session
from bcigui.features.frames import Frames
from bcigui.features.layout import FeatureLayout
from bcigui.features.spectra import normalise
from bcigui.recordings.recording import WINDOW_SECONDS
from bcigui.scoring.folds import assign_folds

_Result = TypeVar("_Result")
_PATTERNS_AT_ONCE = 1024


@dataclass(frozen=True, eq=False)
class Background:
    """What a fit may know besides the frames. Every fold has the same."""

    fingerprints: tuple[str, ...] = ()
    """Of the recordings, so that a population can leave their subject out."""
    start: Storable | None = None
    """A fitted stage whose knowledge is to be added to."""


@dataclass(frozen=True, eq=False)
class Fold:
    """A training part, and held-out sessions that share no sample with it."""

    training: "TrainingSet"
    tests: list[Session]
    """For choosing settings."""
    unpruned_tests: list[Session]
    """For scores: the same with what the operator excluded, so that pruning cannot flatter."""

    @property
    def start(self) -> tuple[int, float]:
        """The file and time at which its tests begin."""
        return self.unpruned_tests[0].file, float(self.unpruned_tests[0].frames.time[0])

    def labelled_beats(self) -> tuple[Frames, Ints]:
        """Of the test sessions."""
        return TrainingSet(self.training.tasks, self.training.layout, self.tests).labelled_beats()

    @cached_property
    def traces(self) -> list[CanonicalTrace]:
        """The valid frames of each test session in the canonical spaces of the training part."""
        return self._traces_of(self.tests)

    @cached_property
    def unpruned_traces(self) -> list[CanonicalTrace]:
        return self._traces_of(self.unpruned_tests)

    def _traces_of(self, tests: list[Session]) -> list[CanonicalTrace]:
        traces = []
        for test in tests:
            stream = CanonicalStream(self.training.analysis)
            pieces = _patterns([(test.frames, test.frames.valid)])
            traces.append(CanonicalTrace.join(list(map(stream.push, pieces))))
        return traces


class TrainingSet:
    """Sessions with their tasks. The training part of a fold has the whole as its `parent`."""

    def __init__(
        self,
        tasks: Sequence[str],
        layout: FeatureLayout,
        sessions: Sequence[Session],
        parent: "TrainingSet | None" = None,
        unpruned: Sequence[Session] | None = None,
        background: Background | None = None,
    ) -> None:
        self.background: Background = parent.background if parent else background or Background()
        self.tasks = tuple(tasks)
        self.layout = layout
        self.sessions = list(sessions)
        self._unpruned = (
            TrainingSet(tasks, layout, unpruned, background=background) if unpruned else None
        )
        self._parent = parent
        self._report: Callable[[], None] = lambda: None
        self._shared: dict[str, Any] = {}

    @property
    def is_fold(self) -> bool:
        """Whether what is fitted on it serves only to validate."""
        return self._parent is not None

    @property
    def whole(self) -> "TrainingSet":
        """The set that this is a fold of, however deep, or itself."""
        return self._parent.whole if self._parent else self

    def watch(self, progress: Progress, fraction: float, doing: str) -> None:
        """Report this at every checkpoint from now on."""
        self._report = lambda: progress(fraction, doing)
        self._report()

    def checkpoint(self) -> None:
        """To be called between pieces of work, so that a long fit can be cancelled."""
        if self._parent:
            self._parent.checkpoint()
        self._report()

    def labelled_parts(self) -> list[Session]:
        return [session[session.labelled] for session in self.sessions]

    def labelled(self) -> tuple[Frames, Ints]:
        """The frames to learn from, and their tasks."""
        return _joined(self.labelled_parts())

    def labelled_beats(self) -> tuple[Frames, Ints]:
        return _joined([session[session.labelled_beats] for session in self.sessions])

    @cached_property
    def labels(self) -> Ints:
        """Those of `labelled`."""
        return np.concatenate([session.cues.task[session.labelled] for session in self.sessions])

    def spectra_by_channel(self) -> Iterator[Floats]:
        """Of `labelled`, as (frames, 1, frequencies), so that no copy of it all is made."""
        chosen = [(session.frames.spectra, session.labelled) for session in self.sessions]
        for channel in range(len(self.layout.channels)):
            yield np.concatenate([spectra[rows, channel, None] for spectra, rows in chosen])

    def shared(self, key: str, compute: Callable[[], _Result]) -> _Result:
        """Compute once what every decoder fitted on this set would compute alike."""
        if key not in self._shared:
            self.checkpoint()
            self._shared[key] = compute()
        return self._shared[key]

    @cached_property
    def analysis(self) -> CanonicalAnalysis:
        """The canonical spaces of all sessions, with a detector fitted on the last file."""
        self.checkpoint()
        file = self.trials[-1, 0]
        last = [(each.frames, each.frames.valid) for each in self.sessions if each.file == file]
        labelled = [(each.frames, each.labelled) for each in self.sessions]
        return CanonicalAnalysis.fitted(lambda: _patterns(labelled), self.labels, _patterns(last))

    @cached_property
    def trials(self) -> Ints:
        """A row of (file, trial, task) for each trial with frames to learn from, in order."""
        rows = {
            (session.file, trial, task)
            for session in self.sessions
            for cues in [session.cues[session.labelled_beats]]
            for trial, task in zip(cues.trial.tolist(), cues.task.tolist(), strict=True)
        }
        return np.array(sorted(rows), dtype=int).reshape(-1, 3)

    @cached_property
    def folds(self) -> list[Fold]:
        """Empty if there are too few trials to hold any out."""
        return self.folds_of(None)

    @property
    def unpruned(self) -> "TrainingSet":
        """The same, with what the operator excluded."""
        return self._unpruned or self

    def scored_folds(self, file: int | None = None) -> list[Fold]:
        """Where pruning leaves a fold without a task, it trains unpruned, and so still counts."""
        folds = self.folds if file is None else self.folds_of(file)
        if self._unpruned is None:
            return folds
        pruned = {fold.start: fold for fold in folds}
        return [pruned.get(fold.start, fold) for fold in self._unpruned.folds_of(file)]

    def folds_of(self, file: int | None) -> list[Fold]:
        """With a `file`, only its trials are held out, and every fold trains on all the others."""
        whole = self.unpruned
        trials = whole.trials if file is None else whole.trials[whole.trials[:, 0] == file]
        numbers = assign_folds(trials[:, 0], trials[:, 2]) if len(trials) else None
        if numbers is None:
            return []
        folds = (self._fold(whole, trials[numbers == number]) for number in np.unique(numbers))
        return [f for f in folds if len(set(f.training.trials[:, 2])) == len(self.tasks)]

    def _fold(self, whole: "TrainingSet", held_trials: Ints) -> Fold:
        trains: list[Session] = []
        tests: list[Session] = []
        unpruned_tests: list[Session] = []
        for session, unpruned in zip(self.sessions, whole.sessions, strict=True):
            held = whole._held_frames(unpruned, held_trials)
            unpruned_tests += _pieces(unpruned, held)
            tests += _pieces(session, held)
            trains += _pieces(session, ~_near(session.frames.time, held))
        return Fold(TrainingSet(self.tasks, self.layout, trains, self), tests, unpruned_tests)

    def _held_frames(self, session: Session, held_trials: Ints) -> Bools:
        """Frames between trials, or in trials with nothing to learn, go with the trial before."""
        own = self.trials[self.trials[:, 0] == session.file, 1]
        if len(own) == 0:
            return np.zeros(len(session.frames), dtype=bool)
        trial = np.where(np.isin(session.cues.trial, own), session.cues.trial, NO_CUE)
        first = trial[trial != NO_CUE].min(initial=own[-1])
        owner = np.maximum(np.maximum.accumulate(trial), first)
        return np.isin(owner, held_trials[held_trials[:, 0] == session.file, 1])


def _joined(parts: Sequence[Session]) -> tuple[Frames, Ints]:
    labels = np.concatenate([part.cues.task for part in parts])
    return Frames.join([part.frames for part in parts]), labels


def _patterns(chosen: Sequence[tuple[Frames, Bools]]) -> Iterator[Floats]:
    """Of those rows of those frames, in pieces."""
    for frames, wanted in chosen:
        rows = np.flatnonzero(wanted)
        for start in range(0, len(rows), _PATTERNS_AT_ONCE):
            yield normalise(frames.spectra[rows[start : start + _PATTERNS_AT_ONCE]])


def _pieces(session: Session, chosen: Bools) -> Iterator[Session]:
    for start, stop in runs(chosen):
        if chosen[start] and session.frames.valid[start:stop].any():
            yield session[start:stop]


def _near(times: Floats, held: Bools) -> Bools:
    """Within one window, so that no sample is both trained and tested on."""
    near = held.copy()
    for start, stop in runs(held):
        if held[start]:
            first, last = times[start] - WINDOW_SECONDS, times[stop - 1] + WINDOW_SECONDS
            near |= (times > first) & (times < last)
    return near
