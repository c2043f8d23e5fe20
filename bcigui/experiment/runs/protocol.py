"""Cue protocols: small versioned TOML files that people may edit."""

import random
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PrivateAttr,
    StringConstraints,
    ValidationError,
    model_validator,
)

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing, resource_path
from bcigui.common.text import listed
from bcigui.common.toml_files import load_all, read_toml
from bcigui.common.validation import cause_of
from bcigui.control import bar_trial
from bcigui.control.subject_words import WORDS, Wording
from bcigui.experiment.feedback.cursor_scene import SCRIPTED_RULE
from bcigui.experiment.feedback.cursor_settings import MOODS
from bcigui.experiment.runs.cue_files import Cue, Text
from bcigui.recordings.run_log import NO_TASK
from bcigui.recordings.trials import REST, UNKNOWN_NAME

VERSION = 2
TIMED_ORDERS = ("random", "shuffled", "fixed")
_ORDERS_OF_1 = ("random", "operator", "cursor")
_NEW_KEYS = (
    *("bar", "cue_seconds", "result_seconds", "threshold", "gather_seconds"),
    *("baseline", "break_every", "break_seconds", "words", "cues"),
)
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60)]


class Protocol(BaseModel):
    """Each trial is a pause, then a fixation cross, then the task. docs/formats.md has the keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    version: Literal[1, 2] = 1
    name: Name
    description: str = ""
    tasks: tuple[Name, ...] = Field(min_length=1, max_length=9)
    order: Literal["random", "shuffled", "fixed", "operator", "cursor"] = "random"
    repetitions: int = Field(5, ge=1, le=500)
    task_seconds: float = Field(4.0, ge=1, le=600)
    jitter_seconds: float = Field(0.0, ge=0, le=300)
    pause_seconds: float = Field(0.0, ge=0, le=600)
    pause_is_rest: bool = False
    cross_seconds: float = Field(0.0, ge=0, le=60)
    feedback: bool = False
    beep: bool = False
    wrong_share: float = Field(0.3, ge=0.1, le=0.4)
    bar: bool = False
    """Whether they are feedback trials. `task_seconds` is then the bar's time limit."""
    cue_seconds: float = Field(1.5, ge=1, le=10)
    result_seconds: float = Field(1.5, ge=0.5, le=10)
    threshold: float | None = Field(
        None, ge=bar_trial.LOWEST_THRESHOLD, le=bar_trial.HIGHEST_THRESHOLD
    )
    """Without one, it follows from how good the model is."""
    gather_seconds: float = Field(bar_trial.GATHER_SECONDS, ge=0.25, le=30)
    baseline: bool = False
    """Whether its tasks are states, such as closed eyes. They are kept as notes, not as trials."""
    break_every: int = Field(0, ge=0, le=500)
    break_seconds: float = Field(30.0, ge=1, le=600)
    words: dict[str, Text] = {}
    cues: dict[str, Cue] = {}
    _folder: Path = PrivateAttr(Path())

    @model_validator(mode="after")
    def _suits_its_version(self) -> Self:
        new = [key for key in _NEW_KEYS if key in self.model_fields_set]
        if self.version < 2 and (new or self.order not in _ORDERS_OF_1):
            raise ValueError(f"'{[*new, self.order][0]}' needs the line 'version = 2'")
        if strangers := sorted(self.words.keys() - WORDS.keys()):
            raise ValueError(f"there is no word '{strangers[0]}', only {', '.join(WORDS)}")
        if strangers := sorted(self.cues.keys() - {*self.shown_tasks}):
            raise ValueError(f"the cue '{strangers[0]}' is none of {listed(self.shown_tasks)}")
        if (self.baseline or self.break_every) and not self.is_timed:
            raise ValueError("a baseline and breaks need a random, shuffled or fixed order")
        if self.baseline and (self.bar or self.feedback or self.pause_is_rest):
            raise ValueError("a baseline has no feedback, and no pause that counts as rest")
        return self

    @model_validator(mode="after")
    def _suits_the_bar(self) -> Self:
        if not self.bar:
            return self
        moving = [task for task in self.tasks if not bar_trial.is_rest(task)]
        if not 2 <= len(moving) <= 4 or len(self.tasks) > len(moving) + 1:
            raise ValueError("a bar has two to four tasks, and perhaps rest")
        if not self.is_timed or self.jitter_seconds or self.pause_is_rest:
            raise ValueError("a bar needs timed trials, no jitter, and a pause that is not rest")
        return self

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
    def is_timed(self) -> bool:
        """Whether it is a list of trials, each with its pause and cross."""
        return self.order in TIMED_ORDERS

    @property
    def shown_tasks(self) -> tuple[str, ...]:
        return (*self.tasks, *[REST] * self.pause_is_rest)

    @property
    def wording(self) -> Wording:
        texts = {task: cue.text for task, cue in self.cues.items() if cue.text is not None}
        return Wording(self.words, texts)

    @property
    def pictures(self) -> dict[str, Path]:
        return {task: self._folder / cue.picture for task, cue in self.cues.items() if cue.picture}

    @property
    def sounds(self) -> dict[str, Path]:
        return {task: self._folder / cue.sound for task, cue in self.cues.items() if cue.sound}

    @property
    def seconds(self) -> float:
        """At most, if trials can end early."""
        trial = self.task_seconds + (self.cue_seconds + self.result_seconds) * self.bar
        if self.is_timed:
            trial += self.pause_seconds + self.cross_seconds
        elif self.order == "cursor":  # about: the number of steps is left to chance
            trial = self.pause_seconds + trial * SCRIPTED_RULE.reach / (1 - 2 * self.wrong_share)
        trials = self.repetitions * len(self.tasks)
        breaks = (trials - 1) // self.break_every if self.break_every else 0
        return trials * trial + breaks * self.break_seconds

    def stored(self) -> dict[str, Any]:
        """The keys of its own version, so that an older bcigui still reads one of version 1."""
        return self.model_dump(
            exclude=set(_NEW_KEYS) if self.version < 2 else None, exclude_none=True
        )

    def trial_order(self, chance: random.Random) -> list[str]:
        """Each task equally often."""
        tasks = list(self.tasks) * self.repetitions
        if self.order == "shuffled":
            chance.shuffle(tasks)
        return self.balanced_order(chance) if self.order == "random" else tasks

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


