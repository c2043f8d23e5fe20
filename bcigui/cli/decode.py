from pathlib import Path

import click

from bcigui.cli.console import PATH, caution_option, check_output, progress_line, warn
from bcigui.cli.reading import read, reading_options
from bcigui.common.file_kinds import starting_with


@click.command("decode")
@click.argument("model_file", type=PATH, metavar="MODEL")
@click.argument("file", type=PATH)
@click.option("-o", "--output", required=True, type=PATH, metavar="OUT.csv", help="The table.")
@caution_option
@reading_options
def command(model_file: Path, file: Path, output: Path, caution: float | None) -> None:
    """Write a model's decisions on a recording as CSV.

    The recording's labels are never read.
    """
    from bcigui.common.csv_files import write_csv
    from bcigui.decoders.model_file import load_model
    from bcigui.loop.offline import decision_table, decode_recording, signal_warnings

    check_output(output, [model_file, file], starting_with(b"time,label,bi_dbda,"))
    model, recording = load_model(model_file), read(file)
    with progress_line() as progress:
        decoded = decode_recording(model, recording, progress, caution)
    write_csv(output, decision_table(model, decoded))
    warn(signal_warnings(model, recording, decoded))
    click.echo(f"Saved {output}: {decoded.is_decision.sum()} decisions.")
