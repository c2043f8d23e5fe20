import time
from pathlib import Path

import click

from bcigui.cli.console import PATH, stop_on_signals, warn
from bcigui.cli.reading import read, reading_options
from bcigui.common.errors import BciguiError


@click.command("stream")
@click.argument("file", required=False, type=PATH)
@click.option("--simulated", is_flag=True, help="Send a simulated subject instead of a file.")
@click.option("--name", metavar="NAME", help="The stream's name.  [default: the file's]")
@click.option("--once", is_flag=True, help="End with the file, instead of repeating it.")
@click.option("--seed", default=0, type=click.IntRange(0), help="Which simulated subject.")
@click.option("--skill", default=0.8, type=click.FloatRange(0, 1), show_default=True)
@reading_options
def command(
    file: Path | None, simulated: bool, name: str | None, once: bool, seed: int, skill: float
) -> None:
    """Act as an LSL amplifier, until Ctrl-C.

    Events go out on a second stream, NAME-markers.
    """
    if simulated == (file is not None):
        raise click.UsageError("Give either a FILE or --simulated.")
    stop = stop_on_signals()
    from bcigui.sources.lsl import stand_in
    from bcigui.sources.lsl.config import reach_in_force
    from bcigui.sources.simulated_subject import SimulatedSubject

    if file:
        recording = read(file)
        if recording.signal.is_table:
            raise BciguiError(
                f"{file} holds spectra, but an amplifier sends EEG. Choose a recording."
            )
        warn(recording.warnings)
        name, signal = name or file.stem, recording.signal
        blocks = stand_in.recording_blocks(recording, repeat=not once)
    else:
        # Each start is a new session of the same person, so no run repeats another's noise.
        subject = SimulatedSubject(seed, skill, session=time.time_ns() % 2**31)
        name, signal = name or "Simulated", subject.signal
        blocks = stand_in.simulated_blocks(subject, name, seed)
    warn(filter(None, [reach_in_force().problem]))
    news = (
        f"Sending {name}: {len(signal.channels)} channels of {'simulated ' * signal.simulated}EEG "
        f"at {signal.rate:g} Hz. Ctrl-C ends it."
    )
    stand_in.send(name, signal, blocks, stop, lambda: click.echo(news))
