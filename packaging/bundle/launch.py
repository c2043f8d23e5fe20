"""Where the bundle starts."""

import multiprocessing
import os
import sys
from pathlib import Path

import desktop_entry

from bcigui.cli import main
from bcigui.common import side_process


def spare_other_programs() -> None:
    """The browser and the sound player must not load the bundle's libraries."""
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)  # this process has read it already
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"  # a second bcigui then sets its own


if __name__ == "__main__":
    multiprocessing.freeze_support()
    if sys.argv[1:] == [side_process.FLAG]:
        side_process.serve()
    side_process.keep_library_paths()
    spare_other_programs()
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # Windows gives a desktop program none
            setattr(sys, stream, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    if sys.platform == "linux" and sys.argv[1:2] == ["menu-entry"]:
        desktop_entry.command(sys.argv[2:], prog_name="bcigui menu-entry")
    main(prog_name="bcigui")
