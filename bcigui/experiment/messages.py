"""What the engine has to tell the operator."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Problem:
    """Something that went wrong, in words."""

    text: str
    alarm: bool = False
    """Whether data are at stake."""


@dataclass(frozen=True)
class RunEnded:
    """A recording has been closed."""

    path: Path
    seconds: float
    cued: bool
    """Whether it holds cues or markers to train on."""
    complete: bool
    finished: bool = False
    """Whether its protocol ran to the end."""

    @property
    def text(self) -> str:
        if self.complete:
            return f"Saved {self.path}: {self.seconds:.1f} s."
        return f"Only part of the run is saved in {self.path}."


@dataclass(frozen=True)
class EngineDied:
    """The engine's process has ended unasked."""

    recording: Path | None
    """What it was writing, as far as the window knew."""


Message = Problem | RunEnded | EngineDied
