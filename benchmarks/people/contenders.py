"""The decoders that are compared, and the one measure by which all are scored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import cues_at
from bcigui.decoders.training import Training
from bcigui.loop.offline import decode_recording
from bcigui.recordings.recording import Recording
from bcigui.scoring import metrics, self_paced

Decide = Callable[[Recording], tuple[Floats, Ints]]
"""Gives the time and the label of each decision."""
_DECISIONS_A_MINUTE = 240


@dataclass(frozen=True)
class Outcome:
    """Of the decisions at least 1 s after a cue."""

    confusion: Ints
    delays: list[float]
    false_switches: int

    @property
    def accuracy(self) -> float:
        """Balanced, with unknown as wrong."""
        cued = self.confusion.sum(axis=1)
        return float(np.mean(np.diag(self.confusion)[cued > 0] / cued[cued > 0]))

    @property
    def switches_a_minute(self) -> float:
        return _DECISIONS_A_MINUTE * self.false_switches / int(self.confusion.sum())

    def __add__(self, other: "Outcome") -> "Outcome":
        switches = self.false_switches + other.false_switches
        return Outcome(self.confusion + other.confusion, self.delays + other.delays, switches)


def outcome(decisions: tuple[Floats, Ints], run: CuedRecording, tasks: Sequence[str]) -> Outcome:
    times, labels = decisions
    cues = cues_at(times, run.mapping.trials(run.recording.events), tasks, 1.0)
    return Outcome(
        metrics.confusion(cues.task[cues.counts], labels[cues.counts], len(tasks)),
        self_paced.delays(labels, cues.task, cues.trial, cues.since),
        int((self_paced.switches(labels) & cues.counts & (labels != cues.task)).sum()),
    )


def deciding(model: Model) -> Decide:
    def decide(recording: Recording) -> tuple[Floats, Ints]:
        decisions = decode_recording(model, recording).decisions()
        return decisions.time, decisions.label

    return decide


def _older(training: Training) -> Decide:
    """The stages that a model of format 1 has, on its 20 channels."""
    decoder = Decoder(Discriminant(), BayesFilter()).fit(training.data)
    return deciding(replace(training.fit("dbda"), decoder=decoder))


def _pyriemann(training: Training) -> Decide:
    from benchmarks.peer import RecentredPipeline

    return RecentredPipeline(training.data.layout, training.data.tasks).fit(training.inputs).decide


OURS = "bayes"
CONTENDERS: dict[str, Callable[[Training], Decide]] = {
    "older": _older,
    "pyriemann": _pyriemann,
    OURS: lambda training: deciding(training.fit(OURS)),
}
