"""Every change to a run, as a value. `Loop.apply` carries one out, and the log holds it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.recordings.recording import LoggedChange


@dataclass(frozen=True)
class Change:
    """It holds from the next sample on."""

    setting: ClassVar[str] = ""
    """Its name in the log."""
    momentary: ClassVar[bool] = False
    """Whether it is an act of the moment. Any other, made in a replay, holds for all of it."""
    lasting: ClassVar[bool] = True
    """Whether it is applied again when the next run starts."""

    @property
    def topic(self) -> tuple[str, ...]:
        """A change takes the place of an earlier one on the same topic."""
        return (self.setting,)

    def logged(self, sample: int) -> LoggedChange:
        return LoggedChange(sample, self.setting, next(iter(vars(self).values()), None))


@dataclass(frozen=True)
class SetModel(Change):
    """The model starts from reset state. None switches decoding off."""

    setting = "model"
    model: Model | None

    @cached_property
    def content(self) -> bytes | None:
        """The model's file. It is kept, so that it can be made ahead, off the engine's thread."""
        return model_to_bytes(self.model) if self.model else None

    def logged(self, sample: int) -> LoggedChange:
        return LoggedChange(sample, self.setting, self.content)


@dataclass(frozen=True)
class SetSecondModel(SetModel):
    """It decodes beside the first. Only the feedback hears of its decisions."""

    setting = "second_model"


@dataclass(frozen=True)
class MarkBad(Change):
    """These channels, and no others, are rebuilt from their neighbours."""

    setting = "bad_channels"
    names: tuple[str, ...]


@dataclass(frozen=True)
class SetCaution(Change):
    """From 0, which rejects nothing more, to 1."""

    setting = "caution"
    caution: float


@dataclass(frozen=True)
class SetFeedback(Change):
    """The feedback of this name takes over, and starts afresh. With '' there is none."""

    setting = "feedback"
    name: str


@dataclass(frozen=True)
class Tune(Change):
    """One of a feedback's own settings. The value is in JSON's terms."""

    lasting = False  # the feedback itself keeps it
    feedback: str
    name: str
    value: Any

    @property
    def topic(self) -> tuple[str, ...]:
        return self.feedback, self.name

    def logged(self, sample: int) -> LoggedChange:
        return LoggedChange(sample, self.name, self.value, self.feedback)


@dataclass(frozen=True)
class HandOver(Change):
    """Whether the operator's keys steer the feedback, in place of the decoder."""

    setting, momentary = "by_hand", True
    by_hand: bool


@dataclass(frozen=True)
class PressKey(Change):
    """The command of the arrow key that is held down, or None."""

    setting, momentary = "key", True
    key: str | None


@dataclass(frozen=True)
class Halt(Change):
    """The stop key: no feedback moves and no output is sent, until `Release`."""

    setting, momentary = "stopped", True

    def logged(self, sample: int) -> LoggedChange:
        return LoggedChange(sample, self.setting, True)


@dataclass(frozen=True)
class Release(Change):
    """Undoes `Halt`."""

    setting, momentary = "stopped", True

    def logged(self, sample: int) -> LoggedChange:
        return LoggedChange(sample, self.setting, False)


@dataclass(frozen=True)
class Hold(Change):
    """The guard keeps the feedback at rest for the reason of this name, or with '' lets it go."""

    setting, momentary = "held", True
    reason: str


@dataclass(frozen=True)
class Interrupt(Change):
    """The signal has ceased, so the feedback comes to rest. Decisions will move it again."""

    setting, momentary, lasting = "interrupted", True, False


@dataclass(frozen=True)
class SetLearning(Change):
    """Whether a model that can learn does so, from each `TrialOver`."""

    setting = "learning"
    on: bool


@dataclass(frozen=True)
class TrialOver(Change):
    """The only way in which a cue reaches a model. Times are in seconds."""

    setting, momentary, lasting = "trial_over", True, False
    task: str
    start: float
    stop: float

    def logged(self, sample: int) -> LoggedChange:
        return LoggedChange(sample, self.setting, [self.task, self.start, self.stop])


@dataclass(frozen=True)
class Undo(Change):
    """The model unlearns the trial that began at `start`, or else the last that it has learned."""

    setting, momentary, lasting = "undo", True, False
    start: float | None = None


@dataclass(frozen=True)
class Recentre(Change):
    """The cap has moved, so the signal's centre is found anew."""

    setting, momentary, lasting = "recentre", True, False


@dataclass(frozen=True)
class CarryCentre(Change):
    """The centre that the signal had before this run began. None if it was still being found."""

    setting, momentary, lasting = "centre", True, False
    centre: dict[str, Any] | None


def from_log(logged: LoggedChange, recording: str) -> Change | None:
    """None for a setting of a later version. `recording` is its name, for messages."""
    if logged.feedback:
        return Tune(logged.feedback, logged.setting, logged.value)

    def unpacked(content: bytes | None) -> Model | None:
        return model_from_bytes(content, f"The model in {recording}") if content else None

    readers: dict[str, Callable[[Any], Change]] = {
        SetModel.setting: lambda content: SetModel(unpacked(content)),
        SetSecondModel.setting: lambda content: SetSecondModel(unpacked(content)),
        MarkBad.setting: lambda names: MarkBad(tuple(names)),
        SetCaution.setting: SetCaution,
        SetFeedback.setting: SetFeedback,
        HandOver.setting: HandOver,
        PressKey.setting: PressKey,
        Halt.setting: lambda stopped: Halt() if stopped else Release(),
        Hold.setting: lambda reason: Hold(str(reason or "")),
        Interrupt.setting: lambda _: Interrupt(),
        SetLearning.setting: SetLearning,
        TrialOver.setting: lambda trial: TrialOver(str(trial[0]), *map(float, trial[1:])),
        Undo.setting: lambda start: Undo(None if start is None else float(start)),
        Recentre.setting: lambda _: Recentre(),
        CarryCentre.setting: CarryCentre,
    }
    try:
        return readers[logged.setting](logged.value) if logged.setting in readers else None
    except (TypeError, ValueError, LookupError) as error:
        raise BciguiError(f"The log of {recording} has a damaged '{logged.setting}'.") from error
