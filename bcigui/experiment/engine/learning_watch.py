"""Tells the model that was chosen from what has come of it, for the engine's reports."""

from pathlib import Path

from bcigui.decoders.model import Model
from bcigui.experiment.rigs.rig import Rig
from bcigui.experiment.snapshot import LearningView
from bcigui.loop.changes import Change, SetModel, TrialOver
from bcigui.loop.loop import Listener


class LearningWatch(Listener):
    """A run starts by setting the taught model. To the window that is still the chosen one."""

    _carried: Model | None
    _spoiled: int
    _runs: dict[Path, None]

    def __init__(self, rig: Rig) -> None:
        self._rig, self._loop = rig, rig.loop
        self._choose(SetModel(rig.loop.model))
        self._taught, self._lessons = rig.loop.taught, rig.loop.lessons
        rig.loop.listeners.append(self)

    def chosen(self) -> SetModel:
        """The change itself if possible, since it has the model's file at hand."""
        model = self._loop.model
        known = model is self._chosen.model or (model and model is self._carried)
        return self._chosen if known else SetModel(model)

    def view(self) -> LearningView:
        loop = self._loop
        look = loop.first_look
        compared = (True, look.unlikeness) if look else (False, None)
        return LearningView(
            loop.learning, loop.lessons, self._spoiled, tuple(self._runs), *compared
        )

    def changed(self, change: Change) -> None:
        loop, conductor = self._loop, self._rig.conductor
        if type(change) is SetModel:
            if conductor and change.model and change.model is self._taught:
                self._carried = change.model
            else:
                self._choose(change)
        elif isinstance(change, TrialOver) and loop.learning and loop.taught is not self._taught:
            if loop.lessons == self._lessons:
                self._spoiled += 1
            elif conductor and conductor.recorder:
                self._runs[conductor.recorder.file.path] = None
        self._taught, self._lessons = loop.taught, loop.lessons

    def restarted(self) -> None:
        """A replay may have jumped to a saved state, so its trials are counted afresh."""
        loop = self._loop
        if self._rig.conductor is None:
            self._taught, self._lessons = loop.taught, loop.lessons
            met = _trials_met(loop.taught) - _trials_met(loop.model)
            self._spoiled = (met - loop.lessons) * loop.learning

    def _choose(self, change: SetModel) -> None:
        self._chosen, self._spoiled = change, 0
        self._carried = None
        self._runs = {}


def _trials_met(model: Model | None) -> int:
    return int(model.trials.counts.sum()) if model and model.trials else 0
