"""Progress of long jobs."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the fraction done and what is going on. It may raise `Cancelled` to stop the job."""


def silent(fraction: float, doing: str) -> None:
    """The progress callback of a caller who is not watching."""


def portion(progress: Progress, start: float, stop: float) -> Progress:
    """Report one part of a job within the whole."""
    return lambda fraction, doing: progress(start + fraction * (stop - start), doing)
