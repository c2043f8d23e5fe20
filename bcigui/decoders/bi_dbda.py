"""Bi-DBDA (equation 4) beside the transitions detector: what every model knows of a pattern."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from bcigui.common.arrays import Floats, Ints, rowwise_product
from bcigui.common.columns import Columns
from bcigui.common.run_state import RunState
from bcigui.common.storable import OPTIONAL, Storable
from bcigui.decoders.bi_cvt import BiCVT
from bcigui.decoders.cvt import Pieces
from bcigui.decoders.dbda import MovingAverage
from bcigui.decoders.transitions import IndexStream, TransitionDetector
from bcigui.scoring.metrics import UNKNOWN

AVERAGED_PATTERNS = 4


@dataclass(frozen=True, eq=False)
class CanonicalTrace(Columns):
    """One row a valid pattern: its points (axes), its proximities (tasks), and the index."""

    intentional: Floats
    measured: Floats
    intentional_proximity: Floats
    measured_proximity: Floats
    bi_label: Ints
    """The task on which the two spaces agree, or UNKNOWN."""
    index: Floats
    previous_index: Floats


@dataclass(eq=False)
class CanonicalAnalysis(Storable, kind="canonical-analysis"):
    """Both spaces and the detector. Every model has one, for its plots if for nothing else."""

    spaces: BiCVT
    detector: TransitionDetector
    of_evidence: bool | None = field(default=None, metadata=OPTIONAL)
    """With no training there are no patterns to go by, so the spaces are of the evidence."""

    @classmethod
    def fitted(
        cls, patterns: Floats | Pieces, labels: Ints, last_session: Iterable[Floats]
    ) -> "CanonicalAnalysis":
        """The detector learns from `last_session`: its patterns, in pieces."""
        spaces = BiCVT().fit(patterns, labels)
        points = np.concatenate([spaces.measured_.cvt_.transform(each) for each in last_session])
        return cls(spaces, TransitionDetector().fit(points))


class CanonicalStream(RunState):
    """Takes both spaces in each operation, as a step's time goes into calls, not arithmetic."""

    constants = ("_axes", "_origin", "_centres")

    def __init__(self, analysis: CanonicalAnalysis) -> None:
        spaces = (analysis.spaces.intentional_, analysis.spaces.measured_)
        self._axes = np.asfortranarray(np.hstack([space.cvt_.axes_ for space in spaces]))
        self._origin = np.hstack([space.cvt_.mean_ @ space.cvt_.axes_ for space in spaces])[None]
        self._centres = np.array([space.dbda_.centres_ for space in spaces])
        self._average = MovingAverage(AVERAGED_PATTERNS)
        self._index = IndexStream(analysis.detector)

    def push(self, patterns: Floats) -> CanonicalTrace:
        """`patterns` is (patterns, features)."""
        count, (spaces, tasks, axes) = len(patterns), self._centres.shape
        points = rowwise_product(patterns, self._axes) - self._origin
        offsets = points.reshape(count, spaces, 1, axes) - self._centres
        proximities = np.vecdot(offsets, offsets).reshape(count, spaces * tasks)
        near = self._average.push(proximities).reshape(count, spaces, tasks)
        labels = near.argmin(axis=2).tolist()
        agreed = np.array([one if one == other else UNKNOWN for one, other in labels], dtype=int)
        measured = points[:, axes:]
        index, previous = self._index.push(measured)
        return CanonicalTrace(
            points[:, :axes], measured, near[:, 0], near[:, 1], agreed, index, previous
        )
