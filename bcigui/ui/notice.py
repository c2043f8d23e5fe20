"""What the window tells the operator."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A line in the banner above the panels."""

    text: str
    tone: str = "warning"
    remedy: tuple[str, Callable[[], object]] | None = None
    """The text and action of a button."""
    topic: str = ""
    """A later notice on the same topic takes its place."""
    lasting: bool = False
    """Whether it stays when the source changes."""
