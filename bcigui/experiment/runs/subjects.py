"""The data folder: subject → session → run. Subjects are numbers, so it holds no names."""

import os
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bcigui.common.edited_json import EditedJson
from bcigui.common.errors import BciguiError
from bcigui.common.folders import data_folder, rescue_folder
from bcigui.common.json_files import VERSION, write_json

_MARK = "subject.json"
_SESSION = re.compile(r"session-\d+_\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Subject:
    """A person's folder, which holds their sessions and models."""

    folder: Path

    def __post_init__(self) -> None:
        object.__setattr__(self, "folder", self.folder.absolute())

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def model_folder(self) -> Path:
        return self.folder / "models"

    @property
    def rescued(self) -> Path:
        """Holds, by session, the runs that could not be written here."""
        return _rescued_of(self.folder.parent) / self.name

    def sessions(self) -> list[Path]:
        """One of which only rescued runs are left has no folder here."""
        found = (*self.folder.glob("session-*"), *self.rescued.glob("session-*"))
        return sorted({self.folder / path.name for path in found if path.is_dir()})

    def next_run(self, title: str) -> Path:
        """An unused name in today's session, whose folder is made if need be."""
        EditedJson(self.folder / _MARK, VERSION, 'Mend it; all that it needs is {"version": 1}.')
        today, sessions = date.today().isoformat(), self.sessions()
        session = next((each for each in reversed(sessions) if each.name.endswith(today)), None)
        session = session or self.folder / f"session-{_next_number(sessions):02}_{today}"
        try:
            session.mkdir(exist_ok=True)
        except OSError as error:
            raise BciguiError(
                f"{session} could not be made: {error.strerror}. Choose another data folder."
            ) from error
        return session / f"run-{_next_number(runs_of(session)):02}_{slug(title)}.xdf"


def find_subjects(folder: Path) -> list[Subject]:
    return [Subject(mark.parent) for mark in sorted(folder.glob(f"*/{_MARK}"))]


def add_subject(folder: Path) -> Subject:
    taken = [*folder.glob("S[0-9]*"), *_rescued_of(folder).glob("S[0-9]*")]
    subject = Subject(folder / f"S{_next_number(taken):03}")
    write_json(subject.folder / _MARK, {"created": date.today().isoformat()})
    return subject


def subject_of(session: Path) -> Subject | None:
    """Whose session this folder is, also a rescued one. None for any other folder."""
    subject = Subject(session.absolute().parent)
    if not (_SESSION.fullmatch(session.name) or any(subject.folder.glob(_MARK))):
        return None
    at_home = Subject(data_folder() / subject.name)
    return at_home if Subject(at_home.rescued) == subject else subject


def owners_of(runs: Iterable[str | Path]) -> list[Subject]:
    """The subjects in whose sessions these files lie, or lay on any system."""
    sessions = dict.fromkeys(Path(str(run).replace("\\", "/")).parent for run in runs)
    return list(dict.fromkeys(filter(None, map(subject_of, sessions))))


def rescue_place(run: Path) -> Path:
    """Where a recording goes on when its folder fails. A subject's run stays that subject's."""
    subject = subject_of(run.parent)
    return (subject.rescued / run.parent.name if subject else rescue_folder()) / run.name


def runs_of(session: Path) -> list[Path]:
    """With the rescued ones. Of a run that is in both places, the longer copy."""
    subject = subject_of(session)
    places = [subject.folder, subject.rescued] if subject else [session.parent]
    runs: dict[str, Path] = {}
    for run in (each for place in places for each in (place / session.name).glob("run-*.xdf")):
        if run.name not in runs or run.stat().st_size > runs[run.name].stat().st_size:
            runs[run.name] = run
    return [runs[name] for name in sorted(runs)]


def runs_beside(run: Path) -> list[Path]:
    """All runs of the subject in whose folder this one lies, if it does."""
    subject = subject_of(run.absolute().parent)
    return [
        each for session in (subject.sessions() if subject else []) for each in runs_of(session)
    ]


def slug(title: str) -> str:
    """A title as part of a file name on any system."""
    return re.sub(r"\W+", "-", title.lower()).strip("-")[:40] or "untitled"


def _rescued_of(data: Path) -> Path:
    """Each data folder has its own, as each has an S001."""
    return rescue_folder() / f"{zlib.crc32(os.fsencode(data.absolute())):08x}"


def _next_number(paths: list[Path]) -> int:
    numbers = (re.search(r"\d+", path.name) for path in paths)
    return 1 + max((int(number[0]) for number in numbers if number), default=0)
