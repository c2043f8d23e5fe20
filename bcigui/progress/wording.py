"""The measures and marks of progress in words, the same in the window, the terminal and reports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from bcigui.evaluation.wording import interval_text, percent
from bcigui.progress.estimate import Estimate
from bcigui.progress.record import Record
from bcigui.progress.sessions import Session
from bcigui.scoring.distinctness import Pair


@dataclass(frozen=True)
class Measure:
    """One of the three. `lacking` says what it takes to have it."""

    name: str
    axis: str
    of: Callable[[Session], Estimate | None]
    is_share: bool
    meaning: str
    lacking: str

    @property
    def scale(self) -> int:
        return 100 if self.is_share else 1

    def text(self, session: Session) -> str:
        if not (found := self.of(session)):
            return "–"
        if not self.is_share:
            return f"{found.value:z.1f} ({found.interval[0]:z.1f} to {found.interval[1]:z.1f})"
        interval = interval_text(found.interval).removesuffix(" %")
        return f"{100 * found.value:.0f} % ({interval}), chance {100 * found.chance:.0f} %"


MEASURES = (
    Measure(
        "Hit rate",
        "Hits (% of trials)",
        lambda session: session.hit_rate,
        True,
        "The share of feedback trials that ended as a hit. Trials with help do not count.",
        "No feedback trials without help yet. The Practise step records them.",
    ),
    Measure(
        "Accuracy",
        "Balanced accuracy (%)",
        lambda session: session.accuracy,
        True,
        "Balanced accuracy of the decisions that named a task, in cued runs that were new to "
        "their model.",
        "No run has tested a model yet. Record a cued run with one, or choose a model for the "
        "runs that had none.",
    ),
    Measure(
        "Distinctness",
        "Squared distance (SD²)",
        lambda session: session.distinctness,
        False,
        "How far apart the tasks' rhythms lie, with no decoder. It scatters about 0 if the tasks "
        "look the same.",
        "It takes a run with three cued trials each of two tasks.",
    ),
)
UNKNOWN = "The share of decisions that named no task. They are not in the accuracy."
TRAINING = "A model was trained on these runs, so they are no test of it."
MODEL_CHANGED = (
    "Another model scores from here on, so a step may be the model's, not the subject's."
)


def date_text(session: Session) -> str:
    return session.date.isoformat() if session.date else "no date"


def marks_text(session: Session) -> str:
    training, runs = session.training_runs, len(session.runs)
    marks = {
        "training" if training == runs else f"{training} of {runs} training": training,
        "model changed": session.model_changed,
        "simulated": session.simulated,
    }
    return ", ".join(text for text, holds in marks.items() if holds)


def models_text(session: Session) -> str:
    numbers = session.models
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"{numbers[0]}–{numbers[-1]}"
    return ", ".join(map(str, numbers)) or "–"


def pair_text(pair: Pair) -> str:
    return " against ".join(pair)


def of_pair(pair: Pair | None) -> Measure:
    """The distinctness of two tasks, or with None of all."""
    whole = MEASURES[-1]
    return replace(whole, of=lambda session: session.pairs.get(pair)) if pair else whole


def model_lines(record: Record) -> list[str]:
    return [f"Model {number}: {mark.text}." for number, mark in enumerate(record.models, start=1)]


def notes(record: Record) -> list[str]:
    """For where only the first few show: files that are missing matter most."""
    warnings, missing = record.warnings, len(record.skipped)
    return [*warnings[:missing], *model_lines(record), *warnings[missing:]]


def headings(by_run: bool = False) -> list[str]:
    names = [measure.name for measure in MEASURES]
    return ["Date", "Run" if by_run else "Runs", *names[:2], "Unknown", names[2], "Model", "Marks"]


def rows(
    sessions: Sequence[Session], by_run: bool = False, pair: Pair | None = None
) -> list[list[str]]:
    hits, accuracy, distinct = *MEASURES[:2], of_pair(pair)
    return [
        [
            date_text(each),
            f"{place}: {each.runs[0].path.stem}" if by_run else str(len(each.runs)),
            *(hits.text(each), accuracy.text(each), percent(each.rejection), distinct.text(each)),
            *(models_text(each), marks_text(each)),
        ]
        for place, each in enumerate(sessions, start=1)
    ]


def tick_texts(sessions: Sequence[Session], by_run: bool, most: int) -> list[tuple[int, str]]:
    """At most so many places from 1. Runs are numbered; days lose a year that they all share."""
    one_year = len({each.date.year for each in sessions if each.date}) < 2
    texts = [
        str(place) if by_run else date_text(each)[5 * (one_year and bool(each.date)) :]
        for place, each in enumerate(sessions, start=1)
    ]
    most = most * 2 if by_run else most if one_year else most // 2
    return list(enumerate(texts, start=1))[:: -(-len(texts) // most) or 1]


def axis_text(sessions: Sequence[Session], by_run: bool) -> str:
    years = {each.date.year for each in sessions if each.date}
    if by_run:
        return "Run, as numbered in the table"
    return f"Session (month-day, {years.pop()})" if len(years) == 1 else "Session"
