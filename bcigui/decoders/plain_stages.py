"""The stages that only read off the canonical analysis or the evidence."""

from dataclasses import dataclass

from bcigui.decoders.bi_dbda import CanonicalAnalysis
from bcigui.decoders.stages import Evidence, Supervise, Supervisor, Weigh, softmax


@dataclass(eq=False)
class Proximity(Evidence, kind="proximity"):
    """DBDA's proximities. With unit variance, minus half of one is a log-likelihood."""

    measured: bool = False

    def start(self, analysis: CanonicalAnalysis) -> Weigh:
        if self.measured:
            return lambda frames, trace: trace.measured_proximity * -0.5
        return lambda frames, trace: trace.intentional_proximity * -0.5


@dataclass(eq=False)
class Strongest(Supervisor, kind="strongest"):
    """The task with the most evidence."""

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        return lambda seen: (seen.evidence.argmax(axis=1), softmax(seen.evidence))


@dataclass(eq=False)
class Agreement(Supervisor, kind="agreement"):
    """The Bi-DBDA label: unknown where the two spaces disagree."""

    def start(self, analysis: CanonicalAnalysis, evidence: Evidence) -> Supervise:
        return lambda seen: (seen.trace.bi_label, softmax(seen.evidence))
