"""Array types and helpers for streams."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bcigui.common.run_state import RunState

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def rowwise_product(rows: Floats, matrix: Floats) -> Floats:
    """`rows @ matrix`, rounded the same however the rows are split into chunks.

    BLAS picks its kernel by the number of rows, so a plain product would let the chunk size
    change the last bit, and now and then a decision.
    """
    return np.matmul(np.ascontiguousarray(rows)[:, None, :], matrix)[:, 0, :]


def squared_distances(points: Floats, others: Floats) -> Floats:
    """(points, others)"""
    from scipy.spatial.distance import cdist

    return cdist(points, others, "sqeuclidean")


def runs(values: NDArray[Any]) -> list[tuple[int, int]]:
    """The (start, stop) of each stretch of equal values."""
    if len(values) == 0:
        return []
    edges = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return list(pairwise(edges))


class Tail(RunState):
    """The latest rows of a stream.

    Rows that were handed out are never written again, so another thread may keep a view
    without a lock or a copy.
    """

    def __init__(self, capacity: int, row_shape: tuple[int, ...] = (), dtype: Any = float) -> None:
        self._capacity = capacity
        self._store = np.empty((2 * capacity, *row_shape), dtype)
        self._used = 0

    def append(self, rows: NDArray[Any]) -> None:
        """When the store is full a new one is begun, which leaves earlier views intact."""
        rows = rows[-self._capacity :]
        if self._used + len(rows) > len(self._store):
            kept = self.view()
            self._store = np.empty((2 * self._capacity, *kept.shape[1:]), kept.dtype)
            self._store[: len(kept)] = kept
            self._used = len(kept)
        self._store[self._used : self._used + len(rows)] = rows
        self._used += len(rows)

    def view(self) -> NDArray[Any]:
        return self._store[max(0, self._used - self._capacity) : self._used]

    def still_needed(self) -> dict[str, Any]:
        return {"_store": self.view(), "_used": len(self.view())}
