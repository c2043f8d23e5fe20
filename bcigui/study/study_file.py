"""The TOML file of a study. docs/studies.md has the keys."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    model_validator,
)

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.common.toml_files import read_toml
from bcigui.common.validation import cause_of
from bcigui.decoders.by_name import check_name
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.recordings.options import ReadOptions
from bcigui.recordings.trials import TaskMapping, parse_tasks

VERSION = 1
SUBJECT = "{subject}"
_MOST_TESTS = 200_000


def _short_for(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


_ONE_OR_MANY = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_PARSED = BeforeValidator(lambda value: parse_tasks(value) if isinstance(value, str) else value)
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Names = Annotated[tuple[Text, ...], _ONE_OR_MANY]


def _checked_reading(options: dict[str, Any]) -> dict[str, Any]:
    known = [field.name for field in fields(ReadOptions)]
    try:
        return ReadOptions(**options).given()
    except TypeError:
        raise ValueError(f"'reading' takes {listed(known)}, with the rate as a number") from None


class _Table(BaseModel):
    """A table of the file. An unknown key is refused, as it is most likely misspelt."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class FileOptions(_Table):
    """How files are read and labelled: for the study, a split or a file. The narrowest counts."""

    events: Annotated[dict[Text, Text], _PARSED] | None = None
    skip: float | None = None
    length: float | None = None
    reading: Annotated[dict[str, Any], AfterValidator(_checked_reading)] | None = None

    @model_validator(mode="after")
    def _leaves_time(self) -> Self:
        TaskMapping(self.events, self.skip, self.length)
        return self


class FileEntry(FileOptions):
    """A recording's name, in which {subject} and * are filled in."""

    file: Text
    labels: Text | None = None


Files = Annotated[tuple[Annotated[FileEntry, _short_for("file")], ...], _ONE_OR_MANY]


class Split(FileOptions):
    """Which files train and which test, for each subject."""

    name: Text
    subjects: Names = ()
    train: Files = ()
    test: Files = ()
    leave_one_run_out: Files = ()

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if not bool(self.train) == bool(self.test) != bool(self.leave_one_run_out):
            raise ValueError("give both 'train' and 'test', or else only 'leave_one_run_out'")
        return self


class DecoderEntry(_Table):
    """A decoder with the options of `bcigui train`."""

    decoder: Text
    name: Text | None = None
    channels: Names | None = None
    exclude: Names | None = None
    spatial_filter: Literal["car", "laplacian", "none"] | None = None
    band: tuple[float, float] | None = None
    threshold: int | None = None
    online_step: bool | None = None
    rest_gate: bool | None = None
    false_positive_limit: float | None = None
    whole_trials: bool | None = None
    ignore_edits: bool | None = None
    caution: float | None = Field(default=None, ge=0, le=1)

    @property
    def title(self) -> str:
        return self.name or self.decoder

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"decoder", "name"}, exclude_none=True)

    def settings(self) -> TrainingSettings:
        chosen = {k: v for k, v in self.options.items() if k not in ("caution", "ignore_edits")}
        return TrainingSettings.of_options(**chosen)

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        check_name(self.decoder)  # one that is broken fails only its own rows
        self.settings()
        if self.whole_trials and self.decoder != "hierarchical":
            raise ValueError("'whole_trials' is for the decoder hierarchical only")
        return self


class Study(FileOptions):
    """The whole file: each decoder is run on each split of each subject."""

    version: Literal[1]
    name: Text
    folder: Text = "."
    subjects: Names = ()
    decoders: Annotated[
        tuple[Annotated[DecoderEntry, _short_for("decoder")], ...], _ONE_OR_MANY
    ] = Field((DecoderEntry(decoder=DEFAULT_DECODER),), min_length=1)
    splits: Annotated[tuple[Split, ...], _ONE_OR_MANY] = Field(min_length=1)

    def subjects_of(self, split: Split) -> tuple[str, ...]:
        return split.subjects or self.subjects

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        tests_by_split = (
            len(self.subjects_of(s)) * len((*s.train, *s.test, *s.leave_one_run_out))
            for s in self.splits
        )
        if len(self.decoders) * sum(tests_by_split) > _MOST_TESTS:
            raise ValueError(f"its decoders times its files are over {_MOST_TESTS:,}; divide it")
        if twice := _repeated(each.title for each in self.decoders):
            raise ValueError(f"{twice} is among the decoders twice; give each its own 'name'")
        pairs = (f"{who} in '{s.name}'" for s in self.splits for who in self.subjects_of(s))
        if twice := _repeated(pairs):
            raise ValueError(f"subject {twice} is there twice")
        for split in self.splits:
            subjects, tests = self.subjects_of(split), split.test or split.leave_one_run_out
            if not subjects:
                raise ValueError(f"neither the study nor the split '{split.name}' has 'subjects'")
            if len(subjects) > 1 and not all(SUBJECT in entry.file for entry in tests):
                raise ValueError(
                    f"the split '{split.name}' would test every subject on the same file; put "
                    f"{SUBJECT} in its name"
                )
        return self


def load_study(path: Path) -> Study:
    values = read_toml(path, VERSION)
    try:
        return Study.model_validate({"name": path.stem} | values)
    except ValidationError as error:
        cause = cause_of(error, "no such key here; the study's own keys go above the first [[...]]")
        raise BciguiError(f"{path} cannot be used ({cause}). Correct that.") from None
    except BciguiError as error:
        raise BciguiError(f"{path} cannot be used. {error}") from None


def _repeated(names: Iterable[str]) -> str:
    return listed([name for name, count in Counter(names).items() if count > 1])
