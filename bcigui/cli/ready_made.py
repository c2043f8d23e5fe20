"""`bcigui ready-made`: a model for a cap, with no calibration."""

from pathlib import Path

import click

from bcigui.cli.console import PATH, check_output
from bcigui.cli.reading import read, reading_options
from bcigui.cli.training_options import names_in, sensorimotor_option
from bcigui.common.text import listed


@click.command("ready-made")
@click.argument("file", type=PATH)
@click.option("-o", "--output", required=True, type=PATH, metavar="MODEL", help="The model file.")
@click.option(
    "--tasks",
    default="left,right",
    callback=names_in,
    metavar="TASKS",
    help="left,right or rest,left,right.  [default: left,right]",
)
@click.option("--exclude", callback=names_in, metavar="T7,T8", help="Bad channels, never used.")
@sensorimotor_option
@reading_options
def command(
    file: Path,
    output: Path,
    tasks: tuple[str, ...],
    exclude: tuple[str, ...] | None,
    sensorimotor_only: bool,
) -> None:
    """Make a model for imagined hand movements with no calibration.

    Of FILE it uses only the channels and the rate.
    """
    from bcigui.decoders.model_file import is_model_file, save_model
    from bcigui.decoders.ready_made import ready_made_model

    check_output(output, [file], is_model_file)
    signal = read(file).signal
    model = ready_made_model(signal, tasks, exclude or (), sensorimotor_only, name=file.name)
    save_model(model, output)
    click.echo(f"Saved {output}: {listed(model.tasks)}, on {len(model.layout.decoded)} channels.")
    click.echo(
        "It is unvalidated. Test it on a cued run with 'bcigui evaluate'. "
        "With --learn and --save-model it keeps that score."
    )
