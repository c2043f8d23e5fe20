"""A course: the runs of a visit in order, with the rule for moving on."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from bcigui.common.errors import BciguiError
from bcigui.common.files import resource_path
from bcigui.common.text import listed
from bcigui.common.toml_files import load_all, read_toml
from bcigui.common.validation import cause_of
from bcigui.experiment.runs.protocol import Name

VERSION = 1
_STRICT = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class CourseStep(BaseModel):
    """Runs of one protocol, or a training, or the drive."""

    model_config = _STRICT

    do: Literal["record", "train", "drive"] = "record"
    protocol: Name | None = None
    runs: int = Field(1, ge=1, le=20)
    until_hit_rate: float | None = Field(None, ge=0, le=1)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.do == "record" and not self.protocol:
            raise ValueError("name its protocol, or write do = 'train' or do = 'drive'")
        if self.do != "record" and self.model_fields_set != {"do"}:
            raise ValueError(f"do = '{self.do}' takes no other key")
        return self


class Course(BaseModel):
    """docs/first-session.md has the keys."""

    model_config = _STRICT

    version: Literal[1]
    name: Name
    steps: tuple[CourseStep, ...] = Field(min_length=1, max_length=30)

    def require_protocols(self, known: Collection[str]) -> None:
        wanted = dict.fromkeys(step.protocol for step in self.steps if step.protocol)
        if missing := [name for name in wanted if name not in known]:
            raise BciguiError(
                f"The course {self.name} needs the protocol {listed(missing)}, and there is none "
                "of that name. Correct the name, or add the protocol."
            )


@dataclass(frozen=True)
class Place:
    """Where a subject is in a course: the step's number from 0, and its runs that are done."""

    course: Course
    number: int = 0
    runs: int = 0
    before: "Place | None" = field(default=None, compare=False, repr=False)

    @property
    def step(self) -> CourseStep | None:
        """None once the course is over."""
        return self.course.steps[self.number] if self.number < len(self.course.steps) else None

    def done(self, hit_rate: float | None = None) -> "Place":
        """After one run of the step, or its training, or the start of its drive."""
        if (step := self.step) is None:
            return self
        goal = step.until_hit_rate
        reached = goal is not None and hit_rate is not None and hit_rate >= goal
        if reached or self.runs + 1 >= step.runs:
            return self.skipped()
        return Place(self.course, self.number, self.runs + 1, self)

    def skipped(self) -> "Place":
        return Place(self.course, min(self.number + 1, len(self.course.steps)), 0, self)

    def repeated(self) -> "Place":
        """Where it was before the last run or skip."""
        return self.before or self


def load_course(path: Path) -> Course:
    try:
        return Course.model_validate(read_toml(path, VERSION))
    except ValidationError as error:
        raise BciguiError(f"{path} cannot be used ({cause_of(error)}). Correct that.") from None


def find_courses(own_folder: Path) -> tuple[list[Course], list[str]]:
    """The shipped courses and the lab's own, and what is wrong with the others."""
    courses, problems = load_all((resource_path("courses"), own_folder), load_course)
    return list(courses.values()), problems
