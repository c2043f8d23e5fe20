from pathlib import Path
from typing import Any

import click

from bcigui.cli.console import PATH, progress_line, warn
from bcigui.cli.reading import read, reading_options


@click.command("export")
@click.argument("file", type=PATH)
@click.option(
    "-o",
    "--output",
    required=True,
    type=PATH,
    metavar="OUT",
    help="A name that ends in .edf or .fif, or a folder for BIDS.",
)
@click.option("--subject", metavar="LABEL", help="For BIDS.  [default: from FILE's path, or 01]")
@click.option("--session", metavar="LABEL", help="For BIDS.  [default: from FILE's path, or none]")
@click.option("--task", metavar="LABEL", help="For BIDS.  [default: from FILE's path, or bci]")
@click.option("--run", type=int, metavar="N", help="For BIDS.  [default: from FILE's path, or 1]")
@click.option("--overwrite", is_flag=True, help="Replace an earlier export, never a recording.")
@reading_options
def command(file: Path, output: Path, overwrite: bool, **names: Any) -> None:
    """Write a recording as EDF, FIF or BIDS.

    Its events, notes, gaps and bad channels go with it.
    """
    from bcigui.export.bids_names import BidsNames
    from bcigui.export.exporting import export_recording

    bids, recording = BidsNames(**names), read(file)
    with progress_line() as progress:
        exported = export_recording(
            recording, output, bids=bids, overwrite=overwrite, progress=progress
        )
    warn(exported.warnings)
    signal = recording.signal
    click.echo(
        f"Saved {exported.path}: {len(signal.channels)} channels, {recording.duration:.1f} s"
        f"{' of simulated EEG' * signal.simulated}, {len(recording.events)} events."
    )
