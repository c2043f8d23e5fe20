"""An append-only file that survives a crash, a full disk and a vanished folder."""

import errno
import math
import os
import shutil
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from io import FileIO
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.experiment.runs.subjects import rescue_place
from bcigui.experiment.runs.unfinished import UnfinishedMark

WRITER_THREAD = "bcigui writer"
_WRITE_SECONDS = 0.1
_SYNC_SECONDS = 1.0
_CLOSE_SECONDS = 5.0
_HUNG_SECONDS = 10.0


class SafeFile:
    """Pieces are written whole, on a thread of their own, so that a slow disk delays nothing.

    When writing fails, `alarm` is called at once, and the file goes on as a copy in the rescue
    folder. If that fails too, `failed` is set and what was written stays.
    """

    def __init__(self, path: Path, alarm: Callable[[str], object]) -> None:
        try:
            self._file = FileIO(path, "x+")
        except FileExistsError:
            raise BciguiError(
                f"{path} exists, and is never overwritten. Choose another name."
            ) from None
        except OSError as error:
            raise BciguiError(
                f"{path} could not be created: {error.strerror}. Choose a folder that exists, has "
                "room and may be written to."
            ) from error
        self.path = path.absolute()
        self._rescue_place = rescue_place(self.path)  # now, while its folder answers
        self.size = 0
        self.failed = False
        self._alarm = alarm
        self._mark = UnfinishedMark(self.path)
        self._pieces: deque[bytes] = deque()
        self._waiting_since = math.inf
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=WRITER_THREAD)
        self._thread.start()

    @property
    def complete(self) -> bool:
        """Whether it is closed, with all that was appended."""
        return not (self.failed or self._thread.is_alive())

    def append(self, piece: bytes) -> None:
        if self.failed:
            return
        now = time.monotonic()
        if not self._pieces:
            self._waiting_since = now
        elif now - self._waiting_since > _HUNG_SECONDS:  # a lost network drive raises nothing
            self._waiting_since = math.inf
            self._alarm(
                f"The drive of {self.path} does not answer. The recording is kept in memory until "
                "it does: reconnect the drive, and do not close bcigui."
            )
        self._pieces.append(piece)

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_CLOSE_SECONDS)  # a hung drive must not freeze the session too

    def _run(self) -> None:
        next_sync, closing = 0.0, False
        while not (closing or self.failed):
            closing = self._closing.wait(_WRITE_SECONDS) or not threading.main_thread().is_alive()
            content = b"".join(self._pieces.popleft() for _ in range(len(self._pieces)))
            sync = closing or time.monotonic() >= next_sync
            try:
                self._write(content, sync)
            except OSError as error:
                self._rescue(content, error)
            if sync:
                next_sync = time.monotonic() + _SYNC_SECONDS
        with suppress(OSError):
            self._file.close()
        self._mark.remove()

    def _write(self, content: bytes, sync: bool) -> None:
        # Some systems let a file whose folder is gone be written to, and drop it on closing.
        # Windows removes no open file, and its file numbers are not dependable on every drive.
        removable = sys.platform != "win32"
        if removable and not os.path.samestat(self.path.stat(), os.fstat(self._file.fileno())):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
        rest = memoryview(content)
        while rest:
            rest = rest[self._file.write(rest) :]
        if sync:
            os.fsync(self._file.fileno())
        self.size += len(content)

    def _rescue(self, content: bytes, error: OSError) -> None:
        cause = "it or its folder is gone" if error.errno == errno.ENOENT else error.strerror
        self._alarm(f"The recording {self.path} cannot be written: {cause}.")
        with suppress(OSError):
            self._file.truncate(self.size)  # no half piece, so that any reader can open it
        copy_path = None
        try:
            self._rescue_place.parent.mkdir(parents=True, exist_ok=True)
            cramped = shutil.disk_usage(self._rescue_place.parent).free < 2 * self.size + 2**24
            if cramped and error.errno != errno.ENOENT:  # a deleted file has only this chance
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            copy_path = unused_path(self._rescue_place)
            with copy_path.open("xb") as copy:
                self._file.seek(0)
                shutil.copyfileobj(self._file, copy)
                copy.truncate(self.size)
                copy.seek(self.size)
                copy.write(content)
            reopened = FileIO(copy_path, "a+")
        except OSError:
            with suppress(OSError):
                if copy_path and self.path.exists():  # otherwise even part of a copy is precious
                    copy_path.unlink()
            self._alarm(
                "The recording has stopped, as there is nowhere else to write it. What was written "
                "is kept. Make room or choose another folder, and start a new run."
            )
            self.failed = True
            return
        with suppress(OSError):
            self._file.close()
        self._mark.remove()
        self._file, self.path, self._mark = reopened, copy_path, UnfinishedMark(copy_path)
        self.size += len(content)
        self._alarm(f"Nothing is lost: the whole recording goes on in {copy_path}.")
