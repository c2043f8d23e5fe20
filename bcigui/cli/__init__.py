"""The command line. Each command is a module, imported only when it is needed."""

import io
import os
import sys
from difflib import get_close_matches
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import bcigui
from bcigui.common.logs import explain

_COMMANDS = (
    "demo",
    "info",
    "train",
    "ready-made",
    "decode",
    "evaluate",
    "progress",
    "select-tasks",
    "stream",
    "run",
    "cursor",
    "study",
    "export",
    "doctor",
)
_DEFAULT = "window"


class _Commands(click.Group):
    """Imports a command when it is called, opens the window by default, and words any error."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (*_COMMANDS, _DEFAULT):
            return None
        command: click.Command = import_module(f"bcigui.cli.{cmd_name.replace('-', '_')}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # a legacy console cannot show every name
        if not args or args[0] not in (*_COMMANDS, "--help", "-h", "--version"):
            if args and not Path(args[0]).exists():
                for meant in get_close_matches(args[0], _COMMANDS, n=1, cutoff=0.75):
                    ctx.fail(f"{args[0]} is neither a file nor a command. Did you mean '{meant}'?")
            args = [_DEFAULT, *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            raise click.ClickException(explain(error)) from error


@click.group(
    cls=_Commands,
    subcommand_metavar="[FILE | COMMAND ...]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(bcigui.__version__)
def main() -> None:
    """A workbench for self-paced EEG brain-computer interfaces.

    Without a command it opens the window, and replays FILE if one is given. For that, --model
    MODEL, --labels FILE and the reading options of 'bcigui info' may follow.
    """
    # The matrices are small: more threads only spin, and take a core from the window.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
