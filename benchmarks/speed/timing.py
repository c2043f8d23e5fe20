"""Timing two things fairly, and one row of the results."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    peer: str
    result: str
    target: str
    met: bool


def medians(*works: Callable[[], object], repeats: int) -> list[float]:
    """The seconds of each. They take turns, so that a busy moment slows all alike."""
    seconds = np.empty((repeats + 1, len(works)))
    for turn in range(repeats + 1):
        for number, work in enumerate(works):
            start = perf_counter()
            work()
            seconds[turn, number] = perf_counter() - start
    return np.median(seconds[1:], axis=0).tolist()


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def faster(work: str, ours: float, peer: float, peer_name: str, target: float) -> Row:
    ratio = peer / ours
    peer_text = f"{duration(peer)}, {peer_name}"
    return Row(
        work, duration(ours), peer_text, f"{ratio:.1f}× faster", f"{target:g}×", ratio >= target
    )
