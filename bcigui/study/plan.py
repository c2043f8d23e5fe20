"""From a study's file to its fits: one decoder, trained once and tested on some files."""

import glob
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping
from bcigui.study.study_file import SUBJECT, DecoderEntry, FileEntry, FileOptions, Split, Study


@dataclass(frozen=True)
class Input:
    """A recording of a study, with all that is needed to open and label it."""

    name: str
    """As the study's file gives it."""
    path: Path
    labels: Path | None
    mapping: TaskMapping
    reading: dict[str, Any]

    def read(self) -> Recording:
        return read_recording(self.path, self.labels, **self.reading)


@dataclass(frozen=True)
class Fit:
    """One model to train, and the files that it is tested on."""

    split: str
    subject: str
    decoder: DecoderEntry
    train: tuple[Input, ...]
    tests: tuple[Input, ...]


def data_folder(study: Study, study_path: Path) -> Path:
    """Where the study's files are. A relative folder starts at the study's own."""
    folder = _joined(study_path.absolute().parent, study.folder)
    if not folder.is_dir():
        raise BciguiError(f"{folder} is no folder. Correct 'folder' in {study_path}.")
    return folder


def plan_fits(study: Study, folder: Path) -> list[Fit]:
    """In the order of the study's file, which is the order of the table."""
    return [
        Fit(split.name, subject, decoder, train, tests)
        for split in study.splits
        for subject in study.subjects_of(split)
        for folds in [_folds(study, split, subject, folder)]
        for decoder in study.decoders
        for train, tests in folds
    ]


def _folds(
    study: Study, split: Split, subject: str, folder: Path
) -> list[tuple[tuple[Input, ...], tuple[Input, ...]]]:
    """The (training, test) files of each model that the split asks for."""

    def inputs(entries: Sequence[FileEntry]) -> tuple[Input, ...]:
        return tuple(
            Input(
                name,
                _joined(folder, name),
                labels,
                _mapping(entry, split, study),
                entry.reading or split.reading or study.reading or {},
            )
            for entry in entries
            for labels in [_labels(entry, subject, folder)]
            for name in _names(entry.file, subject, folder)
        )

    if not split.leave_one_run_out:
        folds = [(inputs(split.train), inputs(split.test))]
    else:
        runs = inputs(split.leave_one_run_out)
        folds = [((*runs[:n], *runs[n + 1 :]), (run,)) for n, run in enumerate(runs)]
    tested = [test.path for _, tests in folds for test in tests]
    if twice := [path for path in tested if tested.count(path) > 1]:
        raise BciguiError(f"The split '{split.name}' would test {twice[0]} twice. List it once.")
    return folds


def _names(pattern: str, subject: str, folder: Path) -> Iterator[str]:
    """Only * is special. A pattern that finds nothing stays, and fails as a missing file."""
    parts = [part.replace(SUBJECT, subject) for part in pattern.replace("\\", "/").split("*")]
    found = []
    if len(parts) > 1:
        wanted = os.path.expanduser("*".join(map(glob.escape, parts)))  # noqa: PTH111
        found = glob.glob(wanted, root_dir=folder, recursive=True)  # noqa: PTH207
    yield from sorted({Path(name).as_posix() for name in found}) or ["*".join(parts)]


def _labels(entry: FileEntry, subject: str, folder: Path) -> Path | None:
    return _joined(folder, entry.labels.replace(SUBJECT, subject)) if entry.labels else None


def _joined(folder: Path, name: str) -> Path:
    return folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111


def _mapping(*levels: FileOptions) -> TaskMapping:
    events, skip, length = (
        next((value for level in levels if (value := getattr(level, key)) is not None), None)
        for key in ("events", "skip", "length")
    )
    return TaskMapping(events or None, skip, length)
