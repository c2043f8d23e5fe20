"""Tables as frozen dataclasses whose fields are arrays with one row an item."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from bcigui.common.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Columns:
    """Indexing takes the same rows of every field, and `len` counts the rows."""

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def __getitem__(self, rows: slice | Bools | Ints) -> Self:
        return type(self)(**{name: column[rows] for name, column in vars(self).items()})

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The rows of all parts, one after another. There must be at least one part."""
        names = vars(parts[0])
        return cls(**{name: np.concatenate([vars(p)[name] for p in parts]) for name in names})
