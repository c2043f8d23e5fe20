"""From files and folders to each subject's recordings."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.decoders.model_file import SUFFIX
from bcigui.experiment.runs.ownership import subject_names
from bcigui.experiment.runs.subjects import Subject, find_subjects, owners_of, runs_of
from bcigui.recordings.binary.opening import main_file
from bcigui.recordings.readers import READERS

_NO_RECORDINGS = re.compile(
    r"(?i)^\.|^(readme|licen[cs]e|labels)|^participants\.|_(events|channels|electrodes|scans|sessions)\.tsv$"
)
_DEEPEST = 3  # enough for a BIDS folder


@dataclass
class SubjectFiles:
    """`models` are the subject's stored ones, which tell what has served as training."""

    name: str
    runs: list[Path] = field(default_factory=list)
    models: list[Path] = field(default_factory=list)


def files_of(subject: Subject) -> SubjectFiles:
    """With any recordings of other programs that were put into the folder."""
    own = [run for session in subject.sessions() for run in runs_of(session)]
    taken = {(run.parent.name, run.name) for run in own}
    others = [p for p in _recordings_in(subject.folder) if (p.parent.name, p.name) not in taken]
    return SubjectFiles(subject.name, [*own, *others], _models_of(subject))


def find_files(paths: Sequence[Path]) -> list[SubjectFiles]:
    """Each path is a recording, a folder of them, a subject's folder, or a data folder."""
    found: dict[Path | str, SubjectFiles] = {}
    for path in (each.absolute() for each in paths):
        subjects = _subjects_at(path)
        for subject in subjects:
            found[subject.folder] = files_of(subject)
        runs = [] if subjects else list(_recordings_in(path)) if path.is_dir() else [path]
        if not (subjects or runs):
            raise BciguiError(
                f"{path} holds no recordings. Give recordings, a subject's folder or a data folder."
            )
        for run in runs:
            owner, name = next(iter(owners_of([run])), None), "".join(subject_names([run]))
            new = SubjectFiles(name, models=_models_of(owner) if owner else [])
            files = found.setdefault(owner.folder if owner else name, new)
            files.runs += [run] * (run not in files.runs)
    if nameless := found.get(""):
        nameless.name = nameless.runs[0].parent.name
        if len(paths) == 1 and paths[0].is_dir():
            nameless.name = paths[0].resolve().name
    return list(found.values())


def _subjects_at(path: Path) -> list[Subject]:
    if not path.is_dir():
        return []
    folder = path.resolve()
    return [
        each for each in find_subjects(folder.parent) if each.folder == folder
    ] or find_subjects(folder)


def _models_of(subject: Subject) -> list[Path]:
    return sorted(subject.model_folder.glob(f"*{SUFFIX}"))


def _recordings_in(folder: Path) -> Iterable[Path]:
    """In the order of their names, with 2 before 10. A recording in several files counts once."""
    inside = (path for depth in range(_DEEPEST + 1) for path in folder.glob("*/" * depth + "*"))
    files = (
        main_file(path)
        for path in inside
        if path.suffix.lower() in READERS
        and not _NO_RECORDINGS.search(path.name)
        and path.is_file()
    )
    return sorted(set(files), key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(12), str(p)))
