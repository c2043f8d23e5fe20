"""Keeps two copies of bcigui on one computer from sending to the same place."""

import hashlib
from contextlib import suppress

from bcigui.common.folders import settings_folder


class Claim:
    """A lock on a name. It ends with its process, so a restart after a crash gets it again."""

    def __init__(self, name: str) -> None:
        from filelock import FileLock  # it is slow to import

        digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:32]
        self._path = settings_folder() / "outputs" / f"{digest}.lock"
        self._lock = FileLock(self._path, timeout=0, thread_local=False)

    def take(self) -> bool:
        """False if another has it. A folder that takes no locks does not prevent a run."""
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._lock.acquire()
        except (OSError, NotImplementedError) as error:
            return not isinstance(error, TimeoutError)
        return True

    def release(self) -> None:
        with suppress(OSError):
            self._lock.release()
