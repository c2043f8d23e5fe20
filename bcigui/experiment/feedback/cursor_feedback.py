"""The cursor as a feedback: trials, with one step for each second of EEG, on the sample clock."""

import math
import random
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from bcigui.common.errors import BciguiError
from bcigui.control.cursor_chain import Pace
from bcigui.control.cursor_drift import Drift, find_drift
from bcigui.control.cursor_rule import Place, Scheme, confidence
from bcigui.control.cursor_score import CursorScore, CursorTrial
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.experiment.feedback.cursor_scene import CursorScene
from bcigui.experiment.feedback.cursor_settings import MOODS, Axis, CursorSettings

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
    settings: CursorSettings
    second_model: Model | None
    axis: Axis | None
    problem: str
    """Why the cursor cannot run, if it cannot."""
    stopped: bool
    scene: CursorScene | None
    score: CursorScore
    drift: Drift | None


class CursorFeedback:
    """Its state changes only at decisions, so it does not depend on how the chunks were cut."""

    def __init__(self) -> None:
        self.settings = CursorSettings()
        self.stopped = False
        self.report: Callable[[float, CursorScore, Drift | None], object] | None = None
        """Is told the time and the results at the end of each trial."""
        self.restart(None, None)

    def restart(self, model: Model | None, second_model: Model | None) -> None:
        """The results begin afresh."""
        self._second_model = second_model
        self._chance = random.Random(self.settings.seed)
        self._goals: list[int] = []
        self._approvals: deque[tuple[float, float]] = deque()
        self.score = CursorScore(self.settings.targets)
        self._drift: Drift | None = None
        self._axis: Axis | None = None
        self._second_axis: Axis | None = None
        self._problem = ""
        try:
            self._find_axes(model, second_model)
        except BciguiError as error:
            self._problem = str(error)
        self.drop_trial()

    def drop_trial(self) -> None:
        """An interrupted trial does not count."""
        self._place: Place | None = None
        self._goal = self._steps = 0
        self._began = self._due = 0.0
        self._ended = False

    def set_stopped(self, stopped: bool) -> None:
        self.stopped = stopped
        if stopped:
            self.drop_trial()

    def push(self, decisions: Decoded | None, second_decisions: Decoded | None) -> None:
        if self.stopped or self._problem or self._axis is None:
            return
        if second_decisions and (second := self._second_axis):
            for time, row in zip(second_decisions.time, second_decisions.evidence, strict=True):
                self._approvals.append((time, confidence(second.score(row), second.d_prime)))
        if decisions:
            for time, row in zip(decisions.time.tolist(), decisions.evidence, strict=True):
                approval = self._approval_at(time)
                if time < self._due - _ROUNDING:
                    continue
                if self._place is None or self._ended:
                    self._begin(time)
                else:
                    self._step(time, self._place, self._axis, self._axis.score(row), approval)

    def wanted_task(self) -> str | None:
        if self._place is None or self._ended or self._axis is None:
            return None
        return self._axis.tasks[not self.settings.wants_positive(self._place.heading, self._goal)]

    def displeases(self) -> bool:
        """Whether the hybrid rule should find the subject dissatisfied now."""
        if self.settings.scheme != Scheme.HYBRID or self._place is None or self._ended:
            return False
        return self._place.heading != self._goal

    def view(self) -> CursorView:
        settings = self.settings
        scene = self._place and CursorScene(settings, self._place, self._goal, self._ended)
        return CursorView(
            settings,
            self._second_model,
            self._axis,
            self._problem,
            self.stopped,
            scene,
            self.score,
            self._drift,
        )

    def _find_axes(self, model: Model | None, second_model: Model | None) -> None:
        if model is None:
            raise BciguiError("The cursor needs a model. Train or open one in the Train step.")
        self._axis = Axis.of(model, self.settings.pair_in(model))
        if self.settings.scheme == Scheme.HYBRID:
            if second_model is None:
                raise BciguiError(
                    "The hybrid rule needs a second model. Record the protocol 'Cursor with "
                    "wrong steps' and train on it, or open such a model in the cursor's settings."
                )
            self._second_axis = Axis.of(second_model, MOODS)

    def _approval_at(self, time: float) -> float:
        """The second model's latest word, or 0 if it has none."""
        approvals = self._approvals
        while len(approvals) > 1 and approvals[1][0] <= time:
            approvals.popleft()
        if approvals and 0 <= time - approvals[0][0] < _STALE_SECONDS:
            return 0.0 if math.isnan(approvals[0][1]) else approvals[0][1]
        return 0.0

    def _begin(self, time: float) -> None:
        targets = self.settings.targets
        if not self._goals:
            self._goals = list(range(targets)) * _GOALS_A_DECK
            self._chance.shuffle(self._goals)
        heading = self._chance.randrange(targets)
        self._goal, self._place = self._goals.pop(), Place(heading, 0, heading)
        self._steps, self._began, self._ended = 0, time, False
        self._due = time + PREVIEW_SECONDS + WINDOW_SECONDS

    def _step(self, time: float, place: Place, axis: Axis, score: float, approval: float) -> None:
        settings, after = self.settings, place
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
        self._drift = find_drift(self.settings, axis.d_prime, steps)
        if self.report:
            self.report(time, self.score, self._drift)
