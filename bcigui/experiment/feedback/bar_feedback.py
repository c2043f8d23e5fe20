"""Feedback trials: a bar that starts from neutral, and ends as a hit, a miss or a time-out."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.control.bar_thresholds import EndedTrial, Suggestion, suggest_thresholds
from bcigui.control.bar_trial import BAR, BarRule, BarTrial
from bcigui.control.subject_words import Wording
from bcigui.loop.bar_beliefs import model_names, trial_belief
from bcigui.loop.changes import Tune
from bcigui.loop.decision import Decision
from bcigui.loop.feedback import Feedback
from bcigui.recordings.outcomes import TrialOutcome
from bcigui.scoring.hit_rate import HitRate, hit_rate

_LONGEST_SILENCE = 0.8  # seconds; no decoder is slower than two decisions a second
_EASING_SECONDS = 0.12  # decisions come four times a second, and the bar should not jump


@dataclass(frozen=True)
class Stage:
    """The protocol's prompt, as the feedback is told of it."""

    showing: str = ""
    """The value of a `Showing`, or '' outside a run."""
    serial: int = 0
    task: str | None = None
    start: float | None = None
    """When the bar begins to move. It is known once the cue has been painted."""


@dataclass(frozen=True)
class BarScene:
    """The bar at one moment, and the run so far."""

    rule: BarRule
    stage: Stage
    cued: str | None
    """The task of the present trial, also while its result is shown."""
    moving: bool
    reach: Mapping[str, float]
    """How much of the way to each task's threshold the bar has gone."""
    result: TrialOutcome | None
    """Of the present trial. None while it runs, or if it was broken off."""
    outcomes: tuple[TrialOutcome, ...]
    broken_off: int
    score: HitRate | None
    suggestion: Suggestion | None
    wording: Wording
    discarded: int = 0


def set_thresholds(thresholds: Mapping[str, float]) -> Tune:
    """A task that is left out has the protocol's."""
    return Tune(BAR, "thresholds", dict(thresholds))


def set_help(share: float) -> Tune:
    return Tune(BAR, "help", share)


class BarFeedback(Feedback):
    """The protocol's prompts reach it as the setting `stage`, so a replay shows them too."""

    view = "bcigui.ui.drawing.bar_view:BarView"

    def __init__(self) -> None:
        super().__init__()
        self.settings |= {"plan": {}, "thresholds": {}, "help": 0.0, "stage": {}, "discarded": []}
        self._trial: BarTrial | None = None
        self._result: TrialOutcome | None = None
        self._cued: str | None = None
        self._reach: dict[str, float] = {}

    def start(self) -> None:
        self._model = self.model
        self._stage = Stage()
        self._ended: dict[int, EndedTrial] = {}
        self._broken_off = 0
        self._clear()
        self.changed()

    def changed(self) -> None:
        """The run goes on, and new thresholds hold at once."""
        rule, stage = BarRule.from_settings(self.settings), self._read_stage()
        if self._model and not self.model:  # as when the subject changes
            self.settings |= {"thresholds": {}, "help": 0.0}
            self.start()
            return
        if self.model is not self._model:
            self._model = self.model
            self.halt()
        self._rule, self._names = rule, model_names(self.model, rule.tasks) if self.model else {}
        if stage != self._stage:
            self._enter(stage)
        for serial in self.settings["discarded"]:
            self._ended.pop(serial, None)
        self._sum_up()

    def settings_for_new_run(self) -> dict[str, Any]:
        return {
            name: new for name, new in (("stage", {}), ("discarded", [])) if self.settings[name]
        }

    def is_over(self, serial: int) -> bool:
        """Whether the trial of this prompt has ended, or was broken off."""
        return self._stage.serial == serial and self._stage.start is not None and not self._trial

    def halt(self) -> None:
        """An interrupted trial does not count."""
        if self._trial:
            self._broken_off += 1
            self._clear()

    def decide(self, decision: Decision) -> None:
        if not (trial := self._trial):
            return
        if trial.silence_until(decision.time) > _LONGEST_SILENCE:  # it began during a hold
            self.halt()
            return
        self._moving = decision.time >= trial.start
        outcome = trial.take(decision.time, trial_belief(decision, self._names), self._rule)
        if outcome:
            self._reach = self._way_gone(trial)
            self._trial, self._result, self._moving = None, outcome, False
            thresholds, serial = self._rule.thresholds, self._stage.serial
            self._ended[serial] = EndedTrial(outcome, trial.mean_belief, trial.peak)
            self._sum_up()
            details = asdict(outcome) | {"thresholds": thresholds, "serial": serial}
            self.log(decision.time, "trial", details)

    def step(self, seconds: float) -> None:
        if self._trial:
            share, shown = -math.expm1(-seconds / _EASING_SECONDS), self._reach
            self._reach = {
                task: shown.get(task, 0.0) + share * (gone - shown.get(task, 0.0))
                for task, gone in self._way_gone(self._trial).items()
            }

    def scene(self) -> BarScene:
        return BarScene(
            self._rule,
            self._stage,
            self._cued,
            self._moving,
            self._reach,
            self._result,
            self._outcomes,
            self._broken_off,
            self._score,
            self._suggestion,
            Wording(**self.settings["plan"].get("wording", {})),
            len(self.settings["discarded"]),
        )

    def _read_stage(self) -> Stage:
        try:
            return Stage(**self.settings["stage"])
        except TypeError as error:
            raise BciguiError(f"The bar's stage cannot be used ({error}).") from error

    def _clear(self) -> None:
        self._trial = None
        self._result = None
        self._cued = None
        self._reach = {}
        self._moving = False

    def _enter(self, stage: Stage) -> None:
        self._stage = stage
        if stage.showing != "result" or self._trial:
            self._clear()
        if stage.task:
            self._cued = stage.task
            if stage.start is not None:
                self._trial = BarTrial(stage.task, stage.start, self._rule)

    def _way_gone(self, trial: BarTrial) -> dict[str, float]:
        thresholds = self._rule.thresholds.items()
        return {task: min(1.0, trial.gatherer.lead(task) / least) for task, least in thresholds}

    def _sum_up(self) -> None:
        self._outcomes = tuple(each.outcome for each in self._ended.values())
        self._score = hit_rate(self._outcomes)
        self._suggestion = suggest_thresholds(list(self._ended.values()), self._rule)
