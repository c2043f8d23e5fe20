"""Bi-DBDA (equation 4) beside the transitions detector: what every model knows of a pattern."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.columns import Columns
from bcigui.common.storable import Storable
from bcigui.decoders.bi_cvt import BiCVT
from bcigui.decoders.dbda import MovingAverage
from bcigui.decoders.transitions import IndexStream, TransitionDetector
from bcigui.features.spectra import normalise
from bcigui.scoring.metrics import UNKNOWN

AVERAGED_PATTERNS = 4


@dataclass(frozen=True, eq=False)
class CanonicalTrace(Columns):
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
    spaces: BiCVT
    detector: TransitionDetector

    @classmethod
    def fitted(
        cls, spectra: Floats, labels: Ints, last_session: Sequence[Floats]
    ) -> "CanonicalAnalysis":
        spaces = BiCVT().fit(normalise(spectra), labels)
        points = spaces.measured_.cvt_.transform(normalise(np.concatenate(last_session)))
        return cls(spaces, TransitionDetector().fit(points))


class CanonicalStream:
    def __init__(self, analysis: CanonicalAnalysis) -> None:
        self._spaces = (analysis.spaces.intentional_, analysis.spaces.measured_)
        self._averages = (MovingAverage(AVERAGED_PATTERNS), MovingAverage(AVERAGED_PATTERNS))
        self._index = IndexStream(analysis.detector)

    def push(self, spectra: Floats) -> CanonicalTrace:
        patterns = normalise(spectra)
        intentional, measured = (space.cvt_.transform(patterns) for space in self._spaces)
        near_intentional = self._averages[0].push(self._spaces[0].dbda_.proximities(intentional))
        near_measured = self._averages[1].push(self._spaces[1].dbda_.proximities(measured))
        label = near_intentional.argmin(axis=1)
        agreed = np.where(label == near_measured.argmin(axis=1), label, UNKNOWN)
        index, previous = self._index.push(measured)
        return CanonicalTrace(
            intentional, measured, near_intentional, near_measured, agreed, index, previous
        )
