"""A decoder: its stages fitted together, and run over frames."""

from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.columns import Columns
from bcigui.common.storable import Storable
from bcigui.decoders.bi_dbda import CanonicalAnalysis, CanonicalStream, CanonicalTrace
from bcigui.decoders.recentred.evidence import RecentredDiscriminant, RecentredRun
from bcigui.decoders.recentred.task_filter import TaskFilterRun
from bcigui.decoders.rest_gate import RestGate
from bcigui.decoders.sessions import Session
from bcigui.decoders.stages import Evidence, HeldOut, Observations, Supervisor
from bcigui.decoders.training_set import TrainingSet
from bcigui.decoders.transitions import Transition, TransitionNamer, crossings
from bcigui.features.frames import Frames
from bcigui.guard.faults import SOUND
from bcigui.recordings.trials import rest_number
from bcigui.scoring.metrics import UNKNOWN

_SUREST = 0.95


@dataclass(frozen=True, eq=False)
class Decoded(Columns):
    """One row a pattern. Labels number the model's tasks; UNKNOWN is -1.

    Where a pattern is not valid, its labels are UNKNOWN and its numbers are NaN.
    """

    time: Floats
    is_decision: Bools
    valid: Bools
    label: Ints
    bi_label: Ints
    belief: Floats
    evidence: Floats
    """For each task, before any supervisor: larger is likelier."""
    intentional: Floats
    measured: Floats
    index: Floats
    transition: Ints
    verdict: NDArray[np.object_]
    """The signal guard's."""

    def decisions(self) -> "Decoded":
        return self[self.is_decision]


@dataclass(eq=False)
class Decoder(Storable, kind="decoder"):
    """Evidence for each task, a supervisor that names one, and perhaps a gate before commands."""

    evidence: Evidence
    supervisor: Supervisor
    gate: RestGate | None = None
    analysis_: CanonicalAnalysis = field(init=False)
    task_count_: int = field(init=False)

    def fit(self, training: TrainingSet) -> Self:
        """Supervisor and gate learn from held-out evidence, as that on training data flatters."""
        blank = self.evidence
        self.task_count_ = len(training.tasks)
        self.analysis_ = training.analysis
        self.evidence = _fitted(blank, training)
        self.supervisor.fit(training, lambda: held_out(blank, training))
        if self.gate and (rest := rest_number(training.tasks)) is not None:
            self.gate.fit(rest, self.supervisor, held_out(blank, training))
        return self

    def with_stages(self, evidence: Evidence, gate: RestGate | None) -> Self:
        """A fitted copy."""
        decoder = copy(self)
        decoder.evidence, decoder.gate = evidence, gate
        return decoder

    @property
    def threshold(self) -> float:
        """The threshold of the transition index."""
        return self.analysis_.detector.threshold(self.supervisor.transition_percentile)


