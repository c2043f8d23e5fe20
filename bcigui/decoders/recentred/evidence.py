"""The evidence of `bayes` on raw EEG: a discriminant on features that are re-centred."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.run_state import RunState
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalTrace
from bcigui.decoders.recentred.centre import Centre, band_rows, feature_count
from bcigui.decoders.recentred.first_look import FirstLook
from bcigui.decoders.recentred.gathering import gathered
from bcigui.decoders.recentred.knowledge import Discriminants, Knowledge
from bcigui.decoders.recentred.population import shipped_population
from bcigui.decoders.recentred.sums import Sums
from bcigui.decoders.stages import Evidence
from bcigui.decoders.training_set import TrainingSet
from bcigui.features.frames import BEATS_A_SECOND, Frames
from bcigui.features.layout import FeatureLayout

FIRST_MEMORY, LONGEST_MEMORY = 45.0, 180.0
"""The seconds of signal that the centre stands for: as a model brings it, and at most."""
REMEMBERED_SECONDS = 35
_NO_MEMORY = 1.0
_BEATS_A_MOVE = 8
_MOVES_UNDER_DOUBT = 2  # the guard takes up to 3 s to name a fault
_LESSON_WEIGHT = 3  # today's trials tell more of today than the calibration does


@dataclass(eq=False)
class RecentredDiscriminant(Evidence, kind="recentred-discriminant"):
    """It can be fitted on no trial at all, and again after each new one."""

    since: ClassVar[int] = 2
    frequencies_: tuple[float, ...] = field(init=False)
    knowledge_: Knowledge = field(init=False)
    discriminants_: Discriminants = field(init=False)
    centre_: Centre | None = field(init=False)
    """Where a run starts. None if that is to be found from the run itself."""

    @classmethod
    def of(cls, knowledge: Knowledge, frequencies: tuple[float, ...]) -> Self:
        stage = cls()
        stage.frequencies_, stage.centre_ = frequencies, None
        return stage._knowing(knowledge)

    def fit(self, training: TrainingSet) -> Self:
        """With the set's `start`, that stage's knowledge is added to."""
        start, layout = training.background.start, training.layout

        def beforehand() -> Knowledge:
            assert layout.sites
            population = shipped_population().without(training.background.fingerprints)
            sites = layout.sites.names
            return Knowledge.beforehand(training.tasks, sites, layout.frequencies, population)

        if isinstance(start, RecentredDiscriminant):
            known, centre = start.knowledge_, start.centre_
        else:
            known, centre = training.whole.shared("knowledge beforehand", beforehand), None
        sums, own_centre = gathered(training, known.sums)
        self.frequencies_, self.centre_ = layout.frequencies, own_centre or centre
        self.knowledge_ = known.plus(sums)
        self.discriminants_ = self.knowledge_.discriminants()
        return self

    def fits(self, layout: FeatureLayout, tasks: int) -> bool:
        """Whether one that came from a file is whole, also in what only learning will touch."""
        frequencies = layout.frequencies
        features = feature_count(len(layout.decoded), len(band_rows(frequencies)))
        return (
            self.frequencies_ == frequencies
            and self.knowledge_.fits(tasks, features)
            and (self.centre_ is None or self.centre_.fits(frequencies, features))
        )

    def taught(self, trials: Sequence[tuple[int, Floats]]) -> Self:
        """A copy that also knows these: each a task, and the features that a run saw."""
        tasks, features = self.knowledge_.prior.shape
        return self._knowing(
            self.knowledge_.plus(Sums.of(trials, tasks, features) * _LESSON_WEIGHT)
        )

    def centred(self, centre: Centre | None) -> Self:
        """A copy whose runs start there."""
        stage = copy(self)
        stage.centre_ = centre
        return stage

    def start(self, analysis: CanonicalAnalysis) -> "RecentredRun":
        return RecentredRun(self)

    def _knowing(self, knowledge: Knowledge) -> Self:
        stage = copy(self)
        stage.knowledge_, stage.discriminants_ = knowledge, knowledge.discriminants()
        return stage


class RecentredRun(RunState):
    """Every 2 s the centre moves towards the signal. No cue has a part in that."""

    constants = ("_waiting", "_remembered", "first_look")

    def __init__(self, stage: RecentredDiscriminant) -> None:
        self.discriminants = stage.discriminants_
        self.remembers = False
        """Whether recent features are kept, so that a trial can be learned once it is over."""
        self.first_look = FirstLook(stage.centre_) if stage.centre_ else None
        self._frequencies = stage.frequencies_
        self._remembered: tuple[tuple[float, Floats | None], ...] = ()
        self._latest: Floats = np.zeros(len(self.discriminants.constants))
        self.move_to(stage.centre_, FIRST_MEMORY if stage.centre_ else _NO_MEMORY)

    def move_to(self, centre: Centre | None, memory: float) -> None:
        """`memory` is the seconds of signal that it counts as."""
        self.centre, self.memory = centre, memory
        self._earlier: tuple[tuple[Centre, float], ...] = ()
        self._waiting: tuple[Floats, ...] = ()
        self._total: Floats | float = 0.0

    def recentre(self) -> None:
        """Find the centre anew from the signal that follows."""
        self.move_to(None, _NO_MEMORY)

    def carried(self) -> dict[str, Any] | None:
        """The centre in JSON's terms, for the next run. None while it is still being found."""
        if self.centre is None or self.memory <= _NO_MEMORY:
            return None
        arrays = {name: getattr(self.centre, name).tolist() for name in ("covariances", "offset")}
        return arrays | {"memory": min(self.memory, FIRST_MEMORY)}

    def carry_on(self, carried: dict[str, Any] | None) -> None:
        """The reverse of `carried`. A centre that is damaged or of other sites is passed over."""
        if carried is None:
            self.recentre()
            return
        with suppress(TypeError, ValueError, LookupError):
            arrays = (np.array(carried[name], dtype=float) for name in ("covariances", "offset"))
            centre, memory = Centre(self._frequencies, *arrays), float(carried["memory"])
            if centre.fits(self._frequencies, len(self.discriminants.weights)) and memory > 0:
                self.move_to(centre, memory)

    def distrust(self) -> None:
        """The last seconds were of a faulty signal, so the centre goes back to before them."""
        self.move_to(*(self._earlier[0] if self._earlier else (self.centre, self.memory)))
        if self.memory <= _NO_MEMORY:
            self.recentre()
        self.look_again()

    def look_again(self) -> None:
        """Compare the signal that follows with the model's."""
        self.first_look = self.first_look and FirstLook(self.first_look.trained)

    def features_between(self, start: float, stop: float) -> Floats | None:
        """Of the windows that ended then. None if there was none, or one was an artefact."""
        rows = [row for time, row in self._remembered if start <= time <= stop]
        return np.array(rows) if rows and all(row is not None for row in rows) else None

    def __call__(self, frames: Frames, trace: CanonicalTrace | None = None) -> Floats:
        evidence = np.empty((len(frames), len(self._latest)))
        for row, window in enumerate(frames.window.tolist()):
            if window is not None:
                self._latest = self._weigh(window.waves, float(frames.time[row]))
            evidence[row] = self._latest
        return evidence

    def _weigh(self, waves: Floats, time: float) -> Floats:
        """Level evidence while there is no centre yet."""
        centre = self.centre = self.centre or Centre.guessed(waves, self._frequencies)
        features, settled = centre.features(waves[None])[0], self.memory > _NO_MEMORY
        if self.remembers and settled:
            recent = (each for each in self._remembered if each[0] > time - REMEMBERED_SECONDS)
            kept = None if centre.is_gross(waves) else features.astype(np.float32)
            self._remembered = (*recent, (time, kept))
        self._waiting, self._total = (*self._waiting, waves), self._total + features
        if len(self._waiting) == _BEATS_A_MOVE:
            self._move(centre)
        fitted = self.discriminants
        return features @ fitted.weights + fitted.constants if settled else 0 * fitted.constants

    def _move(self, centre: Centre) -> None:
        seconds = _BEATS_A_MOVE / BEATS_A_SECOND
        earlier = (*self._earlier, (centre, self.memory))[-_MOVES_UNDER_DOUBT:]
        memory = min(self.memory + seconds, LONGEST_MEMORY)
        mean = np.asarray(self._total) / _BEATS_A_MOVE
        waves = np.array(self._waiting)
        self.first_look = self.first_look and self.first_look.with_waves(waves, seconds)
        self.move_to(centre.moved(waves, mean, seconds / memory), memory)
        self._earlier = earlier
