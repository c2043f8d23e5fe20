"""Room on disk for the unpacked copy of a recording."""

import shutil
import tempfile
import weakref
from pathlib import Path


class Scratch:
    """A temporary folder that lasts as long as this object.

    A compressed file can only be read from its start, so it is unpacked there once.
    """

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="bcigui-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
