"""A protocol as it runs: what the subject is shown, and when it is time for the next thing."""

from __future__ import annotations

import math
import random
from collections import deque
from dataclasses import dataclass, replace
from enum import Enum
from itertools import count
from typing import TYPE_CHECKING

from bcigui.control.cursor_rule import LEFT, RIGHT
from bcigui.experiment.feedback.cursor_scene import CursorScene, scripted_trial
from bcigui.experiment.feedback.cursor_settings import DISSATISFIED, SATISFIED
from bcigui.recordings.trials import REST

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol

LEAD_IN_SECONDS = 2.0
SCORE_SECONDS = 4.0  # long enough for the last trial to be learned whole
_SLACK_SECONDS = 1.0  # the bar ends its own trial, unless decisions have ceased
_serials = count(1)


class Showing(Enum):
    """The kind of thing that is on the subject's screen."""

    READY = "ready"
    BLANK = "blank"
    CROSS = "cross"
    TASK = "task"
    CURSOR = "cursor"
    PAUSED = "paused"
    BREAK = "break"
    RESULT = "result"
    SCORE = "score"


@dataclass(frozen=True)
class Prompt:
    """One thing on the subject's screen. Each showing of one has its own `serial`."""

    showing: Showing
    seconds: float = math.inf
    task: str | None = None
    beep: bool = False
    serial: int = 0
    scene: CursorScene | None = None
    """Is shown in place of the task, which is then only the label of the step."""

    @property
    def thought(self) -> str | None:
        """The task, with the side that the subject steers towards meanwhile."""
        if self.scene and self.task:
            return f"{'left' if self.scene.goal == LEFT else 'right'} {self.task}"
        return self.task


@dataclass(frozen=True)
class CueingView:
    """A running protocol at one moment. `done` is the share of it that is over."""

    protocol: Protocol
    prompt: Prompt
    painted: bool
    done: float
    seconds_by_task: dict[str, float]
    can_discard: bool


