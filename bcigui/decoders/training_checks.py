"""What is refused as material for a training, and why."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import Session
from bcigui.recordings.fingerprint import overlap
from bcigui.recordings.recording import PATTERN_RATE, Recording
from bcigui.recordings.trials import UNKNOWN_NAME

FEWEST_SECONDS_A_TASK = 5
MOST_TASKS = 12


def check_recordings(recordings: Sequence[Recording]) -> None:
    """Refuse recordings that cannot be trained on together."""
    if not recordings:
        raise BciguiError("There is nothing to train on. Add at least one recording.")
    for recording in recordings:
        if recording.signal.is_table != recordings[0].signal.is_table:
            raise BciguiError(
                f"Of {recordings[0].name} and {recording.name}, one is raw EEG and one a pattern "
                "table. Train on recordings of one kind."
            )
        if not recording.events:
            raise BciguiError(
                f"{recording.name} has no events or labels, so its tasks are not known. "
                "Train on cued recordings, or declare it to be rest."
            )


def overlap_warnings(recordings: Sequence[Recording]) -> Iterator[str]:
    for first, second in combinations(recordings, 2):
        if not overlap(first.fingerprint, second.fingerprint):
            continue
        names = f"{first.name} and {second.name}"
        if (first.fingerprint, first.sample_count) == (second.fingerprint, second.sample_count):
            raise BciguiError(f"{names} hold the same samples. Leave one out.")
        yield f"{names} share samples, so the cross-validated scores are inflated. Leave one out."


def mapped_tasks(inputs: Sequence[CuedRecording]) -> tuple[str, ...]:
    """The tasks that the mappings give, sorted. Raises unless they make a training."""
    tasks = {task for item in inputs for task in _tasks_of(item)}
    names = listed([item.recording.name for item in inputs])
    if UNKNOWN_NAME in map(str.lower, tasks):
        raise BciguiError(
            f"'{UNKNOWN_NAME}' marks a rejected decision. Give the task another name."
        )
    if len(tasks) < 2:
        raise BciguiError(
            f"There is only one task, '{tasks.pop()}', in {names}. A decoder needs two or more: "
            "map another event to a task, or add a recording with another task."
        )
    if len(tasks) > MOST_TASKS:
        raise BciguiError(
            f"There are {len(tasks)} tasks in {names}, and at most {MOST_TASKS} can be decoded. "
            "Map only the events that are cues."
        )
    return tuple(sorted(tasks))


def check_addition(inputs: Sequence[CuedRecording], model: Model) -> tuple[str, ...]:
    """The model's tasks. Raises unless these recordings can add to what it knows."""
    for item in inputs:
        recording = item.recording
        if strangers := _tasks_of(item) - set(model.tasks):
            advice = "Train" if item.at_rest else "Map the events to those, or train"
            raise BciguiError(
                f"{recording.name} has the task {listed(sorted(strangers))}, and the model knows "
                f"only {listed(model.tasks)}. {advice} a new model."
            )
        if model.has_learned_from(recording):
            raise BciguiError(f"The model has learned from {recording.name} already. Leave it out.")
    return model.tasks


def _tasks_of(item: CuedRecording) -> set[str]:
    events = item.recording.events
    if found := {task for event in events if (task := item.mapping.task_of(event))}:
        return found
    raise BciguiError(
        f"No event of {item.recording.name} is mapped to a task. "
        f"Its events are {listed(sorted({event.name for event in events}))}."
    )


def check_amount(
    sessions: Sequence[Session],
    tasks: Sequence[str],
    recordings: Sequence[Recording],
    advice: str = "",
    all_tasks: bool = True,
) -> None:
    """Refuse a training in which a task has too few usable seconds."""
    counts = np.zeros(len(tasks))
    for session in sessions:
        usable = session.cues.task[session.cues.counts & session.frames.valid]
        counts += np.bincount(usable, minlength=len(tasks))
    if not all_tasks and counts.any():
        counts[counts == 0] = np.inf
    scarcest = int(counts.argmin())
    if counts.min() < FEWEST_SECONDS_A_TASK * PATTERN_RATE:
        raise BciguiError(
            f"There is too little data in {listed([item.name for item in recordings])}: "
            f"{counts.min() / PATTERN_RATE:.1f} usable seconds of '{tasks[scarcest]}', and "
            f"each task needs at least {FEWEST_SECONDS_A_TASK}. {advice}Map only the events that "
            f"are cues (the tasks now are {listed(tasks)}), add recordings, or check the time to "
            "skip."
        )
