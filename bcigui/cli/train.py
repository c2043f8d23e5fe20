"""`bcigui train`: from cued recordings to a model file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from bcigui.cli.console import PATH, check_output, progress_line, timing_options, warn
from bcigui.cli.reading import read, reading_options
from bcigui.cli.training_options import (
    added_recordings,
    cued_recordings,
    events_option,
    names_in,
    sensorimotor_option,
)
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


def _refuse_settings(names: list[str]) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        name = str(option.name)
        if name in names and context.get_parameter_source(name) != ParameterSource.DEFAULT:
            raise click.UsageError(
                f"--start-from keeps the model's settings, so {option.opts[0]} does not go with "
                "it. Drop that, or train on all the files without --start-from."
            )


@click.command("train")
@click.argument("files", nargs=-1, type=PATH, metavar="FILE...")
@click.option("-o", "--output", required=True, type=PATH, metavar="MODEL", help="The model file.")
@click.option(
    "--decoder",
    metavar="NAME",
    help="bayes (the default), riemann, csp-lda, dbda, dbda-measured, bi-dbda, hr1, hr2, hr3, "
    "competition, svm, hierarchical, or that of a plug-in, which 'bcigui doctor' lists.",
)
@click.option(
    "--start-from",
    type=PATH,
    metavar="MODEL",
    help="Add the files to what this model knows, with its settings and event mapping.",
)
@click.option(
    "--rest",
    "rest_files",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="A run without cues that is all rest. Turns the gate on. May be repeated.",
)
@events_option
@timing_options
@click.option("--channels", callback=names_in, metavar="C3,Cz,C4", help="The channels to decode.")
@click.option("--exclude", callback=names_in, metavar="T7,T8", help="Bad channels, never used.")
@sensorimotor_option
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
    start_from: Path | None,
    rest_files: tuple[Path, ...],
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
    from bcigui.decoders.cued import declared_rest, with_rest
    from bcigui.decoders.model_file import is_model_file, load_model, save_model
    from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
    from bcigui.evaluation.training_request import TrainingRequest, adding_to, train_models
    from bcigui.evaluation.wording import balanced_accuracy_text, commands_text
    from bcigui.experiment.runs.ownership import pooling_warnings, require_own_folder

    if not (files or (start_from and rest_files)):
        raise click.UsageError("Missing argument 'FILE...'.")
    check_output(output, filter(None, [*files, *rest_files, start_from]), is_model_file)
    require_own_folder(output, [*files, *rest_files])
    if start_from:
        _refuse_settings(["decoder", "rest_gate", *chosen])
        start = load_model(start_from)
        name, inputs = start.decoder_name, added_recordings(start, files, events, skip, length)
        resting = [declared_rest(read(path), start.tasks) for path in rest_files]
        request = adding_to(start, [*inputs, *resting])
    else:
        name, gated = decoder or DEFAULT_DECODER, rest_gate or bool(rest_files)
        settings = TrainingSettings.of_options(rest_gate=gated or None, **chosen)
        preset_of(name)  # before any file is read
        if settings.whole_trials and name != "hierarchical":
            raise BciguiError("--whole-trials is for one decoder only. Add --decoder hierarchical.")
        inputs = with_rest(cued_recordings(files, events, skip, length), map(read, rest_files))
        request = TrainingRequest(inputs, settings, [name])
    with progress_line() as progress:
        comparison = train_models(replace(request, ignore_edits=ignore_edits), progress)
    model = comparison.models[name]
    save_model(model, output)

    warn(
        [
            *pooling_warnings([Path(each.path) for each in model.training_files]),
            *comparison.warnings,
        ]
    )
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
