"""Recordings that can be sent to another process of bcigui."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording, array_reader

_CHECKED_SAMPLES = 256

_Read = Callable[[int, int], Floats]


def portable(recording: Recording) -> Recording:
    """The same, but it pickles: its file is opened again, and without one its samples go along."""
    return replace(recording, read=_PortableRead(recording))


@dataclass(frozen=True, eq=False)
class _PortableRead:
    """A recording's `read`. An hour of samples would be a gigabyte in the pipe."""

    recording: Recording

    def __call__(self, start: int, stop: int) -> Floats:
        return self.recording.read(start, stop)

    def __reduce__(self) -> tuple[Any, ...]:
        read, path, count = self.recording.read, self.recording.path, self.recording.sample_count
        if not path.exists():
            return array_reader, (read(0, count),)
        return _opened_again, (path, self.recording.options.given(), count, _checksum(read, count))


def _opened_again(path: Path, options: dict[str, Any], count: int, checksum: int) -> _Read:
    again = read_recording(path, **options)
    if again.sample_count < count or _checksum(again.read, count) != checksum:
        raise BciguiError(f"{path} has changed since it was opened. Open it again.")
    return again.read


def _checksum(read: _Read, count: int) -> int:
    """Of the first and the last samples."""
    size = min(count, _CHECKED_SAMPLES)
    return zlib.crc32(read(0, size).tobytes() + read(count - size, count).tobytes())
