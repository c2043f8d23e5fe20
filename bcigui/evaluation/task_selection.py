"""Which mental tasks suit a subject (Le Pavec and Clerc 2008)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints, squared_distances
from bcigui.common.columns import Columns
from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.common.text import listed
from bcigui.decoders.svm import fit_machine, gaussian_kernel, kernel_width
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.five_bands import five_band_features
from bcigui.recordings.recording import WINDOW_SECONDS
from bcigui.recordings.trials import rest_number

_RESAMPLES = 1000
_MOST_PATTERNS_A_TASK = 500


@dataclass(frozen=True)
class TaskSet:
    """A pair or triple of tasks, and how well the subject's EEG tells them apart."""

    tasks: tuple[str, ...]
    performance: float
    """Of a pair, the paper's measure; of three tasks, the mean over their pairs. Chance is 0.5."""
    interval: tuple[float, float] | None
    chance_of_being_best: float | None
    """The share of resamplings of the trials in which it ranks first."""


@dataclass(frozen=True, eq=False)
class TaskSelection:
    """The outcome of telling each task from each other one. The diagonals are NaN."""

    tasks: tuple[str, ...]
    recognition: Floats
    """[x, y]: the share of x's patterns that are called x, when x is told from y."""
    resampled: Floats | None
    """The same for each resampling of the trials. None with one test trial a task."""
    warnings: list[str]

    @property
    def errors(self) -> Floats:
        """[x, y]: the share of the patterns called x that are y's, were both equally common."""
        return 1 - _precision(self.recognition)

    def performance(self, weight: float) -> Floats:
        return performance(self.recognition, weight)

    def ranking(self, size: int, weight: float) -> list[TaskSet]:
        """The sets of this many tasks, the best first. `weight` is the paper's λ."""
        sets = list(combinations(range(len(self.tasks)), size))
        if not sets:
            return []

        def merits(recognition: Floats) -> Floats:
            table = performance(recognition, weight)
            return np.stack(
                [
                    np.mean([table[..., x, y] for x, y in combinations(each, 2)], axis=0)
                    for each in sets
                ],
                axis=-1,
            )

        resampled = None if self.resampled is None else merits(self.resampled)
        ranked = []
        for number, merit in enumerate(merits(self.recognition).tolist()):
            interval = chance = None
            if resampled is not None:
                low, high = np.percentile(resampled[:, number], [2.5, 97.5]).tolist()
                firsts = resampled == resampled.max(axis=1, keepdims=True)
                interval, chance = (
                    (low, high),
                    float((firsts[:, number] / firsts.sum(axis=1)).mean()),
                )
            ranked.append(
                TaskSet(tuple(self.tasks[n] for n in sets[number]), merit, interval, chance)
            )
        return sorted(ranked, key=lambda each: -each.performance)


def performance(recognition: Floats, weight: float) -> Floats:
    """λ (p/n + q/n) / 2 + (1 - λ) (p/r + q/s) / 2, for every pair."""
    mixed = weight * recognition + (1 - weight) * _precision(recognition)
    return (mixed + mixed.swapaxes(-1, -2)) / 2


def select_tasks(
    training: TrainingSet, last_trial_only: bool = False, progress: Progress = silent
) -> TaskSelection:
    """Each trial is left out in turn, or as in the paper only each task's last."""
    rest = rest_number(training.tasks)
    numbers = [n for n in range(len(training.tasks)) if n != rest or len(training.tasks) == 2]
    names = tuple(training.tasks[number] for number in numbers)
    patterns = [_Patterns.of(training, number) for number in numbers]
    for name, each in zip(names, patterns, strict=True):
        if len(set(each.trial)) < 2:
            raise BciguiError(
                f"'{name}' has only one trial, so none can be held out to test on. "
                "Record at least two of each task, and better six."
            )

    random = np.random.default_rng(0)
    # A task's trials are resampled once for all its pairs, so that the pairs can be compared.
    draws = [
        random.multinomial(n, np.full(n, 1 / n), _RESAMPLES)
        for n in (len(set(p.trial)) for p in patterns)
    ]
    recognition = np.full((len(names), len(names)), np.nan)
    resampled = np.full((_RESAMPLES, *recognition.shape), np.nan)
    pairs, confounded = list(combinations(range(len(names)), 2)), []
    for done, (x, y) in enumerate(pairs):
        training.watch(progress, done / len(pairs), f"Telling {names[x]} from {names[y]}")
        outcomes = _test_pair(patterns[x], patterns[y], last_trial_only, training)
        for own, other, (hits, counts) in ((x, y, outcomes[0]), (y, x, outcomes[1])):
            recognition[own, other] = hits.sum() / counts.sum()
            if not last_trial_only:
                resampled[:, own, other] = (draws[own] @ hits) / (draws[own] @ counts)
        if not set(patterns[x].file) & set(patterns[y].file):
            confounded.append(f"{names[x]}/{names[y]}")
    warning = (
        f"No recording holds both tasks of {listed(confounded, 6)}, so these may be told apart by "
        "their recordings and not by the tasks. Confirm them in one run."
    )
    return TaskSelection(
        names, recognition, None if last_trial_only else resampled, [warning] * bool(confounded)
    )


