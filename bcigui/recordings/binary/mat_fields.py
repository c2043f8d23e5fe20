"""Chosen fields of a MATLAB 5 to 7 file, with its one large array left on disk.

scipy loads a structure whole, and allocates whatever a damaged file claims.
"""

import math
import struct
import zlib
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bcigui.recordings.scratch import Scratch

_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_ENCODINGS = {4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_MOST_BYTES = 1 << 22
"""Of one text or small array."""
_PIECE = 1 << 20


@dataclass(frozen=True)
class ArrayOnDisk:
    """Where a MATLAB array lies: from byte `start`, in column order, as numpy's `type`."""

    path: Path
    start: int
    type: str
    shape: tuple[int, ...]
    scratch: Scratch | None
    """Keeps an unpacked copy alive."""


def read_fields(path: Path, wanted: Collection[str], large: str) -> dict[str, Any]:
    """Variables and fields with wanted names, at any depth. A structure is a list of dicts.

    Raises ValueError, LookupError, struct.error or zlib.error for a damaged file.
    """
    found = {}
    with path.open("rb") as file:
        order = {b"IM": "<", b"MI": ">"}[file.read(128)[126:]]
        size, outer = path.stat().st_size, _Parser(file, path, None, order, wanted, large)
        while (place := file.tell()) + 8 <= size:
            kind, length = struct.unpack(f"{order}II", file.read(8))
            if place + 8 + length > size:
                raise ValueError
            if kind == _COMPRESSED:
                scratch = Scratch()
                with (copy := scratch.folder / "variable").open("w+b") as unpacked:
                    _unpack(file, length, unpacked, order, partial(scratch.check_room, path))
                    name, value = _Parser(unpacked, copy, scratch, order, wanted, large).matrix()
            else:
                file.seek(place)
                name, value = outer.matrix()
            if name in wanted:
                found[name] = value
            file.seek(place + 8 + length)
    return found


def _unpack(
    file: BinaryIO, length: int, target: BinaryIO, order: str, check: Callable[[int], None]
) -> None:
    """Inflates one variable of `length` bytes, and no further than the size that it claims."""
    inflater, claimed = zlib.decompressobj(), None
    while not inflater.eof:
        if not (packed := inflater.unconsumed_tail):
            packed = file.read(min(length, _PIECE))
            length -= len(packed)
        if not (piece := inflater.decompress(packed, _PIECE)) and not packed:
            raise ValueError
        if not claimed:
            check(claimed := 8 + struct.unpack_from(f"{order}I", piece, 4)[0])
        if target.tell() + len(piece) > claimed + 8:
            raise ValueError
        target.write(piece)
    if target.tell() < (claimed or 0):
        raise ValueError
    target.seek(0)


@dataclass(frozen=True)
class _Parser:
    """Walks the variables of an open file, and skips those that are not wanted."""

    file: BinaryIO
    path: Path
    scratch: Scratch | None
    order: str
    wanted: Collection[str]
    large: str

    def matrix(self, field: str | None = None, limit: float = math.inf) -> tuple[str, Any]:
        """The next name and value. It is the `field` of a structure that ends at byte `limit`."""
        kind, length = struct.unpack(f"{self.order}II", self.file.read(8))
        end, name, value = self.file.tell() + length, field or "", None
        if kind != _MATRIX or end > limit:
            raise ValueError
        if length and (field is None or field in self.wanted):
            category = int(self._numbers()[0]) & 0xFF
            if category <= _NUMERIC[-1]:  # objects of classes are laid out otherwise
                shape = tuple(map(int, self._numbers()))
                name = self._element()[1].decode("latin-1") or name
                if name in self.wanted:
                    value = self._value(name, category, shape, end)
        self.file.seek(end)
        return name, value

    def _value(self, name: str, category: int, shape: tuple[int, ...], end: int) -> Any:
        count = math.prod(shape)
        if count <= 0:
            return None
        if category == _CELL:
            return [self.matrix(name, end)[1] for _ in range(count)]
        if category == _STRUCT:
            width, text = int(self._numbers()[0]), self._element()[1].decode("latin-1")
            keys = [text[n : n + width].split("\0")[0] for n in range(0, len(text), width)]
            rows = range(count if keys else 0)
            return [{key: self.matrix(key, end)[1] for key in keys} for _ in rows]
        if category == _CHAR:
            kind, content = self._element()
            encoding = _ENCODINGS.get(kind, "latin-1")
            ending = {"<": "-le", ">": "-be"}[self.order] * (encoding in ("utf-16", "utf-32"))
            return content.decode(encoding + ending, errors="replace")
        if category not in _NUMERIC:
            return None
        if name != self.large:
            return self._numbers()[0].item()
        kind, length = struct.unpack(f"{self.order}II", self.file.read(8))
        stored = self.order + _TYPES[kind]
        if length != count * int(stored[2:]) or self.file.tell() + length > end:
            raise ValueError
        return ArrayOnDisk(self.path, self.file.tell(), stored, shape, self.scratch)

    def _numbers(self) -> Any:
        kind, content = self._element()
        return np.frombuffer(content, self.order + _TYPES[kind])

    def _element(self) -> tuple[int, bytes]:
        """The next element's type and bytes."""
        tag = self.file.read(8)
        kind, length = struct.unpack(f"{self.order}II", tag)
        if kind >> 16:  # up to four bytes are kept in the tag itself
            return kind & 0xFFFF, tag[4 : 4 + (kind >> 16)]
        if length > _MOST_BYTES:
            raise ValueError
        return kind, self.file.read(length + -length % 8)[:length]
