from pathlib import Path
from typing import Any

import click

from bcigui.cli.console import PATH, check_output, progress_line, timing_options, warn
from bcigui.common.errors import BciguiError
from bcigui.common.progress import portion
from bcigui.common.text import listed


def _names(context: click.Context, option: click.Parameter, text: str | None) -> Any:
    return None if text is None else tuple(filter(None, map(str.strip, text.split(","))))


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
    help="bayes (the default), riemann, csp-lda, dbda, dbda-measured, bi-dbda, hr1, hr2, hr3 or "
    "competition.",
)
@click.option(
    "--events",
    multiple=True,
    metavar="T0=rest,T1=left",
    help="The task of each event; others are ignored. Give it once, or once for each file.",
)
@timing_options
@click.option("--channels", callback=_names, metavar="C3,Cz,C4", help="The channels to decode.")
@click.option("--exclude", callback=_names, metavar="T7,T8", help="Bad channels, never used.")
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
def command(
    files: tuple[Path, ...],
    output: Path,
    decoder: str | None,
    events: tuple[str, ...],
    skip: float | None,
    length: float | None,
    **chosen: Any,
) -> None:
    """Fit a model on cued recordings.

    All settings are chosen on these files alone.
    """
    from bcigui.decoders.model_file import save_model
    from bcigui.decoders.presets import make_decoder
    from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
    from bcigui.decoders.training import CuedRecording, prepare_training
    from bcigui.evaluation.comparison import compare_decoders
    from bcigui.evaluation.wording import balanced_accuracy_text
    from bcigui.recordings.readers import read_recording
    from bcigui.recordings.trials import TaskMapping, parse_tasks

    name = decoder or DEFAULT_DECODER
    settings = TrainingSettings(**{k: value for k, value in chosen.items() if value is not None})
    make_decoder(name, settings)
    check_output(output, files, b"PK")
    if len(events) not in (0, 1, len(files)):
        raise BciguiError(
            f"--events is given {len(events)} times for {len(files)} file(s). "
            "Give it once, or once for each file."
        )
    tasks = [parse_tasks(text) for text in events] or [{}]
    inputs = [
        CuedRecording(
            read_recording(file), TaskMapping(tasks[n % len(tasks)] or None, skip, length)
        )
        for n, file in enumerate(files)
    ]
    present = {
        key for i in inputs for event in i.recording.events for key in (event.name, event.code)
    }
    with progress_line() as progress:
        training = prepare_training(inputs, settings, portion(progress, 0.0, 0.5))
        comparison = compare_decoders(training, [name], portion(progress, 0.5, 1.0))
    model = comparison.models[name]
    save_model(model, output)

    if absent := sorted({event for mapped in tasks for event in mapped} - present):
        warn([f"No file has the event {listed(absent)}. Check the spelling in --events."])
    warn(comparison.warnings)
    click.echo(f"Saved {output}: {name} for {listed(model.tasks)}.")
    click.echo(comparison.validation)
    if scores := comparison.scores.get(name):
        click.echo(f"Balanced accuracy {balanced_accuracy_text(scores)}.")
        if not scores.above_chance:
            warn([comparison.advice_on(name)])
