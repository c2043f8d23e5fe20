"""How unlike the model's own signal a run begins. It needs no cue, and changes no decision."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.decoders.recentred.centre import Centre

SECONDS = 16


@dataclass(frozen=True, eq=False)
class FirstLook:
    """The first seconds of sound signal, beside the centre that the model brought."""

    trained: Centre
    total: Floats | float = 0.0
    seconds: float = 0.0
    unlikeness: float | None = None
    """See `Centre.unlikeness`. None until there has been enough signal."""

    def with_waves(self, waves: Floats, seconds: float) -> Self:
        """Each stretch weighs alike, so that a loud one does not decide."""
        if self.unlikeness is not None:
            return self
        rows = waves.reshape(-1, waves.shape[2]).astype(float)
        total, seconds = self.total + rows.T @ rows / np.vdot(rows, rows), self.seconds + seconds
        if seconds < SECONDS:
            return replace(self, total=total, seconds=seconds)
        return replace(self, total=0.0, seconds=seconds, unlikeness=self.trained.unlikeness(total))
