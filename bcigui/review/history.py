"""A subject's runs in one fixed space, the model's: where each task lay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, portion, silent
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.refit import open_training_file
from bcigui.evaluation.wording import clock_text
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.review.review import Review, review_recording

_PARTS = 4
_FEWEST_PATTERNS = 8


@dataclass(frozen=True, eq=False)
class Period:
    """A run, a session, or a part of a run."""

    name: str
    path: Path
    points: Floats
    """Its cued patterns in the intentional space."""
    tasks: Ints
    started: datetime | None

    @property
    def session(self) -> date | Path:
        """Its day, or if its file states none, its folder."""
        return self.started.date() if self.started else self.path.parent

    def cloud(self, task: int, axes: Sequence[int]) -> tuple[Floats, Floats] | None:
        """The centre and covariance of a task."""
        points = self.points[self.tasks == task][:, list(axes)]
        if len(points) < _FEWEST_PATTERNS:
            return None
        return points.mean(axis=0), np.atleast_2d(np.cov(points, rowvar=False))


@dataclass(frozen=True, eq=False)
class History:
    """The runs of one subject that could be scored, oldest first and then by their paths."""

    runs: list[Period]
    problems: list[str]
    """Why some runs are not among them."""

    def sessions(self) -> list[Period]:
        return [_joined(list(runs)) for _, runs in groupby(self.runs, lambda run: run.session)]


def history_of(
    review: Review,
    others: Sequence[Path] = (),
    progress: Progress = silent,
    read: Callable[[Path], Recording] = read_recording,
) -> History:
    """The model's training runs, this one, and `others`."""
    model, here = review.model, review.recording.path.absolute()

    def open_other(path: Path) -> CuedRecording:
        recording = read(path)
        return CuedRecording(
            recording, model.mapping_for(recording) if review.at_rest else review.mapping
        )

    known = {here, *(Path(file.path) for file in model.training_files)}
    openers = [
        *(partial(open_training_file, model, each, here.parent) for each in model.training_files),
        *(partial(open_other, path) for path in others if path.absolute() not in known),
    ]
    runs = {review.recording.fingerprint: _whole(review)} if review.scores else {}
    problems = []
    for number, opener in enumerate(openers):
        part = portion(progress, number / len(openers), (number + 1) / len(openers))
        try:
            item = opener()
            if item.recording.events and item.recording.fingerprint not in runs:
                other = review_recording(model, item.recording, item.mapping, part)
                if other.scores is None:
                    raise BciguiError(other.warnings[0])
                runs[item.recording.fingerprint] = _whole(other)
        except BciguiError as error:
            problems.append(str(error))
    ordered = sorted(runs.values(), key=lambda run: (run.started or datetime.max, run.path))
    return History(ordered, problems)


def parts_of(review: Review) -> list[Period]:
    """The run's four quarters, to show drift within it."""
    edges = np.linspace(0, review.recording.duration, _PARTS + 1)
    return [
        _period(review, f"{clock_text(start)}–{clock_text(stop)}", review.between(start, stop))
        for start, stop in pairwise(edges)
    ]


def outline(centre: Floats, covariance: Floats, height: float) -> tuple[Floats, Floats]:
    """A centre and the curve one SD around it. With one axis, a bar at `height`."""
    if len(centre) == 1:
        ends = centre + np.sqrt(covariance[0]) * [-1, 1]
        return np.append(centre, height), np.column_stack([ends, [height, height]])
    variances, axes = np.linalg.eigh(covariance)
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return centre, centre + (circle * np.sqrt(np.maximum(variances, 0))) @ axes.T


def _whole(review: Review) -> Period:
    return _period(review, review.recording.path.stem, np.ones(len(review.time), bool))


def _period(review: Review, name: str, rows: Bools) -> Period:
    shown, path = rows & review.usable & ~review.spoiled, review.recording.path.absolute()
    points, tasks = review.decoded.intentional[shown], review.cues.task[shown]
    return Period(name, path, points, tasks, review.recording.started)


def _joined(runs: list[Period]) -> Period:
    first = runs[0]
    return Period(
        str(first.session.name if isinstance(first.session, Path) else first.session),
        first.path.parent,
        np.concatenate([run.points for run in runs]),
        np.concatenate([run.tasks for run in runs]),
        first.started,
    )
