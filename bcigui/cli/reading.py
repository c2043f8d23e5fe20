"""The options for what a file does not say. Every command that reads recordings takes them."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from bcigui.recordings.recording import Recording

_KEY = "bcigui.reading"


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    """Puts a given option in the context, so that no command needs a parameter for it."""
    if value in (None, ()):
        return
    if option.name in ("columns", "names"):
        value = tuple(filter(None, map(str.strip, value.split(","))))
    context.meta.setdefault(_KEY, {})[option.name] = () if value == ("none",) else value


def _option(*names: str, **details: Any) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(*names, callback=_keep, expose_value=False, **details)


_OPTIONS = (
    _option("--rate", type=float, metavar="HZ", help="The sampling rate of the file."),
    _option("--unit", metavar="uV|mV|V|nV", help="The unit of the file's numbers."),
    _option("--columns", metavar="2,3,4", help="The file's EEG columns, by name or from 1."),
    _option("--names", metavar="C3,Cz,C4", help="New names for its EEG channels."),
    _option("--event-column", metavar="COLUMN", help="The column with the events, or none."),
    _option("--eeg-stream", metavar="NAME", help="Which stream of an XDF file is the EEG."),
    _option(
        "--marker-stream",
        "marker_streams",
        multiple=True,
        metavar="NAME",
        help="A stream of an XDF file with events, or none. May be repeated.",
    ),
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the options to a command. They reach `read`, and not the command's parameters."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def given_options() -> dict[str, Any]:
    """The reading options of the running command, as keywords for `ReadOptions`."""
    return dict(click.get_current_context().meta.get(_KEY, {}))


def read(path: Path, labels: Path | None = None) -> "Recording":
    """Opens a recording with the reading options of the running command."""
    from bcigui.recordings.readers import read_recording

    return read_recording(path, labels, **given_options())
