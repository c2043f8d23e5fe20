"""The cursor as a feedback: trials, with one step for each second of EEG, on the sample clock."""

import math
import random
from dataclasses import asdict, dataclass, replace
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.control.cursor_chain import Pace
from bcigui.control.cursor_drift import Drift, find_drift
from bcigui.control.cursor_rule import Place, Scheme, confidence
from bcigui.control.cursor_score import CursorScore, CursorTrial
from bcigui.decoders.model import Model
from bcigui.experiment.feedback.cursor_scene import CursorScene
from bcigui.experiment.feedback.cursor_settings import DISSATISFIED, MOODS, Axis, CursorSettings
from bcigui.loop.changes import Tune
from bcigui.loop.decision import Decision
from bcigui.loop.feedback import Feedback

CURSOR = _SETTING = "cursor"
WINDOW_SECONDS = 1.0
PREVIEW_SECONDS = 1.5
RESULT_SECONDS = 1.0
LONGEST_TRIAL_SECONDS = 120.0
LIVE_PACE = Pace(WINDOW_SECONDS, (PREVIEW_SECONDS + RESULT_SECONDS) / WINDOW_SECONDS)
_ROUNDING = 0.02  # windows end on whole samples, so their times are a little uneven
_STALE_SECONDS = 0.6
_GOALS_A_DECK = 3  # of each target: balanced, and yet hard to foresee


@dataclass(frozen=True, eq=False)
class CursorView:
    """The cursor at one moment, for the subject and the operator."""

    settings: CursorSettings
    second_decoder: str
    """The second model's name, if there is one."""
    axis: Axis | None
    problem: str
    """Why the cursor cannot run, if it cannot."""
    scene: CursorScene | None
    score: CursorScore
    drift: Drift | None


def set_cursor(settings: CursorSettings) -> Tune:
    return Tune(CURSOR, _SETTING, asdict(settings))


class CursorFeedback(Feedback):
    """It moves only at decisions. Any change of model or settings begins the results afresh."""

    view = "bcigui.ui.feedback_views:CursorSubjectView"
    suits_cues = False

    def __init__(self) -> None:
        super().__init__()
        self.settings[_SETTING] = asdict(CursorSettings())

    def start(self) -> None:
        self._rule = CursorSettings.from_stored(self.settings[_SETTING])
        self._chance = random.Random(self._rule.seed)
        self._goals: list[int] = []
        self.score = CursorScore(self._rule.targets)
        self._drift: Drift | None = None
        self._axis: Axis | None = None
        self._second_axis: Axis | None = None
        self._problem = ""
        try:
            self._find_axes(self.model, self.second_model)
        except BciguiError as error:
            self._problem = str(error)
        self.halt()

    def settings_for_new_run(self) -> dict[str, Any]:
        """Or the subject would meet the same order of goals in every run."""
        return {_SETTING: asdict(replace(self._rule, seed=self._rule.seed + 1))}

    def halt(self) -> None:
        """An interrupted trial does not count."""
        self._place: Place | None = None
        self._goal = self._steps = 0
        self._began = self._due = 0.0
        self._ended = False

    def decide(self, decision: Decision) -> None:
        axis, time = self._axis, decision.time
        if self._problem or axis is None or time < self._due - _ROUNDING:
            return
        if self._place is None or self._ended:
            self._begin(time)
        else:
            score = axis.score(decision.evidence)
            self._move(time, self._place, axis, score, self._approval(decision))

    def wanted_task(self) -> str | None:
        if self._place is None or self._ended or self._axis is None:
            return None
        return self._axis.tasks[not self._rule.wants_positive(self._place.heading, self._goal)]

    def thought(self) -> str | None:
        """Off course, the hybrid rule should find the subject dissatisfied."""
        task, place = self.wanted_task(), self._place
        if task and place and self._rule.scheme == Scheme.HYBRID and place.heading != self._goal:
            return f"{task} {DISSATISFIED}"
        return task

    def scene(self) -> CursorView:
        return CursorView(
            self._rule,
            self.second_model.decoder_name if self.second_model else "",
            self._axis,
            self._problem,
            self._place and CursorScene(self._rule, self._place, self._goal, self._ended),
            self.score,
            self._drift,
        )

    def _find_axes(self, model: Model | None, second_model: Model | None) -> None:
        if model is None:
            raise BciguiError("The cursor needs a model. Train or open one in the Train step.")
        self._axis = Axis.of(model, self._rule.pair_in(model))
        if self._rule.scheme == Scheme.HYBRID:
            if second_model is None:
                raise BciguiError(
                    "The hybrid rule needs a second model. Record the protocol 'Cursor with "
                    "wrong steps' and train on it, or open such a model in the cursor's settings."
                )
            self._second_axis = Axis.of(second_model, MOODS)

    def _approval(self, decision: Decision) -> float:
        """The second model's latest word, or 0 if it has none."""
        second, axis = decision.second, self._second_axis
        if not (second and axis and decision.time - second.time < _STALE_SECONDS):
            return 0.0
        approval = confidence(axis.score(second.evidence), axis.d_prime)
        return 0.0 if math.isnan(approval) else approval

    def _begin(self, time: float) -> None:
        targets = self._rule.targets
        if not self._goals:
            self._goals = list(range(targets)) * _GOALS_A_DECK
            self._chance.shuffle(self._goals)
        heading = self._chance.randrange(targets)
        self._goal, self._place = self._goals.pop(), Place(heading, 0, heading)
        self._steps, self._began, self._ended = 0, time, False
        self._due = time + PREVIEW_SECONDS + WINDOW_SECONDS

    def _move(self, time: float, place: Place, axis: Axis, score: float, approval: float) -> None:
        settings, after = self._rule, place
        self._due = time + WINDOW_SECONDS
        if math.isfinite(score):  # at an artefact the cursor stands
            after = self._place = settings.step(place, score, axis.d_prime, approval)
            self._steps += 1
        if after.heading != place.heading and settings.scheme != Scheme.RIGHT_LEFT:
            self._due += settings.reaction_seconds
        arrived = after.distance >= settings.reach
        if arrived or time - self._began >= LONGEST_TRIAL_SECONDS:
            self._end(time, after.arm if arrived else None, axis)

    def _end(self, time: float, reached: int | None, axis: Axis) -> None:
        self._ended, self._due = True, time + RESULT_SECONDS
        trial = CursorTrial(self._goal, reached, self._steps, self._due - self._began)
        self.score = self.score.after(trial)
        steps = [each.steps for each in self.score.trials if each.steps]
        self._drift = find_drift(self._rule, axis.d_prime, steps)
        so_far = {
            "hit": trial.hit,
            "trials": len(self.score.trials),
            "hits": self.score.hits,
            "bits_per_second": self.score.bits_per_second,
            "drift": self._drift.towards if self._drift else None,
        }
        self.log(time, "trial", asdict(trial) | so_far)
