"""Prints the tables of docs/results.md for whichever public recordings a folder holds."""

import argparse
import os
import sys
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="holds data set V, eegmmidb or both, at any depth"
    )
    parser.add_argument("--demo", action="store_true", help="also drive with the simulated subject")
    arguments = parser.parse_args()
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    from bcigui import BciguiError
    from benchmarks import material, ours, papers

    try:
        tables, runs = material.data_set_v(arguments.folder), material.eegmmidb(arguments.folder)
        if not (tables or runs):
            sys.exit(
                f"{arguments.folder} holds neither two sessions of a subject of data set V (such "
                "as train_subject1_psd01.asc) nor runs 4, 8 and 12 of eegmmidb (S001R04.edf)."
            )
        if tables:
            papers.galan_2007(tables)
            papers.competition(tables)
            ours.on_data_set_v(tables)
        if runs:
            ours.on_eegmmidb(runs, ["bayes", "riemann", "csp-lda", "svm", "dbda"])
            ours.rest_detection(runs)
        if arguments.demo:
            ours.demo()
    except BciguiError as error:
        sys.exit(str(error))


main()
