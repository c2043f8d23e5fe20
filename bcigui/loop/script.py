"""The changes of a recorded run by sample, as they were or as the operator overrules them."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.loop.changes import (
    Change,
    SetFeedback,
    SetModel,
    SetSecondModel,
    TrialOver,
    Tune,
    from_log,
)
from bcigui.loop.feedback import FEEDBACK
from bcigui.recordings.recording import LoggedChange, Recording


@dataclass(frozen=True)
class Script:
    """Changes in order, each with the sample from which it holds."""

    lines: tuple[tuple[int, Change], ...] = ()
    warnings: tuple[str, ...] = ()
    """What had to be left out, such as a model whose plug-in is missing."""

    @property
    def models(self) -> list[Model]:
        """Those that decoded, in order."""
        changes = (change for _, change in self.lines if type(change) is SetModel)
        return [change.model for change in changes if change.model]

    def overruled(self, change: Change) -> "Script":
        """With this from the start, and no other change on its topic."""
        kept = [line for line in self.lines if line[1].topic != change.topic]
        if isinstance(change, SetModel):
            return replace(self, lines=((0, change), *kept))
        # A feedback's settings may depend on the model's tasks, so they follow each model.
        models = {sample for sample, each in kept if type(each) is SetModel}
        samples = {0, *models} if isinstance(change, Tune) else {0}
        lines = [*kept, *((sample, change) for sample in samples)]
        return replace(self, lines=tuple(sorted(lines, key=lambda line: line[0])))

    def without(self, *kinds: type[Change]) -> "Script":
        return replace(self, lines=tuple(e for e in self.lines if not isinstance(e[1], kinds)))

    def merged(self, lines: Iterable[tuple[int, Change]]) -> "Script":
        """With these too, each after the others at its sample."""
        return replace(self, lines=tuple(sorted([*self.lines, *lines], key=lambda line: line[0])))

    def continued(self, sample: int, change: Change) -> "Script":
        """As it was up to `sample`. From there, this takes the place of all on its topic."""
        before = [line for line in self.lines if line[0] <= sample]
        after = [line for line in self.lines[len(before) :] if line[1].topic != change.topic]
        return replace(self, lines=(*before, (sample, change), *after))


def read_script(recording: Recording, settings: Collection[str] | None = None) -> Script:
    """All of the run's changes, or those to some of the loop's own `settings`."""
    lines: list[tuple[int, Change]] = []
    warnings = []
    for logged in recording.changes:
        wanted = settings is None or (logged.setting in settings and not logged.feedback)
        ends_it = logged.setting == TrialOver.setting  # the last trial is learned at the very end
        if not wanted or logged.sample >= recording.sample_count + ends_it:
            continue
        try:
            change = _usable(logged, recording.name)
        except BciguiError as error:
            change = None if logged.feedback else _STAND_INS.get(logged.setting)
            warnings.append(f"{error} Until then, the run is replayed without it.")
        if change:
            lines.append((logged.sample, change))
    return Script(tuple(sorted(lines, key=lambda line: line[0])), tuple(dict.fromkeys(warnings)))


def recorded_model(recording: Recording) -> Model | None:
    """The last one that a live run decoded with. Raises BciguiError if it cannot be loaded."""
    logged = [each for each in _model_changes(recording) if each.value]
    change = from_log(logged[-1], recording.name) if logged else None
    return change.model if isinstance(change, SetModel) else None


def starts_of(model: Model, recording: Recording, since: int = 0) -> list[int]:
    """The samples at which the run began to decode with this very model."""
    starts, own = [], SetModel(model)
    for logged in _model_changes(recording):
        if logged.value and since <= logged.sample < recording.sample_count:
            with suppress(BciguiError):  # one that cannot be loaded is not this one
                # Saved anew, since a file also names the version that wrote it.
                change = from_log(logged, recording.name)
                if isinstance(change, SetModel) and change.content == own.content:
                    starts.append(logged.sample)
    return starts


_STAND_INS: dict[str, Change] = {
    change.setting: change for change in (SetModel(None), SetSecondModel(None), SetFeedback(""))
}


def _model_changes(recording: Recording) -> list[LoggedChange]:
    changes = recording.changes
    return [each for each in changes if each.setting == SetModel.setting and not each.feedback]


def _usable(logged: LoggedChange, recording: str) -> Change | None:
    change = from_log(logged, recording)
    match change:
        case SetFeedback(name) | Tune(name) if name:
            FEEDBACK.load(name)
    return change