def changed_protocol(protocol: Protocol, changes: dict[str, Any]) -> Protocol:
    """It keeps its version unless the changes need a later one. Cues of dropped tasks go."""
    values = protocol.stored() | changes
    if values["order"] not in _ORDERS_OF_1 or values.get("break_every"):
        values["version"] = VERSION
    if values["version"] < VERSION:
        return make_protocol({key: each for key, each in values.items() if key not in _NEW_KEYS})
    kept = {task.strip() for task in values["tasks"]} | (
        {REST} if values["pause_is_rest"] else set()
    )
    values["cues"] = {task: cue for task, cue in protocol.cues.items() if task in kept}
    changed = make_protocol(values)
    changed._folder = protocol._folder
    return changed


def load_protocol(path: Path) -> Protocol:
    values = read_toml(path, 1, VERSION)
    protocol = make_protocol(values, str(path))
    for cue in protocol.cues.values():
        cue.check_files(path)
    if protocol.pictures or protocol.sounds:
        protocol._folder = path.absolute().parent
    return protocol


def save_protocol(protocol: Protocol, path: Path) -> None:
    with replacing(path, make_folder=True) as file:
        tomli_w.dump(protocol.stored(), file)


def find_protocols(own_folder: Path) -> tuple[dict[Path, Protocol], list[str]]:
    """The shipped protocols and the lab's own, and what is wrong with the others."""
    return load_all((resource_path("protocols"), own_folder), load_protocol)
