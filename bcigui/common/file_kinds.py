"""A file is replaced only by one of its own kind."""

from collections.abc import Callable
from pathlib import Path

from bcigui.common.errors import BciguiError

FileKind = Callable[[Path], bool]
"""Tells by its content whether a file is of the kind."""


def starting_with(start: bytes) -> FileKind:
    return lambda path: first_bytes(path, len(start)) == start


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def require_replaceable(path: Path, kind: FileKind) -> None:
    """Lets pass a free name, an empty file, and a file of this kind."""
    try:
        if not path.exists() or (path.is_file() and (not path.stat().st_size or kind(path))):
            return
    except OSError as error:
        raise BciguiError(
            f"{path} cannot be looked into: {error.strerror}. Close it in any other program, or "
            "choose another name."
        ) from error
    raise BciguiError(f"{path} holds something else, which would be lost. Choose another name.")