class DecoderRun:
    """A fitted decoder's state over one unbroken stretch of frames."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._canonical = CanonicalStream(decoder.analysis_)
        self._weigh = decoder.evidence.start(decoder.analysis_)
        self._supervise = decoder.supervisor.start(decoder.analysis_, decoder.evidence)
        self._namer = TransitionNamer()
        self._threshold = decoder.threshold
        self.verdict = SOUND
        self.caution = 0.0
        """From 0, which rejects nothing more, to 1, which asks for a belief of 95 %."""

    @property
    def following(self) -> RecentredRun | None:
        """The state of evidence that follows the signal's centre and can learn."""
        return self._weigh if isinstance(self._weigh, RecentredRun) else None

    def take_over(self, earlier: "DecoderRun") -> None:
        """After a gap the cap sits as it did, though the task may be another."""
        if earlier.following and isinstance(earlier._supervise, TaskFilterRun):
            self._weigh, self._supervise = earlier._weigh, earlier._supervise
            self._supervise.forget_task()

    def adopt(self, decoder: Decoder) -> None:
        """Go on with the same decoder after it has learned."""
        assert isinstance(decoder.evidence, RecentredDiscriminant)
        assert isinstance(self._weigh, RecentredRun)
        assert isinstance(self._supervise, TaskFilterRun)
        if decoder.analysis_ is not self._decoder.analysis_:
            self._canonical = CanonicalStream(decoder.analysis_)
        self._decoder = decoder
        self._weigh.discriminants = self._supervise.discriminants = decoder.evidence.discriminants_

    def push(self, frames: Frames, trace: CanonicalTrace | None = None) -> Decoded:
        """For a stretch that is pushed whole, the `trace` of its valid frames may be given."""
        # The stages never see an invalid frame, so nothing of it can stay in their state.
        valid = frames.valid & (not self.verdict.withheld)
        good = frames if all(valid.tolist()) else frames[valid]
        period = self._decoder.supervisor.period
        is_decision = np.array([step % period == 0 for step in frames.step.tolist()], dtype=bool)
        evidence: Floats = np.empty((0, self._decoder.task_count_))
        belief = evidence
        if self._decoder.analysis_.of_evidence and (following := self.following):
            evidence = following(good)
            trace = self._canonical.push(evidence)
        else:
            trace = self._canonical.push(good.patterns) if trace is None else trace
            evidence = self._weigh(good, trace) if len(good) else evidence
        labels = np.empty(0, dtype=int)
        if len(good):
            labels, belief = self._supervise(Observations(good, trace, evidence))
        if self._decoder.gate:
            labels = self._decoder.gate.apply(labels, belief)
        if self.caution:
            guess = 1 / self._decoder.task_count_
            sure = belief[np.arange(len(labels)), labels] >= guess + self.caution * (
                _SUREST - guess
            )
            labels = np.where(sure, labels, UNKNOWN)
        detected = crossings(trace.index, trace.previous_index, self._threshold)
        kinds = self._namer.push(detected, trace.bi_label, labels)
        decoded = Decoded(
            time=frames.time,
            is_decision=is_decision,
            valid=valid,
            label=labels,
            bi_label=trace.bi_label,
            belief=belief,
            evidence=evidence,
            intentional=trace.intentional,
            measured=trace.measured,
            index=trace.index,
            transition=kinds,
            verdict=np.full(len(frames), self.verdict),
        )
        return decoded if good is frames else _with_invalid_rows(decoded)


def held_out(blank: Evidence, training: TrainingSet) -> list[HeldOut]:
    """Every training frame with the evidence of a fit that did not see it."""

    def cross_validate() -> list[HeldOut]:
        stretches = []
        for fold in training.folds:
            evidence, analysis = _fitted(blank, fold.training), fold.training.analysis
            for test, trace in zip(fold.tests, fold.traces, strict=True):
                stretches.append(seen_by(evidence, analysis, test, trace))
        return stretches

    return training.shared(f"held out {_settings(blank)}", cross_validate)


def seen_by(
    evidence: Evidence, analysis: CanonicalAnalysis, session: Session, trace: CanonicalTrace
) -> HeldOut:
    """A session that the fitted stage has not learned from. `trace` is of its valid frames."""
    weighed = evidence.start(analysis)(session.only_valid().frames, trace)
    return HeldOut(session, trace, weighed, analysis, evidence)


def _fitted(blank: Evidence, training: TrainingSet) -> Evidence:
    return training.shared(f"fitted {_settings(blank)}", lambda: copy(blank).fit(training))


def _settings(stage: Evidence) -> str:
    return f"{stage.kind} {[item for item in vars(stage).items() if not item[0].endswith('_')]}"


def _with_invalid_rows(decoded: Decoded) -> Decoded:
    """The columns that the stages gave hold only the valid rows."""
    fillers: dict[str, float] = {"label": UNKNOWN, "bi_label": UNKNOWN}
    fillers |= dict.fromkeys(("belief", "evidence", "intentional", "measured", "index"), np.nan)
    columns: dict[str, Any] = {}
    for name, filler in (fillers | {"transition": Transition.NONE}).items():
        values = getattr(decoded, name)
        columns[name] = np.full((len(decoded), *values.shape[1:]), filler, dtype=values.dtype)
        columns[name][decoded.valid] = values
    return replace(decoded, **columns)