@dataclass(frozen=True, eq=False)
class _Patterns(Columns):
    """One task's five-band features, thinned, with where each came from."""

    features: Floats
    file: Ints
    trial: Ints
    """Unique over the files, and rising with time."""
    time: Floats
    excluded: Bools
    """By the operator. Such a pattern is tested on, and not trained on."""

    @classmethod
    def of(cls, training: TrainingSet, task: int) -> "_Patterns":
        table = training.layout.frequencies if training.layout.is_table else None
        parts = [
            (whole[rows], ~pruned.frames.valid[rows])
            for whole, pruned in zip(training.unpruned.sessions, training.sessions, strict=True)
            for rows in [whole.labelled_beats & (whole.cues.task == task)]
        ]
        patterns = cls.join(
            [
                cls(
                    five_band_features(part.frames, table),
                    files,
                    (files << 32) + part.cues.trial,
                    part.frames.time,
                    excluded,
                )
                for part, excluded in parts
                if len(files := np.full(len(part.frames), part.file, dtype=np.int64))
            ]
        )
        return patterns[:: -(-len(patterns) // _MOST_PATTERNS_A_TASK)]


def _test_pair(
    first: _Patterns, second: _Patterns, last_only: bool, training: TrainingSet
) -> list[tuple[Ints, Ints]]:
    """For each of the two tasks: the correct patterns of each tested trial, and their number."""
    both = _Patterns.join([first, second])
    is_first = np.arange(len(both)) < len(first)
    distances = squared_distances(both.features, both.features)
    rounds = (
        [[first.trial[-1], second.trial[-1]]] if last_only else [[t] for t in np.unique(both.trial)]
    )
    right, tested = np.zeros((2, len(both)), dtype=bool)
    for trials in rounds:
        training.checkpoint()
        held = np.isin(both.trial, trials)
        kept = ~_near(both, trials)
        if len(set(is_first[kept & ~both.excluded])) == 2:
            kept &= ~both.excluded
        among = distances[np.ix_(kept, kept)]
        width = kernel_width(among)
        weights, offset = fit_machine(gaussian_kernel(among, width), is_first[kept])
        calls = gaussian_kernel(distances[np.ix_(held, kept)], width) @ weights + offset > 0
        right[held], tested[held] = calls == is_first[held], True
    outcomes: list[tuple[Ints, Ints]] = []
    for side in (is_first & tested, ~is_first & tested):
        trial = np.unique(both.trial[side], return_inverse=True)[1]
        outcomes.append((np.bincount(trial, right[side]).astype(int), np.bincount(trial)))
    return outcomes


def _near(patterns: _Patterns, trials: list[int]) -> Bools:
    """These trials, and whatever shares samples with them."""
    near = np.zeros(len(patterns), dtype=bool)
    for trial in trials:
        own = patterns[patterns.trial == trial]
        within = (patterns.time > own.time[0] - WINDOW_SECONDS) & (
            patterns.time < own.time[-1] + WINDOW_SECONDS
        )
        near |= within & (patterns.file == own.file[0])
    return near


def _precision(recognition: Floats) -> Floats:
    """p/r. A task that is never called is given that of guessing."""
    called = recognition + 1 - recognition.swapaxes(-1, -2)
    return np.where(called == 0, 0.5, recognition / np.maximum(called, 1e-12))
