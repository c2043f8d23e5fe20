"""Calls the feedbacks of a loop, so that one that fails harms nothing else."""

import json
from collections.abc import Callable
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.loop.changes import Tune
from bcigui.loop.feedback import FEEDBACK, Feedback


class FeedbackHost:
    """Only the chosen one moves. The others keep their settings, and follow the models."""

    def __init__(self) -> None:
        self.chosen = ""
        self.all: dict[str, Feedback] = {}
        self.failures: dict[str, str] = {}
        """Why each that is no longer among them was dropped."""
        self._given: dict[str, Any] = {}

    @property
    def active(self) -> Feedback | None:
        return self.all.get(self.chosen)

    def add(self, name: str) -> None:
        """Raises PluginError if there is none of that name, or it cannot be loaded."""
        if name not in self.all:
            kind = FEEDBACK.load(name)
            self.failures.pop(name, None)
            try:
                self.all[name] = kind()
                vars(self.all[name]).update(self._given)
                self.all[name].start()
                json.dumps(self.all[name].settings)
            except (Exception, SystemExit) as error:
                self._drop(name, error)

    def choose(self, name: str) -> None:
        if name and name not in self.all:
            self.add(name)
        elif name != self.chosen:
            self.call(lambda each: each.start(), name)
        self.chosen = name

    def give(self, **attributes: Any) -> None:
        """To all of them, and to those that are added later."""
        self._given |= attributes
        for each in self.all.values():
            vars(each).update(attributes)

    def use(self, model: Model | None, second_model: Model | None) -> None:
        self.give(model=model, second_model=second_model)
        for name in list(self.all):
            self.call(lambda each: each.changed(), name)

    def tune(self, change: Tune) -> None:
        """A value that the feedback refuses, with a BciguiError, changes nothing."""
        self.add(change.feedback)
        if feedback := self.all.get(change.feedback):
            before = feedback.settings
            # As the log will give it back, so that a replay sees the same.
            feedback.settings = before | {change.name: json.loads(json.dumps(change.value))}
            try:
                feedback.changed()
            except BciguiError:
                feedback.settings = before
                raise
            except (Exception, SystemExit) as error:
                self._drop(change.feedback, error)

    def tunings(self) -> list[Tune]:
        """The changes that give fresh feedbacks the settings of these."""
        return [
            Tune(name, setting, value)
            for name, feedback in self.all.items()
            for setting, value in feedback.settings.items()
        ]

    def call(self, action: Callable[[Feedback], Any], name: str | None = None) -> Any:
        """On the chosen one, unless another is named. None if it is not there, or fails."""
        name = self.chosen if name is None else name
        if feedback := self.all.get(name):
            try:
                return action(feedback)
            except (Exception, SystemExit) as error:
                self._drop(name, error)
        return None

    def _drop(self, name: str, error: BaseException) -> None:
        self.all.pop(name, None)
        self.failures[name] = FEEDBACK.blame(name, error)
