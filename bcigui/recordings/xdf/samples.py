"""The samples of a numeric XDF stream, left on disk and read as they are asked for."""

import zlib
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.recordings.scratch import Scratch

VALUE_TYPES = {
    "int8": "i1",
    "int16": "<i2",
    "int32": "<i4",
    "int64": "<i8",
    "float32": "<f4",
    "double64": "<f8",
}
BLOCK_BYTES = 1 << 18
_GZIP = b"\x1f\x8b"


class Damaged(Exception):
    """The bytes are not what their chunk says."""


class XdfBytes:
    """Where a file's bytes are. Gzip cannot seek, so it is unpacked into a temporary file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_cut = False
        self._plain = path.absolute()
        with path.open("rb") as file:
            packed = file.read(2) == _GZIP
        if packed:
            self._scratch = Scratch()
            self._plain = self._scratch.folder / "unpacked.xdf"
            self._unpack()

    def open(self) -> BinaryIO:
        return self._plain.open("rb")

    def _unpack(self) -> None:
        import gzip

        try:
            self._scratch.gunzip(self.path, self._plain)
        except EOFError:
            self.is_cut = True
        except (gzip.BadGzipFile, zlib.error) as error:
            raise BciguiError(f"{self.path} is damaged ({error}). Copy it again.") from error


@dataclass(frozen=True)
class Block:
    """Whole samples that lie together: a chunk, or part of a long one."""

    place: int
    content: bytes
    starts: Ints
    """Where each sample's values begin in `content`."""
    stamped: Ints
    """The samples that carry a stamp."""

    def stamps(self, last: float, period: float) -> Floats:
        """A sample without a stamp comes one period after the one before."""
        given = _gather(self.content, self.starts[self.stamped] - 8, 8).view("<f8").ravel()
        if len(given) == len(self.starts):
            return given
        numbers = np.arange(len(self.starts))
        latest = np.searchsorted(self.stamped, numbers, "right")
        return (
            np.append(last, given)[latest]
            + (numbers - np.append(-1, self.stamped)[latest]) * period
        )


def blocks(file: BinaryIO, place: int, end: int, count: int, size: int) -> Iterator[Block]:
    """Raises `Damaged` unless the bytes are exactly `count` samples of `size` bytes."""
    if not count * (1 + size) <= end - place <= count * (9 + size):
        raise Damaged
    while count:
        taken = min(count, max(1, BLOCK_BYTES // (9 + size)))
        file.seek(place)
        block = _block(place, file.read(min(end - place, taken * (9 + size))), taken, size)
        place, count = place + len(block.content), count - taken
        yield block
    if place != end:
        raise Damaged


class DiskSamples:
    """An index of one stream's blocks: 28 bytes for each, and no open file.

    A checksum for each block shows when the file has changed since it was opened.
    """

    def __init__(self, xdf: XdfBytes, channels: int, value_format: str) -> None:
        self._source = xdf
        self._type = np.dtype(VALUE_TYPES[value_format])
        self.sample_bytes = channels * self._type.itemsize
        self._places, self._firsts = array("q"), array("q", [0])
        self._lengths, self._sums = array("q"), array("I")
        self._nothing = np.empty((0, channels), self._type)

    def __len__(self) -> int:
        return self._firsts[-1]

    def add(self, block: Block) -> None:
        self._places.append(block.place)
        self._firsts.append(len(self) + len(block.starts))
        self._lengths.append(len(block.content))
        self._sums.append(zlib.crc32(block.content))

    def read(self, start: int, stop: int) -> NDArray[Any]:
        """The stream's own values. Whole blocks are read for them, however few are asked for."""
        start, stop, _ = slice(start, stop).indices(len(self))
        if stop <= start:
            return self._nothing
        numbers = range(bisect_right(self._firsts, start) - 1, bisect_left(self._firsts, stop))
        first = self._firsts[numbers[0]]
        return self._load(numbers)[start - first : stop - first]

    def _load(self, numbers: range) -> NDArray[Any]:
        with suppress(OSError, Damaged), self._source.open() as file:
            return np.concatenate([self._values(file, number) for number in numbers])
        raise BciguiError(
            f"{self._source.path} was moved or changed after it was opened. Open it again."
        )

    def _values(self, file: BinaryIO, number: int) -> NDArray[Any]:
        file.seek(self._places[number])
        content = file.read(self._lengths[number])
        if zlib.crc32(content) != self._sums[number]:
            raise Damaged
        count = self._firsts[number + 1] - self._firsts[number]
        starts = _block(0, content, count, self.sample_bytes).starts
        return _gather(content, starts, self.sample_bytes).view(self._type)


def _block(place: int, content: bytes, count: int, size: int) -> Block:
    """The first `count` samples. Each begins with the length of its stamp, 0 or 8."""
    numbers, stamp = np.arange(count), content[0] if content else -1
    if content[:: 9 + size][:count] == b"\x08" * count:
        starts, stamped = numbers * (9 + size) + 9, numbers
    elif stamp in (0, 8) and content[1 + stamp + size :: 1 + size][: count - 1] == bytes(count - 1):
        starts, stamped = numbers * (1 + size) + 1 + stamp, numbers[: stamp // 8]
    else:
        found, at, step = [], 0, 1 + size
        try:
            for _ in range(count):
                found.append(at)
                at += step + content[at]
        except IndexError:
            raise Damaged from None
        flags = np.frombuffer(content, np.uint8)[found]
        if ((flags != 0) & (flags != 8)).any():
            raise Damaged
        starts, stamped = np.array(found) + 1 + flags, np.flatnonzero(flags)
    end = int(starts[-1]) + size
    if end > len(content):
        raise Damaged
    return Block(place, content[:end], starts, stamped)


def _gather(content: bytes, starts: Ints, size: int) -> NDArray[np.uint8]:
    """A row of `size` bytes from each start."""
    shape = (max(0, len(content) - size + 1), size)
    return np.ndarray(shape, np.uint8, content, strides=(1, 1))[starts]
