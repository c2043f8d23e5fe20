"""Distance-based discriminant analysis (DBDA)."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.storable import Storable
from bcigui.decoders.cvt import class_means


@dataclass(eq=False)
class DBDA(Storable, kind="dbda"):
    """With Euclidean distance the paper's equation 24 is the squared distance to the class mean."""

    centres_: Floats = field(init=False)

    def fit(self, points: Floats, labels: Ints) -> Self:
        self.centres_ = class_means(points, labels)
        return self

    def proximities(self, points: Floats) -> Floats:
        """(points, axes) -> (points, classes). The smallest is the nearest."""
        return ((points[:, None, :] - self.centres_) ** 2).sum(axis=2)

    def predict(self, points: Floats) -> Ints:
        return self.proximities(points).argmin(axis=1)


class MovingAverage:
    """The mean of the last `length` rows of a stream (equation 5), or of as many as there are."""

    def __init__(self, length: int) -> None:
        assert length > 1
        self._length = length
        self._seen = 0
        self._past: Floats | None = None

    def push(self, rows: Floats) -> Floats:
        past = np.zeros((self._length - 1, rows.shape[1])) if self._past is None else self._past
        joined = np.concatenate([past, rows])
        count, self._past = len(rows), joined[len(rows) :]
        total = joined[:count] + joined[1 : 1 + count]
        for lag in range(2, self._length):
            total += joined[lag : lag + count]
        seen, self._seen = self._seen, self._seen + count
        if seen >= self._length:
            return total / float(self._length)
        return total / np.minimum(seen + 1 + np.arange(count), self._length)[:, None]
