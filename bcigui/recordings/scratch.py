"""Room on disk for the unpacked copy of a recording."""

import shutil
import tempfile
import weakref
from pathlib import Path

from bcigui.common.errors import BciguiError

_FREELY_UNPACKED = 1 << 26
_MOST_PACKING = 300  # deflate reaches 1,000 on zeros, and about 2 on EEG
_SPARE_DISK = 1 << 28
_PIECE_BYTES = 1 << 18


class Scratch:
    """A temporary folder that lasts as long as this object.

    A compressed file can only be read from its start, so it is unpacked there once.
    """

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="bcigui-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)

    def check_room(self, path: Path, size: int) -> None:
        """Refuses to unpack `size` bytes of that file: more than EEG would, or than fit."""
        _check(path, size, self._room_for(path))

    def gunzip(self, path: Path, plain: Path) -> None:
        """Raises what gzip does. After an EOFError, `plain` holds all before the cut."""
        import gzip

        most = self._room_for(path)
        with gzip.open(path) as packed, plain.open("wb") as file:
            while piece := packed.read1(_PIECE_BYTES):
                file.write(piece)
                _check(path, file.tell(), most)

    def _room_for(self, path: Path) -> int:
        most = max(_FREELY_UNPACKED, _MOST_PACKING * path.stat().st_size)
        return min(most, shutil.disk_usage(self.folder).free - _SPARE_DISK)


def _check(path: Path, size: int, most: int) -> None:
    if size > most:
        raise BciguiError(
            f"{path} unpacks to more than {max(most, 0) / 1e6:,.0f} MB. Unpack it where there is "
            "room, or save it without compression, and open that."
        )
