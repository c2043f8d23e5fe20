"""Cue protocols: small versioned TOML files that people may edit."""

import random
from pathlib import Path
from typing import Annotated, Literal, Self

import tomli_w
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing, resource_path
from bcigui.common.toml_files import read_toml
from bcigui.common.validation import cause_of
from bcigui.experiment.feedback.cursor_scene import SCRIPTED_RULE
from bcigui.experiment.feedback.cursor_settings import MOODS
from bcigui.recordings.run_log import NO_TASK
from bcigui.recordings.trials import REST, UNKNOWN_NAME

VERSION = 1
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60)]


class Protocol(BaseModel):
    """Each trial is a pause, then a fixation cross, then the task. docs/formats.md has the keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    version: Literal[1] = 1
    name: Name
    description: str = ""
    tasks: tuple[Name, ...] = Field(min_length=1, max_length=9)
    order: Literal["random", "operator", "cursor"] = "random"
    repetitions: int = Field(5, ge=1, le=500)
    task_seconds: float = Field(4.0, ge=1, le=600)
    jitter_seconds: float = Field(0.0, ge=0, le=300)
    pause_seconds: float = Field(0.0, ge=0, le=600)
    pause_is_rest: bool = False
    cross_seconds: float = Field(0.0, ge=0, le=60)
    feedback: bool = False
    beep: bool = False
    wrong_share: float = Field(0.3, ge=0.1, le=0.4)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(set(self.tasks)) < len(self.tasks):
            raise ValueError("a task is listed twice")
        if {UNKNOWN_NAME, NO_TASK} & {task.lower() for task in self.tasks}:
            raise ValueError(f"'{UNKNOWN_NAME}' and '{NO_TASK}' cannot be tasks")
        if self.task_seconds - self.jitter_seconds < 1:
            raise ValueError("the jitter would leave a task less than 1 s")
        if self.pause_is_rest and (self.pause_seconds < 1 or REST in self.tasks):
            raise ValueError("a pause that counts as rest needs 1 s or more, and no task 'rest'")
        if self.order == "cursor" and self.tasks != MOODS:
            raise ValueError(f"a cursor's steps are the tasks {', '.join(MOODS)}, in that order")
        if self.order == "cursor" and (self.pause_seconds < 1 or self.pause_is_rest):
            raise ValueError("a cursor shows its goal in a pause of 1 s or more, which is not rest")
        return self

    @property
    def seconds(self) -> float:
        trial = self.task_seconds
        if self.order == "random":
            trial += self.pause_seconds + self.cross_seconds
        elif self.order == "cursor":  # about: the number of steps is left to chance
            trial = self.pause_seconds + trial * SCRIPTED_RULE.reach / (1 - 2 * self.wrong_share)
        return self.repetitions * len(self.tasks) * trial

    def balanced_order(self, chance: random.Random) -> list[str]:
        """Each task once a round. Without a break between trials, none follows itself."""
        order: list[str] = []
        for _ in range(self.repetitions):
            tasks = chance.sample(self.tasks, len(self.tasks))
            if order and tasks[0] == order[-1] and not (self.pause_seconds or self.cross_seconds):
                tasks.reverse()
            order += tasks
        return order


def make_protocol(values: dict[str, object], name: str = "The protocol") -> Protocol:
    try:
        return Protocol.model_validate(values)
    except ValidationError as error:
        raise BciguiError(f"{name} cannot be used ({cause_of(error)}). Correct that.") from None


def load_protocol(path: Path) -> Protocol:
    values = read_toml(path, VERSION)
    return make_protocol(values, str(path))


def save_protocol(protocol: Protocol, path: Path) -> None:
    with replacing(path, make_folder=True) as file:
        tomli_w.dump(protocol.model_dump(), file)


def find_protocols(own_folder: Path) -> tuple[dict[Path, Protocol], list[str]]:
    """The shipped protocols and the lab's own, and what is wrong with the others."""
    protocols, problems = {}, []
    for folder in (resource_path("protocols"), own_folder):
        for path in sorted(folder.glob("*.[tT][oO][mM][lL]")):
            try:
                protocols[path] = load_protocol(path)
            except (BciguiError, OSError) as error:
                problems.append(str(error))
    return protocols, problems
