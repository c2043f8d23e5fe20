"""Joins a protocol's prompts to the bar. All that the bar is told is a change, and so is logged."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.control.bar_trial import BAR
from bcigui.decoders.model import Model
from bcigui.experiment.feedback.bar_feedback import BarFeedback, Stage
from bcigui.experiment.runs.cueing import Prompt
from bcigui.loop.bar_beliefs import model_names, threshold_for
from bcigui.loop.changes import SetFeedback, Tune
from bcigui.loop.loop import Loop
from bcigui.recordings.trials import is_rest

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol


def why_no_trials(protocol: Protocol, model: Model | None) -> str | None:
    """Rest needs no place in the model, as it only asks that the bar stay short of its ends."""
    if model is None:
        return "Feedback trials need a model. Train one, or use a ready-made one."
    known = model_names(model, protocol.tasks)
    if lacking := [task for task in protocol.tasks if task not in known and not is_rest(task)]:
        return (
            f"The model knows {listed(model.tasks)}, so it has no feedback for "
            f"{listed(lacking)}. Choose another protocol or model."
        )
    return None


class Practice:
    """One run of feedback trials. Afterwards the earlier feedback is in use again."""

    def __init__(self, loop: Loop, protocol: Protocol) -> None:
        self._loop, self._cue_seconds = loop, protocol.cue_seconds
        self._earlier = loop.feedback.chosen
        self._discarded: list[int] = []
        assert loop.taught
        plan = {
            "tasks": protocol.tasks,
            "seconds": protocol.task_seconds,
            "gather_seconds": protocol.gather_seconds,
            "threshold": protocol.threshold or threshold_for(loop.taught),
            "wording": asdict(protocol.wording),
        }
        loop.apply(SetFeedback(BAR))
        self._tune("stage", {})
        loop.feedback.call(lambda each: each.start())  # the last run's tasks may have been others
        self._tune("plan", plan)

    def issued(self, prompt: Prompt) -> None:
        self._tune("stage", asdict(Stage(prompt.showing.value, prompt.serial, prompt.task)))

    def painted(self, prompt: Prompt, time: float) -> None:
        if prompt.task:
            start = max(time + self._cue_seconds, self._loop.time)
            stage = Stage(prompt.showing.value, prompt.serial, prompt.task, start)
            self._tune("stage", asdict(stage))

    def is_over(self, prompt: Prompt) -> bool:
        bar = self._loop.feedback.all.get(BAR)
        return isinstance(bar, BarFeedback) and bar.is_over(prompt.serial)

    def discard(self, prompt: Prompt) -> None:
        self._discarded.append(prompt.serial)
        self._tune("discarded", self._discarded)

    def end(self) -> None:
        self._tune("stage", {})

    def hand_back(self) -> None:
        """Once the recording is closed, so that a replay ends on the score."""
        if self._loop.feedback.chosen == BAR:
            try:
                self._loop.apply(SetFeedback(self._earlier))
            except BciguiError:  # a plug-in that has failed since
                self._loop.apply(SetFeedback(""))

    def _tune(self, name: str, value: object) -> None:
        self._loop.apply(Tune(BAR, name, value))
