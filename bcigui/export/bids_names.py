"""A run's place in a BIDS folder."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.export.contents import as_ascii

_OWN_RUN = re.compile(r"(?P<sub>[^/]+)/session-(?P<ses>\d+)[^/]*/run-(?P<run>\d+)_(?P<task>[^/]+)$")
_SUBJECT_AND_RUN = re.compile(r"(?P<sub>S\d+)_?R(?P<run>\d+)", re.IGNORECASE)
_ENTITY = re.compile(r"(?:^|_)(sub|ses|task|run)-([^_.]+)")


@dataclass(frozen=True)
class BidsNames:
    """The labels in a BIDS file's name, such as sub-07_task-bci_run-01.

    None leaves a name to the recording's path. An empty session means none.
    """

    subject: str | None = None
    session: str | None = None
    task: str | None = None
    run: int | None = None

    def __post_init__(self) -> None:
        labels = {"subject": self.subject, "session": self.session or None, "task": self.task}
        for what, label in labels.items():
            if label is not None and not (label.isascii() and label.isalnum()):
                raise BciguiError(
                    f"BIDS does not allow '{label}' as a {what}. Use only the letters A to Z and "
                    "digits, such as 07."
                )
        if self.run is not None and self.run < 0:
            raise BciguiError(f"BIDS does not allow {self.run} as a run. Give 0 or more.")

    def completed(self, source: Path) -> "BidsNames":
        """With what is left open taken from the recording's path, or else from the defaults."""
        found = _names_in(source)
        run = int(found["run"]) if found.get("run", "").isdecimal() else 1
        return replace(
            self,
            subject=self.subject or found.get("sub") or "01",
            session=found.get("ses", "") if self.session is None else self.session,
            task=self.task or found.get("task") or "bci",
            run=run if self.run is None else self.run,
        )


def _names_in(source: Path) -> dict[str, str]:
    stem = source.absolute().with_suffix("")
    match = _OWN_RUN.search(stem.as_posix()) or _SUBJECT_AND_RUN.fullmatch(stem.name)
    found = match.groupdict() if match else dict(_ENTITY.findall(stem.name))
    return {key: re.sub(r"[^A-Za-z0-9]", "", as_ascii(text)) for key, text in found.items()}
