"""Scores `bayes`, its older stages and pyRiemann on whichever public recordings a folder holds."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

_COLUMNS = ("older", "pyriemann", "bayes")


def _values(folder: Path, columns: Sequence[str], every: int) -> Iterator[tuple[str, str, float]]:
    from benchmarks import material
    from benchmarks.people import measures

    for name, split in sorted(material.eegmmidb(folder).items())[::every]:
        print(name, end=" ", file=sys.stderr, flush=True)
        yield from measures.of_a_subject(split, columns)
    for name, (calibration, runs) in material.later_sessions(folder).items():
        print(name, end="; ", file=sys.stderr, flush=True)
        yield from measures.of_a_session(calibration, runs, columns)
        subject, _, number = name.partition(", ")
        rests = sorted(folder.rglob(f"{subject}-rest-[12].edf"))
        if number == "2" and len(rests) == 2 and "bayes" in columns:
            yield from measures.of_long_rest(calibration, runs, rests)
    for sessions in material.data_set_v(folder).values() if "bayes" in columns else ():
        yield from measures.of_tables(material.last_session_out(sessions)[1])


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.people", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the recordings, at any depth")
    parser.add_argument("--only", nargs="+", choices=_COLUMNS, default=_COLUMNS, help="columns")
    parser.add_argument("--every", type=int, default=1, help="take every nth subject of eegmmidb")
    arguments = parser.parse_args()
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    import numpy as np

    from benchmarks.people.measures import DELAY
    from benchmarks.report import print_table

    table: dict[str, dict[str, list[float]]] = {}
    for row, column, value in _values(arguments.folder, arguments.only, arguments.every):
        table.setdefault(row, {}).setdefault(column, []).append(value)
    if not table:
        sys.exit(f"{arguments.folder} holds none of the recordings that docs/decoder.md lists.")

    def cell(row: str, values: list[float] | None) -> str:
        if values is None:
            return ""
        return f"{np.median(values):.2f}" if row == DELAY else f"{np.mean(values):.1f}"

    print_table(
        "Balanced accuracy in %, from 1 s after a cue, with unknown as wrong",
        ["", "Of", *arguments.only],
        (
            [row, max(map(len, cells.values())), *(cell(row, cells.get(c)) for c in arguments.only)]
            for row, cells in table.items()
        ),
    )


main()
