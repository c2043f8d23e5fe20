"""Printing that never holds up a run."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

import click

from bcigui.cli.console import progress_line


class Printer:
    """Prints on a thread of its own, in order. Leaving its `with` waits until all is out.

    A console blocks whoever writes to it after a click on Windows, or Ctrl-S elsewhere, and so
    does a pipe that nobody reads.
    """

    def __init__(self) -> None:
        self._waiting = SimpleQueue[Callable[[], object] | tuple[float, str] | None]()
        self._thread = threading.Thread(target=self._print_all, name="bcigui printer", daemon=True)

    def __enter__(self) -> "Printer":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.put(None)
        self._thread.join()

    def echo(self, text: str, err: bool = False) -> None:
        self._waiting.put(partial(click.echo, text, err=err))

    def warn(self, text: str) -> None:
        self.echo(f"Warning: {text}", err=True)

    def progress(self, fraction: float, doing: str) -> None:
        """It is dropped while anything waits, so that a long pause piles up nothing."""
        if self._waiting.empty():
            self._waiting.put((fraction, doing))

    def _print_all(self) -> None:
        with suppress(OSError), progress_line() as show:
            while (item := self._waiting.get()) is not None:
                with suppress(OSError):  # a console that is gone must not end the run either
                    show(*item) if isinstance(item, tuple) else item()
