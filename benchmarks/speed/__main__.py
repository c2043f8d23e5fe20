"""Prints the table of docs/speed.md. The rows that draw need a display."""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

from bcigui.sources.lsl.config import config_text
from benchmarks.report import print_table

# Each is a module with `measure()`, which yields its rows.
_PARTS = (
    "streaming",
    "kalman",
    "training",
    "training_size",
    "endurance",
    "wide",
    "traces",
    "start",
    "live",
    "seek",
    "review",
    "reading",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(_PARTS)}")
    parts = parser.parse_args().parts or _PARTS
    if unknown := set(parts) - set(_PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        # Nothing touches the user's settings, and LSL stays on this computer.
        (config := Path(home) / "lsl_api.cfg").write_text(config_text(False, Path(home).name))
        os.environ |= {"BCIGUI_HOME": home, "LSLAPICFG": str(config)}
        rows = (
            (
                row.work,
                row.ours,
                row.peer,
                row.result,
                row.target,
                "met" if row.met else "**missed**",
            )
            for part in parts
            for row in import_module(f"benchmarks.speed.{part}").measure()
        )
        print_table("Speed", ["Work", "bcigui", "Peer or baseline", "Result", "Target", ""], rows)


if __name__ == "__main__":
    main()
