import os
import sys
from collections.abc import Callable
from pathlib import Path

import click

from bcigui.cli.console import PATH, labels_option
from bcigui.cli.reading import given_options, reading_options
from bcigui.common.errors import BciguiError
from bcigui.common.files import require_file


@click.command("window")
@click.argument("file", required=False, type=PATH)
@click.option("--model", type=PATH, metavar="MODEL", help="Decode with this model.")
@labels_option
@reading_options
@click.pass_context
def command(
    context: click.Context, file: Path | None, model: Path | None, labels: Path | None
) -> None:
    """Open the window, replaying FILE if it is given."""
    for path in filter(None, (file, model, labels)):
        require_file(path)
    if not has_display():
        raise BciguiError(
            "There is no display to open the window on. Run bcigui on a desktop, or use the "
            "commands that need none: see 'bcigui --help'."
        )
    if file and (options := given_options()):
        from bcigui.recordings.options import ReadOptions
        from bcigui.ui.recent_files import remember

        remember(file, ReadOptions(**options))
    context.exit(window_runner()(file=file, model=model, labels=labels))


def has_display() -> bool:
    """Asked beforehand, since Qt ends the process if it finds none."""
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def window_runner() -> Callable[..., int]:
    """Imports Qt, and gives the function that runs the window and returns its exit code."""
    try:
        from bcigui.ui.application import run
    except ImportError as error:
        raise BciguiError(
            f"Qt could not be loaded ({error}). 'python packaging/start.py' installs the system "
            "libraries that it needs, or names them."
        ) from error
    return run
