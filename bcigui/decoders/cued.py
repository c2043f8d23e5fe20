"""Recordings with the meaning of their events."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.model import TrainingFile
from bcigui.decoders.portable import portable
from bcigui.recordings.edits import Edits
from bcigui.recordings.recording import Event, Recording
from bcigui.recordings.trials import REST, TaskMapping, known_tasks, rest_number

_FEWEST_REST_PIECES = 4
_REST_PIECE_SECONDS = 20


@dataclass(frozen=True, eq=False)
class CuedRecording:
    """A recording with the meaning of its events. Unlike a recording, it pickles."""

    recording: Recording
    mapping: TaskMapping
    edits: Edits | None = None
    """None stands for those that are stored beside the recording."""
    at_rest: bool = False
    """Whether it had no cues, and was declared to be rest."""

    def __reduce__(self) -> tuple[Any, ...]:
        return CuedRecording, (portable(self.recording), self.mapping, self.edits, self.at_rest)


def declared_rest(recording: Recording, tasks: Sequence[str] = ()) -> CuedRecording:
    """All of it as rest, in pieces that can be held out. `tasks` say how rest is spelled."""
    number = rest_number(tasks)
    name = REST if number is None else tasks[number]
    if cues := sorted({task for task in known_tasks(recording).values() if task != REST}) or sorted(
        {event.name for event in recording.events if event.name in tasks} - {name}
    ):
        raise BciguiError(
            f"{recording.name} has cues for {listed(cues)}, so it is not a run of rest. "
            "Give it as a cued recording."
        )
    count = max(_FEWEST_REST_PIECES, math.ceil(recording.duration / _REST_PIECE_SECONDS))
    length = recording.duration / count
    events = tuple(Event(n * length, length, name, exact=True) for n in range(count))
    mapping = TaskMapping({name: name}, skip=0.0)
    return CuedRecording(replace(recording, events=events), mapping, at_rest=True)


def with_rest(inputs: Sequence[CuedRecording], resting: Iterable[Recording]) -> list[CuedRecording]:
    """The cued recordings, and then these, declared as rest."""
    tasks = [task for item in inputs for task in _tasks_by_event(item).values()]
    return [*inputs, *(declared_rest(each, tasks) for each in resting)]


def without_tasks(inputs: Sequence[CuedRecording], dropped: Collection[str]) -> list[CuedRecording]:
    """The same recordings with those tasks ignored, less any that then have no cue."""
    kept = []
    for item in inputs:
        tasks = {
            event: task for event, task in _tasks_by_event(item).items() if task not in dropped
        }
        if tasks:
            kept.append(replace(item, mapping=replace(item.mapping, tasks=tasks)))
    return kept


def _tasks_by_event(item: CuedRecording) -> dict[str, str]:
    events = item.recording.events
    return {event.name: task for event in events if (task := item.mapping.task_of(event))}


def describe(item: CuedRecording) -> TrainingFile:
    """What a model keeps of it."""
    recording, tasks = item.recording, _tasks_by_event(item)
    path = str(recording.path.absolute())
    excluded = tuple((each.start, each.stop) for each in (item.edits or Edits()).stretches)
    return TrainingFile(
        path,
        recording.fingerprint,
        tasks,
        recording.signal.simulated,
        known_tasks(recording),
        excluded,
        recording.options.given(),
        str(recording.labels_path.absolute()) if recording.labels_path else None,
        item.at_rest or None,
    )
