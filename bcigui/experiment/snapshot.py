"""What the window draws of a running signal."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.experiment.guard import Reason
from bcigui.experiment.rigs.rig import LinkView, Transport
from bcigui.experiment.runs.conductor import RunView
from bcigui.experiment.spectrum_meter import Spectrum
from bcigui.guard.faults import SOUND, Verdict
from bcigui.recordings.recording import Event, Signal
from bcigui.recordings.trials import Trial


@dataclass(frozen=True)
class LearningView:
    """The state of learning in use."""

    on: bool = False
    lessons: int = 0
    """How many trials `Undo` can still take back."""
    spoiled: int = 0
    """The trials since the model was chosen that were to be learned, and taught nothing."""
    runs: tuple[Path, ...] = ()
    """Those that it has learned from since then."""
    comparing: bool = False
    """Whether the signal is compared with the model's own, which takes some seconds."""
    unlikeness: float | None = None


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The last half minute. Nothing in it changes afterwards."""

    signal: Signal
    sample_count: int
    revision: object
    """A new one whenever what earlier snapshots showed no longer holds, as after a seek."""
    traces: Floats
    spectrum: Spectrum | None
    events: list[Event]
    trials: list[Trial]
    tasks: tuple[str, ...]
    model: Model | None
    """As it was chosen. It stays the same object while it learns, from run to run."""
    taught: Model | None
    """The same after the trials that it has met, with the centre that the signal then had."""
    learning: LearningView
    decoded: Decoded | None
    confusion: Ints | None
    """Of all decisions since the model started, against their cues."""
    feedback: str
    """The name of the one in use."""
    scenes: Mapping[str, Any]
    """Of each feedback that works, by name."""
    failures: Mapping[str, str]
    """Why any other does not."""
    stopped: bool
    hold: Reason | None
    """Why nothing may move, be it Stop or another of the guard's reasons."""
    bad_channels: tuple[str, ...]
    caution: float

    @property
    def verdict(self) -> Verdict:
        """The signal guard's latest."""
        verdict: Verdict = self.decoded.verdict[-1] if self.decoded else SOUND
        return verdict

    @property
    def centring(self) -> bool:
        """Whether decisions are unknown only because the signal's centre is being found."""
        return bool(self.decoded and _centring(self.model, self.decoded[-1:]).all())

    @property
    def since_centring(self) -> Decoded | None:
        """The patterns from the last one on that waited for a centre."""
        if not self.decoded:
            return None
        return self.decoded[max(_centring(self.model, self.decoded).nonzero()[0], default=0) :]

    @property
    def time(self) -> float:
        return self.sample_count / self.signal.rate


@dataclass(frozen=True, eq=False)
class Status:
    """The signal, and the state of its source and of any run."""

    snapshot: Snapshot
    transport: Transport | None
    link: LinkView | None
    run: RunView | None


def _centring(model: Model | None, decoded: Decoded) -> Bools:
    """Without a centre the evidence is level."""
    level: Bools = decoded.valid & ~decoded.evidence.any(axis=1) & bool(model and model.can_learn)
    return level
