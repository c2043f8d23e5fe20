"""How far apart tasks lie, free of the bias that makes any two small samples differ.

With x the mean features of a trial, each divided by its deviation within trials,

    D²(a, b) = mean of xᵢ·xⱼ over i ≠ j in a + the same in b - 2 · mean of a · mean of b.

No trial meets itself, so its noise adds nothing on average: D² scatters about 0 for identical
tasks, and fewer trials only widen that scatter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from bcigui.common.arrays import Floats

FEWEST_TRIALS = 3
"""Of each task: two to compare, and one to leave out."""
_LEAST_FREEDOM = 8


Pair = tuple[str, str]


@dataclass(frozen=True)
class Distinctness:
    """D², and its variance by the jackknife. That of all tasks is the mean of its `pairs`."""

    value: float
    variance: float
    trials: int
    pairs: dict[Pair, "Distinctness"] = field(default_factory=dict)


def distinctness(trials: Sequence[tuple[str, Floats]]) -> Distinctness | None:
    """Each trial is its task and its (windows, features). None unless two tasks have enough."""
    by_task: dict[str, list[Floats]] = {}
    for task, windows in sorted(trials, key=lambda trial: trial[0]):
        by_task.setdefault(task, []).append(windows)
    by_task = {task: each for task, each in by_task.items() if len(each) >= FEWEST_TRIALS}
    every = [windows for each in by_task.values() for windows in each]
    freedom = sum(len(windows) - 1 for windows in every)
    if len(by_task) < 2 or freedom < _LEAST_FREEDOM:
        return None
    # A spread between trials would be small just when luck puts the tasks apart. The 2 makes up
    # for dividing by an estimate.
    spread = np.sqrt(np.sum([len(w) * w.var(axis=0) for w in every], axis=0) / (freedom - 2))
    scale = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-9)
    groups = [np.array([w.mean(axis=0) for w in each]) * scale for each in by_task.values()]
    pairs = {
        (first, second): _measured([one, other])
        for (first, one), (second, other) in combinations(zip(by_task, groups, strict=True), 2)
    }
    return replace(_measured(groups), pairs=pairs)


def _measured(groups: Sequence[Floats]) -> Distinctness:
    variance = 0.0
    for number, group in enumerate(groups):
        before, after = groups[:number], groups[number + 1 :]
        less_one = (np.delete(group, trial, axis=0) for trial in range(len(group)))
        values = [_squared_distances([*before, each, *after]).mean() for each in less_one]
        variance += (len(group) - 1) * float(np.var(values))
    return Distinctness(float(_squared_distances(groups).mean()), variance, sum(map(len, groups)))


def _squared_distances(groups: Sequence[Floats]) -> Floats:
    means = np.array([group.mean(axis=0) for group in groups])
    luck = np.array([group.var(axis=0, ddof=1).sum() / len(group) for group in groups])
    first, second = np.triu_indices(len(groups), 1)
    return np.asarray(
        ((means[first] - means[second]) ** 2).sum(axis=1) - luck[first] - luck[second]
    )
