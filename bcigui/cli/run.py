import math
from pathlib import Path

import click

from bcigui.cli.console import PATH, caution_option, progress_line, stop_on_signals, warn
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed

_SECONDS = click.FloatRange(0, math.inf, min_open=True, max_open=True)


@click.command("run")
@click.option("--stream", required=True, metavar="NAME", help="The EEG stream's name or source id.")
@click.option("--markers", multiple=True, metavar="NAME", help="A marker stream to record too.")
@click.option("--model", "model_file", type=PATH, metavar="MODEL", help="Decode with this model.")
@click.option("--record", type=PATH, metavar="OUT.xdf", help="Record to this new file.")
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
def command(
    stream: str,
    markers: tuple[str, ...],
    model_file: Path | None,
    record: Path | None,
    duration: float | None,
    wait: float,
    give_up: float,
    caution: float | None,
) -> None:
    """Record or decode a live stream without a window.

    Decisions go out over LSL. Ctrl-C and SIGTERM end the run and close its file.
    """
    if record and record.exists():
        raise BciguiError(f"{record} exists, and is never overwritten. Choose another name.")
    if record and not record.absolute().parent.is_dir():
        raise BciguiError(f"{record} cannot be written. Name a file in a folder that exists.")
    if record and record.suffix.lower() != ".xdf":
        raise BciguiError(f"{record} would hold XDF, and not open by that name. End it in .xdf.")
    stop = stop_on_signals()
    from bcigui.decoders.model_file import load_model
    from bcigui.experiment.headless import run_until_done, wait_for_stream
    from bcigui.experiment.messages import ChannelsDied, Problem
    from bcigui.experiment.rigs.live_rig import LiveRig
    from bcigui.sources.lsl.config import reach_in_force
    from bcigui.sources.lsl.discovery import Directory
    from bcigui.sources.lsl.outlets import companion_name
    from bcigui.sources.lsl.receiver import Link

    model = load_model(model_file) if model_file else None
    warn(filter(None, [reach_in_force().problem]))
    click.echo(f"Waiting up to {wait:g} s for {stream}.", err=True)
    directory = Directory()
    eeg, *others = (wait_for_stream(directory, name, wait, stop) for name in (stream, *markers))
    companion = (companion_name(eeg.header.name), eeg.header.hostname, True)
    companions = [
        each
        for each in directory.streams()
        if (each.header.name, each.header.hostname, each.header.is_markers) == companion
    ]
    rig = LiveRig(directory, eeg, others or companions[:1], cues=False)
    warn(f"{rig.name}: {doubt}" for doubt in rig.doubts)
    if model:
        model.layout.columns_in(rig.loop.signal, f"the stream {rig.name}")
    rig.set_model(model)
    rig.change("caution", caution or 0.0)
    shown = Link.WAITING

    def watch() -> None:
        nonlocal shown
        if (state := rig.link().state) != shown:
            shown = state
            click.echo(f"{rig.name} is {state.value}.", err=True)
        while not rig.messages.empty():
            message = rig.messages.get()
            if isinstance(message, Problem):
                warn([message.text])
            elif isinstance(message, ChannelsDied):
                warn([f"{listed(message.names)} died and is rebuilt from its neighbours."])
            else:
                click.echo(message.text)
        progress(min(1, rig.loop.time / (duration or math.inf)), f"{rig.loop.time:.0f} s")

    with progress_line() as progress:
        run_until_done(rig, record, duration, give_up, stop, watch)
    click.echo(f"{rig.loop.sample_count} samples received, {rig.link().health.lost} lost.")
