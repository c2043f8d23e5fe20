import math
from pathlib import Path

import click

from bcigui.cli.console import (
    PATH,
    caution_option,
    check_learning,
    learning_options,
    stop_on_signals,
    warn,
)
from bcigui.cli.printer import Printer
from bcigui.common.awake import Wakefulness
from bcigui.common.cloud import new_cloud_warning
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed

_SECONDS = click.FloatRange(0, math.inf, min_open=True, max_open=True)


@click.command("run")
@click.option("--stream", metavar="NAME", help="The EEG stream's name or source id.")
@click.option("--device", metavar="NAME", help="A plug-in's device, in place of a stream.")
@click.option("--markers", multiple=True, metavar="NAME", help="A marker stream to record too.")
@click.option("--model", "model_file", type=PATH, metavar="MODEL", help="Decode with this model.")
@click.option("--record", type=PATH, metavar="OUT.xdf", help="Record to this new file.")
@click.option(
    "--output",
    "outputs",
    multiple=True,
    metavar="NAME[://ADDRESS]",
    help="A plug-in's output to send the decisions to as well.",
)
@click.option("--duration", type=_SECONDS, metavar="SECONDS", help="End after this much EEG.")
@click.option(
    "--wait",
    default=15.0,
    type=_SECONDS,
    metavar="SECONDS",
    help="How long to wait for the stream.  [default: 15]",
)
@click.option(
    "--give-up",
    default=60.0,
    type=_SECONDS,
    metavar="SECONDS",
    help="End the run when the stream has sent nothing for this long.  [default: 60]",
)
@caution_option
@learning_options
@click.option(
    "--events",
    default="",
    metavar="T1=left,T2=right",
    help="With --learn: the task of each marker.",
)
def command(
    stream: str | None,
    device: str | None,
    markers: tuple[str, ...],
    model_file: Path | None,
    record: Path | None,
    outputs: tuple[str, ...],
    duration: float | None,
    wait: float,
    give_up: float,
    caution: float | None,
    learn: bool,
    save_model: Path | None,
    events: str,
) -> None:
    """Record or decode a live stream without a window.

    Decisions go out over LSL. Ctrl-C and SIGTERM end the run and close its file.
    """
    if (stream is None) == (device is None):
        raise click.UsageError("Give either --stream or --device.")
    if device and markers:
        raise click.UsageError("--markers goes with --stream.")
    if record and record.exists():
        raise BciguiError(f"{record} exists, and is never overwritten. Choose another name.")
    if record and not record.absolute().parent.is_dir():
        raise BciguiError(f"{record} cannot be written. Name a file in a folder that exists.")
    if record and record.suffix.lower() != ".xdf":
        raise BciguiError(f"{record} would hold XDF, and not open by that name. End it in .xdf.")
    if learn and not model_file:
        raise click.UsageError("--learn goes with --model.")
    if events and not learn:
        raise click.UsageError("--events goes with --learn.")
    stop = stop_on_signals()
    check_learning(learn, save_model, [model_file, record])
    from bcigui.cli.learned import keep_learned_live
    from bcigui.decoders.learning import require_learner
    from bcigui.decoders.model_file import load_model
    from bcigui.decoders.unknowns import Told, present_trouble
    from bcigui.experiment.headless import connect_device, connect_stream, run_until_done
    from bcigui.experiment.messages import Problem, RunEnded
    from bcigui.loop.changes import SetCaution, SetLearning, SetModel
    from bcigui.loop.warm_up import warm_up
    from bcigui.recordings.trials import parse_tasks
    from bcigui.sources.lsl.config import reach_in_force
    from bcigui.sources.lsl.receiver import Link

    model = load_model(model_file) if model_file else None
    if model:
        if learn:
            require_learner(model)
            cues = model.mapping(parse_tasks(events)).tasks or {}
            click.echo(f"Learning from the markers {listed(list(cues))}.", err=True)
        warm_up(model)  # or its first decisions would be late
    cloud = new_cloud_warning(record.absolute().parent) if record else ""
    warn(filter(None, [reach_in_force().problem, cloud]))
    if stream is not None:
        click.echo(f"Waiting up to {wait:g} s for {stream}.", err=True)
        rig = connect_stream(stream, markers, wait, stop)
    else:
        rig = connect_device(str(device))
    warn(f"{rig.name}: {doubt}" for doubt in rig.facts().warnings)
    try:
        if model:
            model.layout.columns_in(rig.loop.signal, f"the stream {rig.name}")
        for output in dict.fromkeys(outputs):
            rig.outputs.open(output)
        rig.apply(SetModel(model))
        rig.apply(SetCaution(caution or 0.0))
        rig.apply(SetLearning(learn))
        rig.conductor.events = parse_tasks(events)
    except BciguiError:
        rig.close()
        raise
    shown, printer = Link.WAITING, Printer()
    wakefulness = Wakefulness(printer.warn)

    told = Told()

    def watch() -> None:
        nonlocal shown
        if (state := rig.link().state) != shown:
            shown = state
            printer.echo(f"{rig.name} is {state.value}.", err=True)
        while not rig.messages.empty():
            message = rig.messages.get()
            if isinstance(message, Problem):
                printer.warn(message.text)
            elif isinstance(message, RunEnded):
                printer.echo(message.text)
        if (trouble := present_trouble(rig.loop.recent.decoded)) and told.is_news(
            trouble, rig.loop.time
        ):
            printer.warn(f"At {rig.loop.time:.0f} s: {trouble}")
        doing = f"{rig.loop.time:.0f} s {hold.title if (hold := rig.hold()) else ''}"
        printer.progress(min(1, rig.loop.time / (duration or math.inf)), doing)

    with printer:
        wakefulness.keep(True)
        try:
            run_until_done(rig, record, duration, give_up, stop, watch)
        finally:
            wakefulness.keep(False)
            if learn and model and (learned := rig.loop.model_as_it_stands()):
                keep_learned_live(model, learned, save_model, record, rig.conductor.events)
    click.echo(f"{rig.loop.sample_count} samples received, {rig.link().health.lost} lost.")
