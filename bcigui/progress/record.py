"""A subject's record: every run that can be read, in order, with the changes of model."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from bcigui.common.errors import BciguiError, Cancelled
from bcigui.common.logs import explain
from bcigui.common.progress import Progress, portion, silent
from bcigui.common.text import listed
from bcigui.decoders.model_file import load_model
from bcigui.progress.finding import SubjectFiles
from bcigui.progress.models import ModelMark, training_of
from bcigui.progress.runs import CUES_UNKNOWN, Run, Scoring, measure_run
from bcigui.progress.sessions import Entry, Session, date_of, in_order, session_key
from bcigui.recordings.fingerprint import overlap
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping
from bcigui.scoring.distinctness import Pair

_MIXED_TASKS = "The runs differ in their tasks, so compare the distinctness of one pair of tasks."


@dataclass(frozen=True, eq=False)
class Record:
    """`models` are numbered from 1, in the order in which they were first tested."""

    subject: str
    sessions: list[Session]
    models: list[ModelMark]
    skipped: dict[Path, str]
    """The files that are not in it, and why."""

    @property
    def single_runs(self) -> list[Session]:
        return [Session([entry]) for session in self.sessions for entry in session.entries]

    @property
    def pairs(self) -> list[Pair]:
        return sorted({pair for session in self.sessions for pair in session.pairs})

    @property
    def simulated(self) -> bool:
        return any(session.simulated for session in self.sessions)

    @property
    def warnings(self) -> list[str]:
        """What several runs share is said once."""
        names: dict[str, list[str]] = {}
        runs = [run for session in self.sessions for run in session.runs]
        uses = Counter(run.path.name for run in runs)  # each session has its run-01
        for run in runs:
            name = f"{run.path.parent.name}/" * (uses[run.path.name] > 1) + run.path.name
            undated = ["No date is stated, so it comes last."] * (date_of(run) is None)
            for text in (*undated, *run.warnings):
                names.setdefault(text, []).append(name)
        mixed = len({tuple(run.distinctness.pairs) for run in runs if run.distinctness}) > 1
        return [
            *(f"Left out: {why}" for why in self.skipped.values()),
            *(f"{listed(files, 3)}: {text}" for text, files in names.items()),
            *[_MIXED_TASKS] * mixed,
        ]


def warnings_of(records: Sequence[Record]) -> list[str]:
    """Of several subjects, each says whose it is."""
    return [f"{r.subject}: " * (len(records) > 1) + text for r in records for text in r.warnings]


class Measurer:
    """Makes records. It remembers each run, so that a second look measures only what is new."""

    def __init__(
        self, scoring: Scoring | None = None, read: Callable[[Path], Recording] = read_recording
    ) -> None:
        self.scoring, self._read = scoring or Scoring(), read
        self._runs: dict[tuple[Path, tuple[int, int], str], Run] = {}

    def records(
        self, subjects: Sequence[SubjectFiles], progress: Progress = silent
    ) -> list[Record]:
        count = len(subjects)
        return [
            self.record(files, portion(progress, number / count, (number + 1) / count))
            for number, files in enumerate(subjects)
        ]

    def record(self, files: SubjectFiles, progress: Progress = silent) -> Record:
        runs, skipped, count = list[Run](), dict[Path, str](), len(files.runs)
        for number, path in enumerate(files.runs):
            progress(number / count, f"Opening {path.name}")
            try:
                run = self._run(path, portion(progress, number / count, (number + 1) / count))
            except Cancelled:
                raise
            except Exception as error:  # whatever one file does, the others still count
                why = explain(error)
                skipped[path] = why if path.name in why else f"{path.name}: {why}"
                continue
            if twin := next((other for other in runs if _is_copy(run, other)), None):
                skipped[path] = f"{path} holds the same samples as {twin.path.name}."
            else:
                runs.append(run)
        runs = in_order(runs)
        models = list(dict.fromkeys(mark for run in runs for mark in run.models))
        taught = _stored_training(files)
        for mark in (mark for run in runs for mark in run.models):
            taught |= mark.learned_from
        runs = [self._with_cues(run, taught) for run in runs]
        days = groupby(_entries(runs, models, taught), lambda entry: session_key(entry.run))
        return Record(files.name, [Session(list(each)) for _, each in days], models, skipped)

    def _run(self, path: Path, progress: Progress, cues: TaskMapping | None = None) -> Run:
        version = (0, 0)
        with suppress(OSError):  # reading it will say what is wrong
            version = (path.stat().st_size, path.stat().st_mtime_ns)
        if (key := (path, version, repr(cues))) not in self._runs:
            scoring = Scoring(None, cues.tasks, cues.skip, cues.length) if cues else self.scoring
            self._runs[key] = measure_run(self._read(path), scoring, progress)
        return self._runs[key]

    def _with_cues(self, run: Run, taught: Mapping[str, TaskMapping]) -> Run:
        """A model that was trained on another program's markers knows what they mean."""
        known = (cues for each, cues in taught.items() if overlap(run.fingerprint, each))
        if CUES_UNKNOWN in run.warnings and (cues := next(known, None)):
            with suppress(BciguiError):
                return self._run(run.path, silent, cues)
        return run


def _is_copy(run: Run, other: Run) -> bool:
    """Two live runs of one streamed file share their samples, but not their start."""
    apart = run.started and other.started and run.started != other.started
    return not apart and overlap(run.fingerprint, other.fingerprint)


def _stored_training(files: SubjectFiles) -> dict[str, TaskMapping]:
    taught: dict[str, TaskMapping] = {}
    for path in files.models:
        with suppress(BciguiError):  # it scores nothing here, so only a mark is lost
            taught |= training_of(load_model(path))
    return taught


def _entries(
    runs: Sequence[Run], models: list[ModelMark], taught: Collection[str]
) -> Iterator[Entry]:
    last: list[int] = []
    for run in runs:
        numbers = [models.index(mark) + 1 for mark in run.models]
        served = run.trained_on or any(overlap(run.fingerprint, each) for each in taught)
        changed = len({*last, *numbers}) > 1
        yield Entry(run, served and not numbers, tuple(dict.fromkeys(numbers)), changed)
        last = numbers[-1:] or last
