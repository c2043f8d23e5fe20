"""`bcigui doctor`: what works on this computer, and how to mend what does not."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import click

from bcigui.cli.window import has_display
from bcigui.common import folders
from bcigui.common.awake import CANNOT_STAY_AWAKE, awake_during
from bcigui.common.cloud import cloud_of
from bcigui.common.errors import BciguiError
from bcigui.common.logs import explain
from bcigui.common.plugins import Seam

_LEAST_FREE_GB = 1
_SEAMS = (
    "bcigui.decoders.seam:DECODERS",
    "bcigui.loop.feedback:FEEDBACK",
    "bcigui.experiment.outputs.output:OUTPUTS",
    "bcigui.experiment.rigs.devices:DEVICES",
)
"""By name, so that `--help` does not import them."""


@click.command("doctor")
@click.option("--start-qt", is_flag=True, hidden=True)
@click.pass_context
def command(context: click.Context, start_qt: bool) -> None:
    """Check Qt, liblsl, the folders and the plug-ins, and name any fix."""
    if start_qt:
        click.echo(_start_qt())
        return
    checks: dict[str, Callable[[], str]] = {
        "Qt": _check_qt,
        "LSL reach": _check_reach,
        "liblsl": _check_lsl,
        "Settings": partial(_check_folder, folders.settings_folder()),
        "Data folder": partial(_check_folder, folders.data_folder()),
        "Sleep": _check_sleep,
    }
    faults = 0
    for name, check in (checks | _plugin_checks()).items():
        try:
            click.echo(f"ok    {name}: {check()}")
        except Exception as error:
            faults += 1
            click.echo(f"FAIL  {name}: {explain(error)}")
    context.exit(min(faults, 1))


def _plugin_checks() -> dict[str, Callable[[], str]]:
    """One for each part that another package adds."""
    checks: dict[str, Callable[[], str]] = {
        f"Plug-in {seam.noun} {name}": partial(_check_plugin, seam, name)
        for seam in map(resolve_name, _SEAMS)
        for name in seam.names()
        if name not in seam.built_in
    }
    return checks or {"Plug-ins": lambda: "none is installed"}


def _check_plugin(seam: Seam[Any], name: str) -> str:
    seam.load(name)
    return f"from {seam.package_of(name)}"


def _check_qt() -> str:
    """In a child process, because Qt aborts when its platform plugin cannot load."""
    environment = os.environ | ({} if has_display() else {"QT_QPA_PLATFORM": "offscreen"})
    bundled = getattr(sys, "frozen", False)
    result = subprocess.run(
        [sys.executable, *([] if bundled else ["-P", "-m", "bcigui"]), "doctor", "--start-qt"],
        env=environment,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=60,
    )
    if result.returncode:
        lines = [line for line in result.stderr.splitlines() if "qt.qpa" in line or "Error" in line]
        fix = "'python packaging/start.py' installs missing system libraries, or names them"
        if bundled:
            fix = "install any library that is named here with the system's package manager"
        raise BciguiError(
            f"It does not start ({next(iter(lines), 'no message')}). Check the display; {fix}."
        )
    remark = "" if has_display() else "; there is no display, so the window cannot open here"
    return result.stdout.strip() + remark


def _start_qt() -> str:
    from PySide6.QtCore import qVersion
    from PySide6.QtWidgets import QApplication

    application = QApplication([])
    import pyqtgraph  # noqa: F401  # it loads more of Qt

    return f"{qVersion()} on {application.platformName()}"


def _check_reach() -> str:
    from bcigui.sources.lsl.config import reach_in_force

    if reach_in_force().problem:
        raise BciguiError(reach_in_force().problem)
    return str(reach_in_force())


def _check_lsl() -> str:
    """Sends one sample to itself, which a firewall or a broken liblsl would stop."""
    from bcigui.recordings.stream_header import make_header
    from bcigui.sources.lsl.config import lsl
    from bcigui.sources.lsl.discovery import Directory
    from bcigui.sources.lsl.outlets import open_outlet

    name = f"bcigui-doctor-{uuid.uuid4().hex[:8]}"
    outlet, directory = open_outlet(make_header(name, "Test", ["test"]), name), Directory()
    for _ in range(50):
        time.sleep(0.1)
        for stream in directory.streams():
            if stream.header.name == name:
                inlet, _ = stream.open()
                inlet.open_stream(3)
                outlet.push_sample(["test"])
                if inlet.pull_sample(timeout=3)[1] is not None:
                    major, minor = divmod(lsl().library_version(), 100)
                    return f"{major}.{minor}; a test stream was found and received"
    raise BciguiError(
        "A test stream on this computer could not be received. Let Python through the firewall "
        "(UDP 16571, and UDP and TCP 16572 to 16604)."
    )


def _check_sleep() -> str:
    """No fault, since a run works without."""
    return "it is held off during a run" if awake_during(lambda: None) else CANNOT_STAY_AWAKE


def _check_folder(folder: Path) -> str:
    """One that does not exist yet is judged by the nearest folder above it."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    try:
        with tempfile.TemporaryFile(dir=existing):
            free = shutil.disk_usage(existing).free / 1e9
    except OSError as error:
        raise BciguiError(
            f"{folder} cannot be written to: {error.strerror}. Change its permissions, or set "
            "BCIGUI_HOME to another folder."
        ) from error
    if free < _LEAST_FREE_GB:
        raise BciguiError(f"{folder} has only {free:.2f} GB free. Make room before you record.")
    remark = f"; it is uploaded by {cloud[0]}" if (cloud := cloud_of(folder)) else ""
    return f"{folder} ({free:.0f} GB free){remark}"
