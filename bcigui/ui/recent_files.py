"""The recordings that were opened last, and what the operator said of how to read them."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.folders import settings_folder
from bcigui.common.json_files import read_json, write_json
from bcigui.recordings.options import Choices, NeedsOptions, ReadOptions
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording

_MOST_KEPT = 200
_MOST_LISTED = 10


class Question(NeedsOptions):
    """The operator must be asked before this file is used."""

    def __init__(self, message: str, choices: Choices, path: Path) -> None:
        super().__init__(message, choices)
        self.path = path


def read_as_before(path: Path, labels: Path | None = None) -> Recording:
    """Raises a `Question` for a file that leaves something open and was never asked about."""
    answers = _answers(path)
    try:
        recording = read_recording(path, labels, **answers)
    except NeedsOptions as error:
        raise Question(str(error), error.choices, path) from error
    if not answers and recording.choices and recording.choices.unsure:
        message = f"{path.name} does not say how to read it. Open it with File → Open recording."
        raise Question(message, recording.choices, path)
    return recording


def remember(path: Path, options: ReadOptions | None = None) -> None:
    """Without `options`, those from before stay."""
    with suppress(BciguiError, OSError):  # a list that cannot be kept must not stop a session
        answers = _answers(path) if options is None else options.given()
        entry = {"path": str(path.absolute()), "bytes": path.stat().st_size, "options": answers}
        others = [each for each in _entries() if each["path"] != entry["path"]]
        write_json(_file(), {"files": [entry, *others][:_MOST_KEPT]})


def recent_paths() -> list[Path]:
    """The last ten, newest first. They may no longer exist."""
    return [Path(each["path"]) for each in _entries()[:_MOST_LISTED]]


def _answers(path: Path) -> dict[str, Any]:
    """Another file that has taken the name has another size."""
    with suppress(OSError, BciguiError, TypeError, KeyError):
        for each in _entries():
            if each["path"] == str(path.absolute()) and each["bytes"] == path.stat().st_size:
                return ReadOptions(**each["options"]).given()
    return {}


def _entries() -> list[dict[str, Any]]:
    entries = read_json(_file()).get("files")
    listed = entries if isinstance(entries, list) else []
    return [each for each in listed if isinstance(each, dict) and isinstance(each.get("path"), str)]


def _file() -> Path:
    return settings_folder() / "recent.json"
