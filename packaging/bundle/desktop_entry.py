"""Puts the bundle into the applications menu of a Linux desktop, for this user."""

import re
import sys
from pathlib import Path
from string import Template

import click
import platformdirs

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing, resource_path


@click.command()
@click.option("--remove", is_flag=True, help="Take it out again.")
def command(remove: bool) -> None:
    """Add bcigui, as it lies in this folder, to the applications menu."""
    shared = platformdirs.user_data_path()
    entry = shared / "applications/bcigui.desktop"
    files = {
        entry: entry_text(Path(sys.executable)).encode(errors="surrogateescape"),
        shared / "icons/hicolor/scalable/apps/bcigui.svg": (
            resource_path("icons", "bcigui.svg").read_bytes()
        ),
    }
    try:
        for path, content in files.items():
            if remove:
                path.unlink(missing_ok=True)
            else:
                with replacing(path, make_folder=True) as file:
                    file.write(content)
    except (BciguiError, OSError) as error:
        raise click.ClickException(str(error)) from error
    click.echo(f"{'Removed' if remove else 'Wrote'} {entry}.")


def entry_text(program: Path) -> str:
    # Exec is unescaped twice: as a value of the file, and then as a quoted argument.
    argument = re.sub(r'["`$\\]', r"\\\g<0>", str(program)).replace("%", "%%")
    value = argument.replace("\\", "\\\\").replace("\n", "\\n")
    template = Path(__file__).with_name("bcigui.desktop").read_text(encoding="utf-8")
    return Template(template).substitute(program=value)
