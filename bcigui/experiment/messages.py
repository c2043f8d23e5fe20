"""What the engine's thread has to tell the operator."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Problem:
    text: str
    alarm: bool = False
    """Whether data are at stake."""


@dataclass(frozen=True)
class RunEnded:
    path: Path
    seconds: float
    cued: bool
    """Whether it holds cues or markers to train on."""
    complete: bool

    @property
    def text(self) -> str:
        if self.complete:
            return f"Saved {self.path}: {self.seconds:.1f} s."
        return f"Only part of the run is saved in {self.path}."


@dataclass(frozen=True)
class ChannelsDied:
    names: tuple[str, ...]


Message = Problem | RunEnded | ChannelsDied
