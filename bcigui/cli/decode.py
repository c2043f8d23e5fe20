from pathlib import Path

import click

from bcigui.cli.console import (
    PATH,
    caution_option,
    check_learning,
    check_output,
    learning_options,
    progress_line,
    warn,
)
from bcigui.cli.reading import read, reading_options
from bcigui.common.file_kinds import starting_with


@click.command("decode")
@click.argument("model_file", type=PATH, metavar="MODEL")
@click.argument("file", type=PATH)
@click.option("-o", "--output", required=True, type=PATH, metavar="OUT.csv", help="The table.")
@caution_option
@learning_options
@click.option(
    "--events", default="", metavar="T0=rest,T1=left", help="With --learn: the task of each event."
)
@reading_options
def command(
    model_file: Path,
    file: Path,
    output: Path,
    caution: float | None,
    learn: bool,
    save_model: Path | None,
    events: str,
) -> None:
    """Write a model's decisions on a recording as CSV.

    Without --learn, the recording's labels are never read.
    """
    from bcigui.cli.learned import keep_learned
    from bcigui.common.csv_files import write_csv
    from bcigui.decoders.model_file import load_model
    from bcigui.evaluation.testing import pairing_warnings
    from bcigui.loop.offline import (
        decision_table,
        decode_and_learn,
        decode_recording,
        signal_warnings,
        unlearned_warnings,
    )
    from bcigui.recordings.trials import parse_tasks

    check_output(output, [model_file, file], starting_with(b"time,label,bi_dbda,"))
    check_learning(learn, save_model, [model_file, file, output])
    if events and not learn:
        raise click.UsageError("--events goes with --learn.")
    model, recording = load_model(model_file), read(file)
    with progress_line() as progress:
        if learn:
            mapping = model.mapping_for(recording, parse_tasks(events))
            decoded, learned = decode_and_learn(model, recording, mapping, progress, caution)
        else:
            decoded = decode_recording(model, recording, progress, caution)
    write_csv(output, decision_table(model, decoded))
    warn(signal_warnings(model, recording, decoded))
    warn(pairing_warnings(model, recording) if learn else unlearned_warnings(model, recording))
    click.echo(f"Saved {output}: {decoded.is_decision.sum()} decisions.")
    if learn:
        keep_learned(model, learned, save_model)
