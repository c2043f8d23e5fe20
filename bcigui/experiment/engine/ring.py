"""The latest samples, in memory that the engine writes and the window reads."""

import mmap
import os
import sys
import tempfile
import uuid

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.loop.recent import LONGEST_SPAN
from bcigui.recordings.recording import Signal

READ_SECONDS = LONGEST_SPAN + 5  # the display's filter settles in the first of them
_SECONDS = READ_SECONDS + 5  # so the writer may go on while the reader copies
_LARGEST = 1e15  # its square must fit a float32


class SharedPlace:
    """Memory without a name in any folder: it is gone with its last user, however that ends."""

    def __init__(self) -> None:
        self.files: tuple[int, ...] = ()
        """What a side process must inherit."""
        self._tag = f"bcigui-{uuid.uuid4().hex}"
        if hasattr(os, "memfd_create"):
            self.files = (os.memfd_create(self._tag),)
        elif sys.platform != "win32":
            with tempfile.TemporaryFile() as file:
                self.files = (os.dup(file.fileno()),)

    def map(self, size: int) -> mmap.mmap:
        if sys.platform == "win32":
            return mmap.mmap(-1, size, tagname=self._tag)
        if os.fstat(self.files[0]).st_size < size:
            os.ftruncate(self.files[0], size)
        return mmap.mmap(self.files[0], size)

    def close(self) -> None:
        """What was mapped stays usable."""
        files, self.files = self.files, ()
        for file in files:
            os.close(file)


class Ring:
    """Sample n of the loop lies in row n modulo its length. It holds no count: reports do."""

    def __init__(self, signal: Signal, place: SharedPlace | None = None) -> None:
        rows = int(_SECONDS * signal.rate) + 1
        size = rows * signal.columns * np.dtype(np.float32).itemsize
        memory = place.map(size) if place else bytearray(size)
        self._rows = np.frombuffer(memory, np.float32).reshape(rows, signal.columns)

    def write(self, stop: int, samples: Floats) -> None:
        """`stop` is the number of the sample that will follow these."""
        samples = np.clip(samples[-len(self._rows) :], -_LARGEST, _LARGEST)
        self._rows[np.arange(stop - len(samples), stop) % len(self._rows)] = samples

    def read(self, start: int, stop: int) -> Floats:
        return self._rows.take(np.arange(start, stop), axis=0, mode="wrap")
