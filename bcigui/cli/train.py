"""`bcigui train`: from cued recordings to a model file."""

from pathlib import Path
from typing import Any

import click

from bcigui.cli.console import PATH, check_output, progress_line, timing_options, warn
from bcigui.cli.reading import reading_options
from bcigui.cli.training_options import cued_recordings, events_option, names_in
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed


def _band(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    try:
        low, high = map(float, text.replace(",", "-").split("-")) if text else (None, None)
    except ValueError:
        raise click.BadParameter("write it as LOW-HIGH, such as 8-30.") from None
    return (low, high) if text else None


def _threshold(context: click.Context, option: click.Parameter, text: str) -> int | None:
    if text in ("cv", "median"):
        return None if text == "cv" else 50
    if not text.isdecimal():
        raise click.BadParameter("give cv, median, or a percentile from 1 to 99.")
    return int(text)


@click.command("train")
@click.argument("files", nargs=-1, required=True, type=PATH, metavar="FILE...")
@click.option("-o", "--output", required=True, type=PATH, metavar="MODEL", help="The model file.")
@click.option(
    "--decoder",
    metavar="NAME",
    help="bayes (the default), riemann, csp-lda, dbda, dbda-measured, bi-dbda, hr1, hr2, hr3, "
    "competition, svm, hierarchical, or that of a plug-in, which 'bcigui doctor' lists.",
)
@events_option
@timing_options
@click.option("--channels", callback=names_in, metavar="C3,Cz,C4", help="The channels to decode.")
@click.option("--exclude", callback=names_in, metavar="T7,T8", help="Bad channels, never used.")
@click.option("--spatial-filter", type=click.Choice(["car", "laplacian", "none"]))
@click.option("--band", callback=_band, metavar="LOW-HIGH", help="In Hz.  [default: 8-30]")
@click.option(
    "--threshold",
    default="cv",
    callback=_threshold,
    metavar="cv|median|PERCENTILE",
    help="The transition threshold of hr1 to hr3.  [default: cv, cross-validated]",
)
@click.option(
    "--online-step/--no-online-step",
    default=True,
    help="Whether competition rules out the task before a transition.",
)
@click.option(
    "--rest-gate", is_flag=True, help="Let a command pass only if it is clearly not rest."
)
@click.option(
    "--false-positive-limit",
    type=float,
    metavar="SHARE",
    help="The share of rest that may give a command. Turns the gate on.  [default: 0.1]",
)
@click.option(
    "--whole-trials", is_flag=True, help="hierarchical decides once a trial, on all of it."
)
@click.option("--ignore-edits", is_flag=True, help="Also train on what was excluded in Review.")
@reading_options
def command(
    files: tuple[Path, ...],
    output: Path,
    decoder: str | None,
    events: tuple[str, ...],
    skip: float | None,
    length: float | None,
    ignore_edits: bool,
    rest_gate: bool,
    **chosen: Any,
) -> None:
    """Fit a model on cued recordings.

    All settings are chosen on these files alone.
    """
    from bcigui.decoders.by_name import preset_of
    from bcigui.decoders.model_file import is_model_file, save_model
    from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
    from bcigui.evaluation.training_request import TrainingRequest, train_models
    from bcigui.evaluation.wording import balanced_accuracy_text, commands_text
    from bcigui.experiment.runs.ownership import pooling_warnings

    name = decoder or DEFAULT_DECODER
    settings = TrainingSettings.of_options(rest_gate=rest_gate or None, **chosen)
    preset_of(name)  # before any file is read
    if settings.whole_trials and name != "hierarchical":
        raise BciguiError("--whole-trials is for one decoder only. Add --decoder hierarchical.")
    check_output(output, files, is_model_file)
    inputs = cued_recordings(files, events, skip, length)
    with progress_line() as progress:
        comparison = train_models(TrainingRequest(inputs, settings, [name], ignore_edits), progress)
    model = comparison.models[name]
    save_model(model, output)

    warn([*pooling_warnings(files), *comparison.warnings])
    click.echo(f"Saved {output}: {name} for {listed(model.tasks)}.")
    click.echo(comparison.validation)
    if scores := comparison.scores.get(name):
        click.echo(f"Balanced accuracy {balanced_accuracy_text(scores)}.")
        if scores.false_positive_rate is not None:
            click.echo(f"Commands in {commands_text(scores)}.")
        if comparison.hierarchy:
            click.echo(comparison.hierarchy.levels)
        if not scores.above_chance:
            warn([comparison.advice_on(name)])
