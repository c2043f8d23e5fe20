"""Finding the shipped resources, and writing files without ever leaving half of one."""

import itertools
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from bcigui.common.errors import BciguiError

_RETRY_SECONDS = (0.02, 0.08, 0.2, 0.4, 0.6)  # short in all, as the window may be waiting


def resource_path(*parts: str) -> Path:
    """Inside the package where it is installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def require_file(path: Path) -> None:
    """Refuse, in words, a path that cannot hold anything to read."""
    if path.is_dir():
        raise BciguiError(f"{path} is a folder. Choose a file inside it.")
    if not path.exists():
        raise BciguiError(f"{path} does not exist. Check its name and folder.")
    if path.stat().st_size == 0:
        raise BciguiError(f"{path} is empty. Copy it again from its source, or choose another.")
    if not os.access(path, os.R_OK):
        raise BciguiError(f"{path} may not be read. Check its permissions.")


@contextmanager
def replacing(path: Path, make_folder: bool = False) -> Iterator[BinaryIO]:
    """Write under a temporary name and rename, so a failure leaves any old file whole."""
    temporary = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        rename(temporary, path)
    except OSError as error:
        advice = "Choose a folder that exists, has room and may be written to."
        if isinstance(error, PermissionError) and error.filename2:  # Windows replaces no open file
            advice = "Close it in any other program, or choose another name."
        raise BciguiError(
            f"{path} could not be written: {error.strerror or error}. {advice}"
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def rename(source: Path, target: Path) -> None:
    """Replaces any target. A cloud's client or a virus scanner may hold either for a moment."""
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def unused_path(path: Path) -> Path:
    """The path itself if it is free, or else with a number added."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(free for free in itertools.chain([path], numbered) if not free.exists())
