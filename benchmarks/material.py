"""The public recordings that the benchmarks run on, and the variations made of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import Training, prepare_training
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import PATTERN_RATE, Event, Recording, array_reader
from bcigui.recordings.trials import TaskMapping, suggest_tasks

Split = tuple[Sequence[Recording], Recording]


def data_set_v(folder: Path) -> dict[int, dict[int, Recording]]:
    """The labelled sessions of each subject, wherever they lie below the folder."""
    subjects: dict[int, dict[int, Recording]] = {}
    for subject in (1, 2, 3):
        labels = _first(
            folder, [f"labels_subject{subject}_psd.*", f"labels8_subject{subject}_psd.*"]
        )
        for session in (1, 2, 3, 4):
            names = [f"t*_subject{subject}_psd0{session}.{suffix}" for suffix in ("csv", "asc")]
            if (path := _first(folder, names)) and (session < 4 or labels):
                recording = read_recording(path, labels if session == 4 else None)
                subjects.setdefault(subject, {})[session] = recording
    return {subject: sessions for subject, sessions in subjects.items() if len(sessions) > 1}


def eegmmidb(folder: Path) -> dict[str, Split]:
    """Imagined left and right fist, and rest: runs 4 and 8 to train on, and run 12 to test."""
    splits: dict[str, Split] = {}
    for last in sorted(folder.rglob("S[0-9][0-9][0-9]R12.edf")):
        paths = [last.with_name(f"{last.name[:4]}R{run:02}.edf") for run in (4, 8, 12)]
        if all(path.exists() for path in paths):
            *trains, test = map(read_recording, paths)
            splits[last.name[:4]] = (trains, test)
    return splits


def later_sessions(folder: Path) -> dict[str, tuple[list[CuedRecording], list[CuedRecording]]]:
    """Each session of feedback-runs and three-days after the first, with its calibration."""

    def runs(pattern: str) -> list[CuedRecording]:
        return [_of_a_visit(path) for path in sorted(folder.rglob(pattern))]

    sessions = {}
    for subject in ("A4", "A5", "A6"):
        calibration = runs(f"{subject}-calibration-?.edf")
        for number in (1, 2):
            sessions[f"{subject}, {number}"] = (
                calibration,
                runs(f"{subject}-feedback{number}-?.edf"),
            )
    first_day = runs("day1-?.xdf")
    sessions |= {f"Day {day}": (first_day, runs(f"day{day}-?.xdf")) for day in (2, 3)}
    return {name: each for name, each in sessions.items() if all(each)}


def _of_a_visit(path: Path) -> CuedRecording:
    recording = read_recording(path)
    if path.suffix == ".edf":
        return CuedRecording(recording, TaskMapping({t: t for t in ("rest", "left", "right")}))
    # The files of three-days name neither channels nor tasks; these are from their authors' code.
    names = ("C3", "C4", "Cz", "FC1", "FC2", "FC5", "FC6", "CP1", "CP2", "CP5", "CP6")
    signal = replace(recording.signal, channels=names + recording.signal.channels[len(names) :])
    mapping = TaskMapping({"1": "rest", "2": "left", "3": "right"}, length=5.0)
    return CuedRecording(replace(recording, signal=signal), mapping)


def last_session_out(sessions: dict[int, Recording]) -> tuple[str, Split]:
    *earlier, last = sorted(sessions)
    return f"{'+'.join(map(str, earlier))}→{last}", ([sessions[n] for n in earlier], sessions[last])


def training_on(
    recordings: Iterable[Recording], settings: TrainingSettings | None = None
) -> Training:
    inputs = [CuedRecording(each, TaskMapping(suggest_tasks(each))) for each in recordings]
    return prepare_training(inputs, settings or TrainingSettings())


def smoothed(table: Recording) -> Recording:
    """Fades over the seam at each change of task, which live EEG does not have."""
    rows = table.read(0, table.sample_count)
    faded = rows.copy()
    for event in table.events[1:]:
        change = round(event.onset * PATTERN_RATE)
        for step in range(min(16, len(rows) - change)):
            weight = (step + 1) / 17
            faded[change + step] = (1 - weight) * rows[change - 2 - step] + weight * rows[
                change + step
            ]
    return replace(table, read=array_reader(faded))


VERSIONS: dict[str, Callable[[Recording], Recording]] = {
    "As published": lambda table: table,
    "Smoothed": smoothed,
}


def spliced(recording: Recording, pieces: Iterable[tuple[Event, float]]) -> Recording:
    """A recording made of the first seconds of these trials, in this order."""
    rate, parts, events, count = recording.signal.rate, [], [], 0
    for event, seconds in pieces:
        start = round(event.onset * rate)
        parts.append(
            recording.read(start, min(start + round(seconds * rate), recording.sample_count))
        )
        events.append(replace(event, onset=count / rate, duration=len(parts[-1]) / rate))
        count += len(parts[-1])
    samples = array_reader(np.concatenate(parts))
    return replace(recording, read=samples, sample_count=count, events=tuple(events))


def shuffled(recording: Recording, seed: int) -> Recording:
    """Trials in random order, cut to 2.5 to 4.1 s, so that no clock can help."""
    random = np.random.default_rng(seed)
    order = random.permutation(len(recording.events))
    return spliced(recording, ((recording.events[n], random.uniform(2.5, 4.1)) for n in order))


def held(recording: Recording, name: str) -> Recording:
    """All the trials of one task, end to end."""
    return spliced(
        recording, ((each, each.duration) for each in recording.events if each.name == name)
    )


def _first(folder: Path, patterns: list[str]) -> Path | None:
    return next((path for pattern in patterns for path in sorted(folder.rglob(pattern))), None)