class Cueing:
    """A prompt's time runs from when it was painted, so a slow screen never shortens one."""

    def __init__(self, protocol: Protocol, seed: int | None = None) -> None:
        self.protocol = protocol
        self.finished = False
        self._chance = random.Random(seed)
        self._waiting = deque[Prompt]()
        for done, task in enumerate(protocol.trial_order(self._chance) * protocol.is_timed):
            if done and protocol.break_every and done % protocol.break_every == 0:
                self._waiting.append(Prompt(Showing.BREAK, protocol.break_seconds))
                self._waiting.append(Prompt(Showing.READY, LEAD_IN_SECONDS, beep=protocol.beep))
            self._waiting.extend(self._trial(task))
        if protocol.order == "cursor":
            goals = [LEFT, RIGHT] * protocol.repetitions
            self._chance.shuffle(goals)
            self._waiting.extend(prompt for goal in goals for prompt in self._cursor_trial(goal))
        self._shown: dict[int, tuple[str, float]] = {}
        self._latest: Prompt | None = None
        self._since: float | None = None
        self._now = self._spent = 0.0
        self._show(Prompt(Showing.READY, LEAD_IN_SECONDS))

    @property
    def paused(self) -> bool:
        return self.prompt.showing == Showing.PAUSED

    @property
    def is_painted(self) -> bool:
        return self._since is not None

    def painted(self, serial: int, time: float) -> bool:
        """Whether this is the first word of the present prompt being on the screen."""
        if serial != self.prompt.serial or self._since is not None:
            return False
        self._since = time
        if self.prompt.task in self.protocol.tasks:
            self._latest = self.prompt
        return True

    def advance(self, time: float) -> None:
        self._now = time
        if self.prompt.task and self._since is not None:
            self._shown[self.prompt.serial] = (self.prompt.task, self._elapsed())
        if self.protocol.order == "operator":
            self.finished = sum(self._task_seconds().values()) >= self.protocol.seconds
        elif self._elapsed() >= self.prompt.seconds:
            self.conclude()

    def conclude(self) -> None:
        """The prompt has had its time, or its feedback trial has ended."""
        self._spent += self.prompt.seconds
        if self.protocol.bar and self.prompt.task:
            self._show(Prompt(Showing.RESULT, self.protocol.result_seconds))
        else:
            self._next()

    def call(self, task: str) -> None:
        """The operator's choice of task."""
        if self.protocol.order == "operator" and not self.paused and task != self.prompt.task:
            self._show(Prompt(Showing.TASK, task=task, beep=self.protocol.beep))

    def pause(self) -> None:
        """What was interrupted is shown again, whole, after the pause."""
        if not self.paused:
            over = self.prompt.showing in (Showing.READY, Showing.RESULT, Showing.BREAK)
            if self.protocol.order != "operator" and not over:
                self._waiting.appendleft(self.prompt)
            self._show(Prompt(Showing.PAUSED))

    def resume(self) -> None:
        if self.paused:
            self._show(Prompt(Showing.READY, LEAD_IN_SECONDS))

    def discard(self) -> Prompt | None:
        """Drop the present or last trial, and add one of its task at the end for balance."""
        latest, self._latest = self._latest, None
        if latest is None or latest.task is None:
            return None
        self.drop(latest)
        if latest is self.prompt:
            self.break_off()
        return latest

    def break_off(self) -> None:
        """Take the present trial off the screen."""
        self._show(Prompt(Showing.READY, LEAD_IN_SECONDS))

    def drop(self, prompt: Prompt) -> None:
        """It no longer counts. In a timed order, a trial of its task is added at the end."""
        self._shown.pop(prompt.serial, None)
        if prompt is self._latest:
            self._latest = None
        repeats = self.protocol.is_timed and prompt not in self._waiting
        if repeats and prompt.task and prompt.task in self.protocol.tasks:
            self._waiting.extend(self._trial(prompt.task))

    def view(self) -> CueingView:
        seconds = self._task_seconds()
        if self.protocol.order == "operator":
            done = sum(seconds.values()) / self.protocol.seconds
        else:
            present = self.prompt.seconds if not self.paused else 0.0
            whole = self._spent + present + sum(prompt.seconds for prompt in self._waiting)
            done = (self._spent + min(present, self._elapsed())) / max(whole, 1e-9)
        return CueingView(
            self.protocol, self.prompt, self.is_painted, done, seconds, self._latest is not None
        )

    def _elapsed(self) -> float:
        return 0.0 if self._since is None else max(0.0, self._now - self._since)

    def _task_seconds(self) -> dict[str, float]:
        seconds = dict.fromkeys(self.protocol.tasks, 0.0)
        for task, length in self._shown.values():
            seconds[task] = seconds.get(task, 0.0) + length
        return seconds

    def _next(self) -> None:
        protocol = self.protocol
        if self._waiting:
            self._show(self._waiting.popleft())
        elif (protocol.bar or protocol.baseline) and self.prompt.showing != Showing.SCORE:
            # The beep is for a subject whose eyes are closed.
            self._show(Prompt(Showing.SCORE, SCORE_SECONDS, beep=protocol.beep))
        else:
            self.finished = True

    def _show(self, prompt: Prompt) -> None:
        self.prompt = replace(prompt, serial=next(_serials))
        self._since = None

    def _cursor_trial(self, goal: int) -> list[Prompt]:
        protocol = self.protocol
        start, *steps = scripted_trial(goal, protocol.wrong_share, self._chance)
        prompts = [Prompt(Showing.CURSOR, protocol.pause_seconds, beep=protocol.beep, scene=start)]
        for scene in steps:
            task = SATISFIED if scene.on_course else DISSATISFIED
            prompts.append(Prompt(Showing.CURSOR, self._task_length(), task, scene=scene))
        return prompts

    def _task_length(self) -> float:
        protocol = self.protocol
        return protocol.task_seconds + protocol.jitter_seconds * self._chance.uniform(-1, 1)

    def _trial(self, task: str) -> list[Prompt]:
        protocol = self.protocol
        rest = (Showing.TASK, REST) if protocol.pause_is_rest else (Showing.BLANK, None)
        seconds = self._task_length() + (protocol.cue_seconds + _SLACK_SECONDS) * protocol.bar
        prompts = [
            Prompt(rest[0], protocol.pause_seconds, rest[1]),
            Prompt(Showing.CROSS, protocol.cross_seconds, beep=protocol.beep),
            Prompt(Showing.TASK, seconds, task, protocol.beep and not protocol.cross_seconds),
        ]
        return [prompt for prompt in prompts if prompt.seconds > 0]
