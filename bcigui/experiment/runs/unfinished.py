"""Remembers recordings while they are written, so that the next start finds those of a crash."""

from __future__ import annotations

import uuid
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from bcigui.common.errors import BciguiError
from bcigui.common.folders import settings_folder
from bcigui.common.json_files import read_json, write_json

if TYPE_CHECKING:  # it is slow to import
    from filelock import FileLock


class UnfinishedMark:
    """The lock dies with its process, which tells a crash from a run in another window."""

    def __init__(self, recording: Path) -> None:
        self._path = settings_folder() / "unfinished" / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self._path)
        with suppress(OSError, BciguiError):  # recording matters more than this note of it
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
            write_json(self._path, {"recording": str(recording)})

    def remove(self) -> None:
        _remove(self._path, self._lock)


def take_interrupted_recordings() -> list[Path]:
    """The recordings whose writer died. Each is given once."""
    recordings = []
    for path in sorted((settings_folder() / "unfinished").glob("*.json")):
        lock = _lock_of(path)
        with suppress(OSError):  # a held lock raises TimeoutError
            lock.acquire()
            recordings.append(Path(str(read_json(path).get("recording", ""))))
            _remove(path, lock)
    return [recording for recording in recordings if recording.is_file()]


def _lock_of(path: Path) -> FileLock:
    from filelock import FileLock

    return FileLock(path.with_suffix(".lock"), timeout=0, thread_local=False)


def _remove(path: Path, lock: FileLock) -> None:
    with suppress(OSError):
        path.unlink(missing_ok=True)
        lock.release()
        path.with_suffix(".lock").unlink(missing_ok=True)
