"""The data folder: subject → session → run. Subjects are numbers, so it holds no names."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.json_files import VERSION, read_json, write_json

_MARK = "subject.json"


@dataclass(frozen=True)
class Subject:
    """A person's folder, which holds their sessions and models."""

    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def model_folder(self) -> Path:
        return self.folder / "models"

    def sessions(self) -> list[Path]:
        return sorted(path for path in self.folder.glob("session-*") if path.is_dir())

    def next_run(self, title: str) -> Path:
        """An unused name in today's session, whose folder is made if need be."""
        if read_json(self.folder / _MARK).get("version", VERSION) > VERSION:
            raise BciguiError(f"{self.folder} was made by a newer bcigui. Update bcigui.")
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
    subject = Subject(folder / f"S{_next_number(list(folder.glob('S[0-9]*'))):03}")
    write_json(subject.folder / _MARK, {"created": date.today().isoformat()})
    return subject


def runs_of(session: Path) -> list[Path]:
    return sorted(session.glob("run-*.xdf"))


def runs_beside(run: Path) -> list[Path]:
    """All runs of the subject in whose folder this one lies, if it does."""
    folder = run.absolute().parent.parent
    sessions = Subject(folder).sessions() if (folder / _MARK).is_file() else []
    return [each for session in sessions for each in runs_of(session)]


def slug(title: str) -> str:
    """A title as part of a file name on any system."""
    return re.sub(r"\W+", "-", title.lower()).strip("-")[:40] or "untitled"


def _next_number(paths: list[Path]) -> int:
    numbers = (re.search(r"\d+", path.name) for path in paths)
    return 1 + max((int(number[0]) for number in numbers if number), default=0)
