"""`bcigui select-tasks`: which of the recorded tasks suit a subject."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from bcigui.cli import console
from bcigui.cli.reading import reading_options
from bcigui.cli.training_options import cued_recordings, events_option, names_in


@click.command("select-tasks")
@click.argument("files", nargs=-1, required=True, type=console.PATH, metavar="FILE...")
@events_option
@console.timing_options
@click.option("--channels", callback=names_in, metavar="C3,Cz,C4", help="The channels to use.")
@click.option(
    "--lambda",
    "weight",
    default=0.5,
    type=click.FloatRange(0, 1),
    show_default=True,
    help="The weight of recognition rates against error rates.",
)
@click.option(
    "--last-trial", is_flag=True, help="Test on each task's last trial, as the paper did."
)
@console.json_option
@reading_options
def command(
    files: tuple[Path, ...],
    events: tuple[str, ...],
    skip: float | None,
    length: float | None,
    channels: tuple[str, ...] | None,
    weight: float,
    last_trial: bool,
    as_json: bool,
) -> None:
    """Rank pairs and sets of three mental tasks.

    Without --events, PhysioNet's and Graz's codes get their usual meanings.
    """
    from bcigui.decoders.settings import TrainingSettings
    from bcigui.evaluation.training_request import TrainingRequest, rank_tasks
    from bcigui.evaluation.wording import task_set_text
    from bcigui.experiment.runs.ownership import pooling_warnings

    if math.isnan(weight):
        raise click.BadParameter("give a number from 0 to 1.", param_hint="--lambda")
    inputs = cued_recordings(files, events, skip, length, suggest=True)
    request = TrainingRequest(inputs, TrainingSettings(channels))
    with console.progress_line() as progress:
        selection, warnings = rank_tasks(request, last_trial, progress)
    warnings += [*pooling_warnings(files), *selection.warnings]
    console.warn(warnings)
    matrices = {
        "recognition": selection.recognition,
        "error": selection.errors,
        "performance": selection.performance(weight),
    }
    cells: dict[str, Any] = {
        name: [[None if math.isnan(value) else value for value in row] for row in matrix.tolist()]
        for name, matrix in matrices.items()
    }
    rankings = {"pairs": selection.ranking(2, weight), "triples": selection.ranking(3, weight)}
    if as_json:
        ranked = {name: [*map(asdict, sets)] for name, sets in rankings.items()}
        console.print_json(
            {"tasks": selection.tasks, "lambda": weight} | cells | ranked | {"warnings": warnings}
        )
        return
    for name, rows in cells.items():
        texts = [["" if value is None else f"{value:.2f}" for value in row] for row in rows]
        lines = [(task, *row) for task, row in zip(selection.tasks, texts, strict=True)]
        console.print_table([(name.capitalize(), *selection.tasks), *lines], numbers=True)
        click.echo()
    for name, sets in rankings.items():
        if sets:
            click.echo(f"Best {name} (chance is 0.50):")
            click.echo("\n".join(f"  {task_set_text(each)}" for each in sets[:6]))
