"""Reads any part of a file that is made of equal records.

EDF and GDF have records of about a second. A multiplexed file has one for each sample, and a
vectorized file is a single record.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError

INT24, UINT24 = "<i3", "<u3"
_BYTES_AT_ONCE = 1 << 22
_BYTES_WORTH_A_SEEK = 1 << 13


class Records:
    """The samples of a file, from byte `start` on. No file stays open between reads.

    A record holds `counts[n]` values of `types[n]` for each channel n in turn.
    """

    def __init__(self, path: Path, start: int, types: Sequence[str], counts: Sequence[int]) -> None:
        self._path, self._start = path.absolute(), start
        self._types, self._counts = types, counts
        self._widths = [int(name[2:]) for name in types]
        sizes = (width * count for width, count in zip(self._widths, counts, strict=True))
        self._offsets = [0, *accumulate(sizes)]
        self.size = self._offsets[-1]
        """Of one record, in bytes."""

    def read(self, channels: Sequence[int], start: int, stop: int) -> Floats:
        """Stored values as (samples, channels). The channels must have equal counts."""
        values = np.empty((len(channels), stop - start))
        count = self._counts[channels[0]]
        wanted = len(channels) * (min(count, stop - start) * 4 + _BYTES_WORTH_A_SEEK)
        fill = self._fill_by_seeking if wanted < self.size else self._fill_from_whole_records
        try:
            with self._path.open("rb", buffering=0) as file, np.errstate(invalid="ignore"):
                fill(file, channels, start, stop, values)
        except OSError as error:
            raise self._lost() from error
        return values.T

    def contents(self, channel: int, records: int) -> Iterator[bytes]:
        """One channel's bytes in each record."""
        first, size = self._offsets[channel], self._widths[channel] * self._counts[channel]
        with self._path.open("rb", buffering=0) as file:
            for record in range(records):
                yield self._bytes(file, record * self.size + first, size)

    def _fill_from_whole_records(
        self, file: BinaryIO, channels: Sequence[int], start: int, stop: int, values: Floats
    ) -> None:
        count, step = self._counts[channels[0]], max(1, _BYTES_AT_ONCE // self.size)
        end = -(-stop // count)
        for first in range(start // count, end, step):
            records, origin = min(step, end - first), first * count
            content = self._bytes(file, first * self.size, records * self.size) + b"\0"
            low, high = max(start, origin), min(stop, origin + records * count)
            for row, channel in zip(values, channels, strict=True):
                part = self._decoded(content, channel, self._offsets[channel], (records, count))
                row[low - start : high - start] = part[low - origin : high - origin]

    def _fill_by_seeking(
        self, file: BinaryIO, channels: Sequence[int], start: int, stop: int, values: Floats
    ) -> None:
        """For a small part of large records, most of which would be read in vain."""
        count = self._counts[channels[0]]
        for record in range(start // count, -(-stop // count)):
            low, high = max(start, record * count), min(stop, (record + 1) * count)
            for row, channel in zip(values, channels, strict=True):
                width = self._widths[channel]
                place = record * self.size + self._offsets[channel] + low % count * width
                content = self._bytes(file, place, (high - low) * width) + b"\0"
                row[low - start : high - start] = self._decoded(
                    content, channel, 0, (1, high - low)
                )

    def _decoded(
        self, content: bytes, channel: int, offset: int, shape: tuple[int, int]
    ) -> NDArray[Any]:
        name, strides = self._types[channel], (self.size, self._widths[channel])
        if name not in (INT24, UINT24):
            return np.ndarray(shape, name, content, offset, strides).reshape(-1)
        # Four bytes are read for three, which is why the content has a spare one at its end.
        wide: NDArray[Any] = np.ndarray(shape, f"{name[:2]}4", content, offset, strides)
        return (wide << 8 >> 8).reshape(-1)

    def _bytes(self, file: BinaryIO, place: int, size: int) -> bytes:
        file.seek(self._start + place)
        content = file.read(size)
        while len(content) < size:
            if not (more := file.read(size - len(content))):
                raise self._lost()
            content += more
        return content

    def _lost(self) -> BciguiError:
        return BciguiError(
            f"{self._path} was moved, cut or disconnected after it was opened. Open it again."
        )
