"""For libraries that write by name, and more than one file."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bcigui.common.errors import BciguiError


@contextmanager
def staging(target: Path) -> Iterator[Path]:
    """A folder on the target's disk, from which finished files are moved into place."""
    # Not tempfile's, whose files would keep its private permissions on Windows.
    folder = (target if target.is_dir() else target.parent) / f".{uuid.uuid4().hex[:12]}.part"
    try:
        folder.mkdir()
        yield folder
    except OSError as error:
        raise BciguiError(
            f"{target} could not be written: {error.strerror or error}. "
            "Choose a folder that exists, has room and may be written to."
        ) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)
