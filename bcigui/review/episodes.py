"""The stretches and moments of a review that are worth a look, and filters over them."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints, runs
from bcigui.common.columns import Columns
from bcigui.decoders.transitions import Transition
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.review.review import Review

_FEWEST_INCONSISTENT = 4  # patterns; a shorter disagreement is only a crossing of the border


class Kind(IntEnum):
    """Why an episode is listed. The first three are stretches, and the rest are transitions."""

    ERROR = 0
    INCONSISTENT = 1
    ARTEFACT = 2
    UNINTENTIONAL = 3
    INTENTIONAL = 4
    WITHIN = 5


KIND_NAMES = ("Error", "Inconsistent", "Artefact", "Unintentional", "Intentional", "Within class")
STRETCH_KINDS = (Kind.ERROR, Kind.INCONSISTENT, Kind.ARTEFACT)
TRANSITION_KINDS = (Kind.UNINTENTIONAL, Kind.INTENTIONAL, Kind.WITHIN)


@dataclass(frozen=True, eq=False)
class Episodes(Columns):
    """A table with one row for each stretch or moment. `seconds` is 0 for a moment.

    `first` and `end` are rows of the review; the rest is as at the middle pattern.
    """

    kind: Ints
    first: Ints
    end: Ints
    time: Floats
    seconds: Floats
    trial: Ints
    cue: Ints
    label: Ints
    spoiled: Bools

    def rows(self, count: int) -> Bools:
        """The patterns that lie in any of them."""
        edges = np.bincount(self.first, minlength=count + 1) - np.bincount(
            self.end, None, count + 1
        )
        return np.cumsum(edges)[:count] > 0


@dataclass(frozen=True)
class Filter:
    """Which episodes and patterns are shown. None lets everything pass."""

    task: int | None = None
    trial: int | None = None
    spoiled: bool | None = None
    kinds: tuple[Kind, ...] | None = None

    def episodes(self, episodes: Episodes) -> Episodes:
        passing = self._passing(episodes.cue, episodes.trial, episodes.spoiled)
        return episodes[passing & np.isin(episodes.kind, self.kinds or tuple(Kind))]

    def patterns(self, review: Review, episodes: Episodes) -> Bools:
        """A mask of the review's patterns. With `kinds`, only those inside such episodes pass."""
        passing = self._passing(review.cues.task, review.cues.trial, review.spoiled)
        return passing & self.episodes(episodes).rows(len(passing)) if self.kinds else passing

    def _passing(self, task: Ints, trial: Ints, spoiled: Bools) -> Bools:
        passing = np.ones(len(task), dtype=bool)
        for wanted, values in ((self.task, task), (self.trial, trial), (self.spoiled, spoiled)):
            if wanted is not None:
                passing &= values == wanted
        return passing


def find_episodes(review: Review) -> Episodes:
    """In the order of time. None reaches over the end of a trial."""
    trial, found = review.cues.trial, []
    for kind, rows, least in (
        (Kind.ERROR, review.wrong, 1),
        (Kind.INCONSISTENT, review.inconsistent, _FEWEST_INCONSISTENT),
        (Kind.ARTEFACT, review.spoiled, 1),
    ):
        spans = runs(np.where(rows, trial, -2))
        found += [(a, b, int(kind)) for a, b in spans if rows[a] and b - a >= least]
    for kind in TRANSITION_KINDS:
        moments = np.flatnonzero(review.decoded.transition == Transition[kind.name])
        found += [(row, row + 1, int(kind)) for row in moments.tolist()]
    first, end, kinds = np.array(sorted(found), dtype=int).reshape(-1, 3).T
    middle, spoiled_so_far = (first + end) // 2, np.append(0, np.cumsum(review.spoiled))
    return Episodes(
        kind=kinds,
        first=first,
        end=end,
        time=review.time[first],
        seconds=np.where(np.isin(kinds, STRETCH_KINDS), (end - first) / PATTERN_RATE, 0.0),
        trial=trial[middle],
        cue=review.cues.task[middle],
        label=review.label[middle],
        spoiled=spoiled_so_far[end] > spoiled_so_far[first],
    )


def episode_table(review: Review, episodes: Episodes) -> dict[str, list[Any]]:
    """Columns for a CSV file, with names for numbers and trials counted from 1."""
    names = review.model.label_names
    return {
        "time": episodes.time.tolist(),
        "seconds": episodes.seconds.tolist(),
        "kind": [KIND_NAMES[kind].lower() for kind in episodes.kind],
        "trial": [number + 1 if number >= 0 else None for number in episodes.trial.tolist()],
        "cue": [names[task] if task >= 0 else "" for task in episodes.cue],
        "decision": [names[label] for label in episodes.label],
        "artefact": episodes.spoiled.astype(int).tolist(),
    }
