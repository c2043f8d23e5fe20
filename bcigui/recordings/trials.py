"""From a recording's events to trials: stretches in which one task was asked for."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.event_names import is_imagery_cue, is_procedure, plain_code
from bcigui.recordings.recording import Event, Recording, Signal

UNKNOWN_NAME = "unknown"
REST = "rest"
_DEFAULT_LENGTH = 4.0
_SHORTEST_USEFUL_DURATION = 1.5
_PHYSIONET_RUNS = {
    **dict.fromkeys((3, 4, 7, 8, 11, 12), ("left", "right")),
    **dict.fromkeys((5, 6, 9, 10, 13, 14), ("fists", "feet")),
}


@dataclass(frozen=True)
class Trial:
    """A time in which one task was asked for, in seconds from the recording's start."""

    task: str
    start: float
    stop: float


@dataclass(frozen=True)
class TaskMapping:
    """Which events are which tasks, and which part of a trial counts.

    `tasks` maps an event's name or code to a task; without it each event is its own task, unless
    it is known to be no cue. A pattern counts if it ends at least `skip` seconds after its cue.
    `length` is how long a task lasts; without it the event's own duration is used.
    """

    tasks: Mapping[str, str] | None = None
    skip: float | None = None
    length: float | None = None

    def __post_init__(self) -> None:
        if self.skip is not None and not 0 <= self.skip < math.inf:
            raise BciguiError(f"The time to skip is {self.skip:g} s. Give 0 s or more.")
        if self.length is not None and not (self.skip or 0) < self.length < math.inf:
            raise BciguiError(
                f"A task length of {self.length:g} s leaves nothing after the time to skip. "
                "Give a longer task or skip less."
            )

    def skip_for(self, signal: Signal) -> float:
        """By default a whole window, so that no pattern holds EEG from before its cue."""
        if self.skip is not None:
            return self.skip
        return 0.0 if signal.is_table else 1.0

    def task_of(self, event: Event) -> str | None:
        """None for an event that cues no task."""
        if self.tasks is None:
            return None if is_procedure(event) else event.name
        if event.name in self.tasks:
            return self.tasks[event.name] or self.tasks.get(event.code) or None
        keys = (key for key in self.tasks if key and plain_code(key) in (event.name, event.code))
        return next((self.tasks[key] for key in keys), None) or None

    def trials(self, events: Iterable[Event]) -> list[Trial]:
        """The trials in order. A trial ends at the next one at the latest."""
        cues = sorted(
            ((event, task) for event in events if (task := self.task_of(event))),
            key=lambda cue: cue[0].onset,
        )
        ends = [*(event.onset for event, _ in cues[1:]), math.inf]
        trials = (
            Trial(task, event.onset, min(event.onset + self.length_of(event), end))
            for (event, task), end in zip(cues, ends, strict=False)
        )
        return [trial for trial in trials if trial.stop > trial.start]

    def length_of(self, event: Event) -> float:
        """How long its task lasts. Without `length`, a marker too short for a task gets 4 s."""
        if self.length is not None:
            return min(self.length, event.duration) if event.exact else self.length
        useful = event.exact or event.duration >= _SHORTEST_USEFUL_DURATION
        return event.duration if useful else _DEFAULT_LENGTH


def is_rest(task: str) -> bool:
    return task.lower() == REST


def rest_number(tasks: Sequence[str]) -> int | None:
    """The task named rest is the state in which the subject wants nothing."""
    return next((number for number, task in enumerate(tasks) if is_rest(task)), None)


def parse_tasks(text: str) -> dict[str, str]:
    """Read 'T0=rest,T1=left'. An event given alone keeps its name.

    A backslash before a comma or an equals sign makes it part of a name.
    """
    tasks: dict[str, str] = {}
    for item in filter(str.strip, re.split(r"(?<!\\),", text)):
        parts = re.split(r"(?<!\\)=", item, maxsplit=1)
        event, task = (re.sub(r"\\([,=])", r"\1", part.strip()) for part in (parts[0], parts[-1]))
        if not event or not task or event in tasks:
            raise BciguiError(
                f"'{item.strip()}' in the events is incomplete or repeated. "
                "Write them as T0=rest,T1=left,T2=right."
            )
        tasks[event] = task
    return tasks


def tasks_text(tasks: Mapping[str, str]) -> str:
    """The reverse of `parse_tasks`."""
    return ",".join(
        "=".join(re.sub("[,=]", r"\\\g<0>", name) for name in pair) for pair in tasks.items()
    )


def known_tasks(recording: Recording) -> dict[str, str]:
    """What the events mean, where they follow a known convention."""
    names = sorted({event.name for event in recording.events})
    run = re.fullmatch(r"S\d{3}R(\d\d)", recording.path.stem, re.IGNORECASE)
    if run and names == ["T0", "T1", "T2"] and int(run[1]) in _PHYSIONET_RUNS:
        return dict(zip(names, (REST, *_PHYSIONET_RUNS[int(run[1])]), strict=True))
    graz = {name: name for name in sorted({e.name for e in recording.events if is_imagery_cue(e)})}
    return graz if len(graz) > 1 else {}


def suggest_tasks(recording: Recording) -> dict[str, str]:
    """A first mapping for the operator to confirm: the known meanings, or else the names."""
    cues = [event for event in recording.events if not is_procedure(event)] or recording.events
    return known_tasks(recording) or {event.name: event.name for event in cues}


def mixed_meanings(files: Iterable[tuple[Mapping[str, str], TaskMapping]]) -> list[str]:
    """Warnings where files' events of different known meanings are mapped to one task."""
    meanings: dict[tuple[str, str], set[str]] = {}
    for known, mapping in files:
        for event, meaning in known.items():
            if task := mapping.task_of(Event(0, 0, event)):
                meanings.setdefault((event, task), set()).add(meaning)
    return [
        f"{event} is taken as '{task}' throughout, but by the runs' numbers it means "
        f"{listed(sorted(meant))}. Map each file's events on their own."
        for (event, task), meant in meanings.items()
        if len(meant) > 1
    ]
