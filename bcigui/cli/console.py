"""What the commands share: options, progress and printing."""

import json
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from bcigui.common.errors import BciguiError
from bcigui.common.file_kinds import FileKind, require_replaceable
from bcigui.common.progress import Progress, silent

PATH = click.Path(path_type=Path, readable=False)  # the readers explain a bad path better

json_option = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")
labels_option = click.option(
    "--labels", type=PATH, metavar="FILE", help="The label file of a pattern table."
)
caution_option = click.option(
    "--caution",
    type=click.FloatRange(0, 1),
    help="From 0 (quick) to 1 (careful): reject decisions of low belief.",
)


def learning_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --learn and --save-model."""
    learn = "Learn from each cued trial once it is over."
    save = "With --learn: save the model as it is at the end."
    command = click.option("--save-model", type=PATH, metavar="OUT", help=save)(command)
    return click.option("--learn", is_flag=True, help=learn)(command)


def check_learning(learn: bool, save_model: Path | None, others: Iterable[Path | None]) -> None:
    """Before any work. `others` are the command's other files, so the model before is kept."""
    from bcigui.decoders.model_file import is_model_file

    if save_model is None:
        return
    if not learn:
        raise click.UsageError("--save-model goes with --learn.")
    if save_model.resolve() in (each.resolve() for each in others if each):
        raise BciguiError(f"{save_model} is given twice. Choose another name for --save-model.")
    check_output(save_model, filter(None, others), is_model_file)


def timing_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --skip and --length, which say what part of each trial counts."""
    skip = "Seconds after a cue before patterns count.  [default: 1, or 0 for a table]"
    length = "Seconds that a task lasts.  [default: its event's duration, or 4]"
    command = click.option("--length", type=float, metavar="SECONDS", help=length)(command)
    return click.option("--skip", type=float, metavar="SECONDS", help=skip)(command)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """Progress on one line of a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        yield silent
        return
    width = shutil.get_terminal_size().columns - 1

    def show(fraction: float, doing: str) -> None:
        click.echo(f"\r{f'{fraction:4.0%} {doing}':{width}.{width}}", nl=False, err=True)

    try:
        yield show
    finally:
        click.echo(f"\r{'':{width}}\r", nl=False, err=True)


def stop_on_signals() -> threading.Event:
    """Set by Ctrl-C and SIGTERM, so that a command can finish properly."""
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            # A handler that took the event's lock could interrupt the thread that holds it.
            signal.signal(
                getattr(signal, name), lambda *_: threading.Thread(target=stop.set).start()
            )
    return stop


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"Warning: {warning}", err=True)


def print_json(content: Any) -> None:
    click.echo(json.dumps(content, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[object]], numbers: bool = False) -> None:
    """Aligns the columns. With `numbers`, all but the first are aligned to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for first, *others in cells:
        pad = str.rjust if numbers else str.ljust
        padded = (pad(cell, width) for cell, width in zip(others, widths[1:], strict=True))
        click.echo("  ".join([first.ljust(widths[0]), *padded]).rstrip())


def check_output(output: Path, inputs: Iterable[Path], kind: FileKind) -> None:
    """Before any work. Only a file of the kind being written is replaced."""
    if output.is_dir() or not output.absolute().parent.is_dir() or output.name == "-":
        raise BciguiError(f"{output} cannot be written. Name a file in a folder that exists.")
    if not output.exists():
        return
    if any(path.exists() and output.samefile(path) for path in inputs):
        raise BciguiError(f"{output} is one of the input files. Choose another name.")
    require_replaceable(output, kind)
