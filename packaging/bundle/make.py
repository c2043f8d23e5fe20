"""Build the desktop bundle for this system: python packaging/start.py bundle [FOLDER]."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import click
from icons import write_icons

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# PySide6's wheels lack the texts that must go with them. Where Debian and Arch keep them.
LICENCE_TEXTS = {
    "LGPL-3.0.txt": ("common-licenses/LGPL-3", "licenses/spdx/LGPL-3.0-only.txt"),
    "GPL-3.0.txt": ("common-licenses/GPL-3", "licenses/spdx/GPL-3.0-only.txt"),
}


@click.command()
@click.argument("folder", default=ROOT / "dist", type=click.Path(file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    """Build the bundle as FOLDER/bcigui. FOLDER is the checkout's dist unless it is given."""
    bundle = folder.resolve() / "bcigui"
    # PyInstaller deletes whatever is there, and the data folder has the same name.
    if bundle.exists() and not (bundle / "_internal").is_dir():
        raise click.ClickException(
            f"{bundle} is no bundle, and would be lost. Name another folder."
        )
    with tempfile.TemporaryDirectory() as scratch:
        write_icons(ROOT / "resources/icons/bcigui.svg", Path(scratch))
        options = ["--noconfirm", "--log-level=WARN", "--distpath", str(bundle.parent)]
        command = [sys.executable, "-P", "-m", "PyInstaller", *options, "--workpath", scratch]
        click.echo(f"Building {bundle}. It takes a few minutes.")
        environment = os.environ | {"QT_API": "pyside6"}
        if subprocess.call([*command, HERE / "bcigui.spec", "--", scratch], env=environment):
            raise click.ClickException("PyInstaller failed, and gives the reason above.")
    for name in add_notices(bundle):
        click.echo(f"Before you pass the bundle on, add {name} from gnu.org/licenses to it.")
    click.echo(f"Built {bundle}. Its README.txt says how to run and install it.")


def add_notices(bundle: Path, shared: Path = Path("/usr/share")) -> list[str]:
    """Return the licence texts that this system does not have."""
    shutil.copyfile(HERE / "README.txt", bundle / "README.txt")
    shutil.copyfile(ROOT / "LICENSE", bundle / "LICENSE.txt")
    for home in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (file := Path(home, "LICENSE.txt")).is_file():
            shutil.copyfile(file, bundle / "Python-LICENSE.txt")
    for name, places in LICENCE_TEXTS.items():
        for place in places:
            if (shared / place).is_file():
                shutil.copyfile(shared / place, bundle / name)
    return [name for name in LICENCE_TEXTS if not (bundle / name).exists()]


if __name__ == "__main__":
    main()
