"""What the commands that learn from cued recordings share."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from bcigui.cli.console import warn
from bcigui.cli.reading import read
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed

if TYPE_CHECKING:
    from bcigui.decoders.cued import CuedRecording
    from bcigui.decoders.model import Model

events_option = click.option(
    "--events",
    multiple=True,
    metavar="T0=rest,T1=left",
    help="The task of each event; others are ignored. Give it once, or once for each file.",
)
sensorimotor_option = click.option(
    "--sensorimotor-only",
    is_flag=True,
    help="Use only the channels over the motor cortex, so that eyes and vision cannot help.",
)


def names_in(
    context: click.Context, option: click.Parameter, text: str | None
) -> tuple[str, ...] | None:
    """Splits an option's value at its commas."""
    return None if text is None else tuple(filter(None, map(str.strip, text.split(","))))


def cued_recordings(
    files: Sequence[Path],
    events: Sequence[str],
    skip: float | None,
    length: float | None,
    suggest: bool = False,
) -> list["CuedRecording"]:
    """With `suggest`, events that are not given get their conventional meanings."""
    from bcigui.decoders.cued import CuedRecording
    from bcigui.recordings.event_names import plain_code
    from bcigui.recordings.trials import TaskMapping, parse_tasks, suggest_tasks

    if len(events) not in (0, 1, len(files)):
        raise BciguiError(
            f"--events is given {len(events)} times for {len(files)} file(s). "
            "Give it once, or once for each file."
        )
    given = [parse_tasks(text) for text in events] or [{}]
    inputs, present = [], set()
    for number, recording in enumerate(map(read, files)):
        tasks = given[number % len(given)] or (suggest_tasks(recording) if suggest else None)
        inputs.append(CuedRecording(recording, TaskMapping(tasks, skip, length)))
        present |= {key for event in recording.events for key in (event.name, event.code)}
    wanted = {event for tasks in given for event in tasks}
    if absent := sorted(event for event in wanted if not {event, plain_code(event)} & present):
        warn([f"No file has the event {listed(absent)}. Check the spelling in --events."])
    return inputs


def added_recordings(
    model: "Model",
    files: Sequence[Path],
    events: Sequence[str],
    skip: float | None,
    length: float | None,
) -> list["CuedRecording"]:
    """What is not given is as in the model's training."""
    return [
        replace(each, mapping=model.mapping_for(each.recording, each.mapping.tasks, skip, length))
        for each in cued_recordings(files, events, None, None)
    ]
