"""Recognises the same samples under another name, also in a cut or cropped copy."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats, Ints

_KEPT = 64
_STRETCH = 8  # samples; a single one could recur by chance
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def fingerprint_of(chunks: Iterable[Floats]) -> str:
    """The smallest hashes of all short stretches, which any long excerpt shares some of."""
    smallest: Ints = np.empty(0, np.uint64)
    for chunk in chunks:
        with np.errstate(all="ignore"):
            bits = chunk.astype("<f4").view("<u4").astype(np.uint64)
        rows = bits @ (_MIXER * np.arange(1, 2 * bits.shape[1], 2, dtype=np.uint64))
        hashes: NDArray[Any] = np.zeros(max(0, len(rows) - _STRETCH + 1), np.uint64)
        for lag in range(_STRETCH):
            hashes = (hashes + rows[lag : lag + len(hashes)]) * _MIXER
        smallest = np.unique(np.concatenate([smallest, hashes]))[:_KEPT]
    return " ".join(f"{value:x}" for value in smallest.tolist())


def overlap(first: str, second: str) -> bool:
    """One or two in common can be a flat stretch."""
    return len(set(first.split()) & set(second.split())) >= 3
