"""Whose a model or a recording is. Every computer has an S001, so a name proves nothing."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PureWindowsPath

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.model import Model, TrainingFile
from bcigui.experiment.runs.subjects import Subject, owners_of, runs_of
from bcigui.recordings.fingerprint import fingerprint_of, overlap
from bcigui.recordings.readers import read_recording

_SUBJECT_IN_NAME = re.compile(r"sub-([A-Za-z0-9]+)_|(S\d{3})R\d\d\b")  # BIDS and PhysioNet


def learned_from(model: Model, subject: Subject) -> bool:
    """Whether this subject's folder holds one of the model's runs, wherever it has moved since."""
    return any(_is_run_of(file, subject) for file in model.training_files)


def subject_names(paths: Iterable[Path]) -> list[str]:
    """One for each person, as far as the folders and the files' names tell."""
    paths = list(paths)
    owners = owners_of(paths)
    plain = [owner.name for owner in owners]
    names = [str(each.folder) if plain.count(each.name) > 1 else each.name for each in owners]
    matches = (_SUBJECT_IN_NAME.match(path.name) for path in paths if not owners_of([path]))
    stated = dict.fromkeys(match[1] or match[2] for match in matches if match)
    return names + [name for name in stated if name not in plain]


def pooling_warnings(paths: Iterable[Path]) -> list[str]:
    names = subject_names(paths)
    text = (
        f"These recordings are of the subjects {listed(names)}, and were pooled. "
        "For a result that fits one person, give only that person's."
    )
    return [text] if len(names) > 1 else []


def require_own_folder(model_file: Path, runs: Iterable[Path]) -> None:
    """A model of one subject's runs is not saved among another's."""
    keeper, owners = owners_of([model_file.absolute()]), owners_of(map(Path.absolute, runs))
    if keeper and owners and keeper[0] not in owners:
        raise BciguiError(
            f"{model_file} lies in the folder of {keeper[0].name}, and the recordings are of "
            f"{listed([each.name for each in owners])}. Save the model in their own folder."
        )


def other_subject_warnings(model: Model, recording: Path) -> list[str]:
    """By the names alone, so it is silent where either is nobody's."""
    trained = subject_names(Path(file.path) for file in model.training_files)
    return [
        f"The model was trained on {listed(trained)}, and this recording is of {name}."
        for name in subject_names([recording])
        if trained and name not in (Path(each).name for each in trained)
    ]


def _is_run_of(file: TrainingFile, subject: Subject) -> bool:
    owners = owners_of([file.path])
    if [owner.name for owner in owners] != [subject.name]:
        return False
    session, name = PureWindowsPath(file.path).parts[-2:]  # which takes either slash
    places = (place / session / name for place in (subject.folder, subject.rescued))
    copies = list(filter(os.path.exists, places))
    for run in copies:
        with suppress(OSError, BciguiError):
            if _has_samples_of(run, run.stat().st_mtime_ns, file):
                return True
    # The very session is here, and its runs have been archived.
    here = subject.folder / session
    return owners == [subject] and here.is_dir() and not (copies or runs_of(here))


@lru_cache(maxsize=64)
def _has_samples_of(run: Path, changed: int, file: TrainingFile) -> bool:
    """`changed` only keys the cache. The start of the right run is mostly enough."""
    recording, seen = read_recording(run, **(file.options or {})), ""
    for span in recording.spans():
        seen += f" {fingerprint_of([recording.read(*span)])}"
        if overlap(seen, file.fingerprint):
            return True
    return False
