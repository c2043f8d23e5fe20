"""The space in which both levels work: a few axes, about a centre that follows the run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.common.storable import Storable
from bcigui.decoders.cvt import class_means
from bcigui.decoders.hierarchy.band_powers import log_powers, spatial_filters
from bcigui.decoders.sessions import Session
from bcigui.features.frames import BEAT, BEATS_A_SECOND, Frames

_SHRINKAGE = 0.7
_BETWEEN_TASKS = 0.5  # the length of those axes, so that clusters form along the first
_FIRST_MEMORY_SECONDS = 45
_LONGEST_MEMORY_SECONDS = 180
_OFFSET_RIDGE = 1e-3


@dataclass(eq=False)
class TaskSpace(Storable, kind="task-space"):
    """The first axis leads from rest to control, and the others lie between the tasks."""

    since = 2
    filters_: Floats = field(init=False)
    axes_: Floats = field(init=False)
    centre_: Floats = field(init=False)
    """That of an average training run. A new run starts from it."""
    places_: Floats = field(init=False)
    """(tasks, axes): where each task lies, seen from the centre."""
    shares_: Floats = field(init=False)
    """Of each task in the training."""

    def fit_transform(self, sessions: Sequence[Session], rest: int) -> tuple[Self, list[Floats]]:
        """Itself, and each session's points about its own run's centre. All frames are beats."""
        windows = [window for each in sessions for window in each.frames.window]
        known = np.concatenate([each.cues.counts for each in sessions])
        labels = np.concatenate([each.cues.task for each in sessions])[known]
        files = np.concatenate([np.full(len(each.frames), each.file) for each in sessions])
        self.filters_ = spatial_filters([windows[n] for n in np.flatnonzero(known)], labels)
        features = log_powers(windows, self.filters_)
        mean = features[known].mean(axis=0)
        features -= mean
        features -= _run_offsets(features[known], labels, files[known], files.max() + 1)[files]
        self.axes_ = _axes(features[known], labels, rest)
        points = features @ self.axes_
        self.centre_, self.places_ = mean @ self.axes_, class_means(points[known], labels)
        self.shares_ = np.bincount(labels) / len(labels)
        return self, np.split(points, np.cumsum([len(each.frames) for each in sessions])[:-1])


class Averaging:
    """The mean of the points of the last `beats` beats; of fewer at first or after an artefact."""

    def __init__(self, beats: int) -> None:
        self._span = beats * BEAT
        self._recent: list[tuple[int, Floats]] = []

    def push(self, step: int, point: Floats) -> Floats:
        self._recent = [each for each in self._recent if each[0] > step - self._span]
        self._recent.append((step, point))
        return np.add.reduce([each for _, each in self._recent]) / len(self._recent)


class PointStream:
    """Turns the frames on the beat into averaged points, and follows the run's centre."""

    def __init__(self, space: TaskSpace, beats: int) -> None:
        self._space = space
        self._averaging = Averaging(beats)
        self._centre = space.centre_
        self._memory: float = _FIRST_MEMORY_SECONDS

    def push(self, frames: Frames) -> Floats:
        space = self._space
        points = rowwise_product(log_powers(list(frames.window), space.filters_), space.axes_)
        for row, step in enumerate(frames.step.tolist()):
            point = points[row] - self._centre
            points[row] = self._averaging.push(step, point)
            self._memory = min(self._memory + 1 / BEATS_A_SECOND, _LONGEST_MEMORY_SECONDS)
            unexplained = point - self._expected(points[row])
            self._centre = self._centre + unexplained / (BEATS_A_SECOND * self._memory)
        return points

    def _expected(self, point: Floats) -> Floats:
        """The place of the likely task. A plain mean would take a long rest for the centre."""
        places = self._space.places_
        distances = ((point - places) ** 2).sum(axis=1)
        weights = self._space.shares_ * np.exp((distances.min() - distances) / 2)
        return weights @ places / weights.sum()


def _run_offsets(features: Floats, labels: Ints, files: Ints, file_count: int) -> Floats:
    """(files, features): what sets a run apart, beyond the tasks that it happens to hold.

    A run of rest alone thus stays rest. What could be either task or run is left to the task.
    """
    in_file = np.eye(file_count)[files]
    design = in_file - class_means(in_file, labels)[labels]
    gram = design.T @ design + _OFFSET_RIDGE * np.eye(file_count)
    offsets = np.linalg.solve(gram, design.T @ features)
    return offsets - in_file.mean(axis=0) @ offsets


def _axes(features: Floats, labels: Ints, rest: int) -> Floats:
    """(features, tasks - 1): shrunk discriminants, scaled by their noise."""
    means = class_means(features, labels)
    residuals = features - means[labels]
    noise = residuals.T @ residuals / len(residuals)
    level = np.trace(noise) / len(noise) + 1e-12
    noise = (1 - _SHRINKAGE) * noise + _SHRINKAGE * level * np.eye(len(noise))
    tasks = np.delete(means, rest, axis=0)
    control = tasks.mean(axis=0)
    between = np.linalg.svd(tasks - control, full_matrices=False)[2][: len(tasks) - 1]
    axes = np.linalg.solve(noise, np.vstack([control - means[rest], between]).T)
    axes /= (residuals @ axes).std(axis=0) + 1e-12
    axes[:, 1:] *= _BETWEEN_TASKS
    return axes
