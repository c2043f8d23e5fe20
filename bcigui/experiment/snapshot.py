"""What the window draws of a running signal."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from bcigui.common.arrays import Floats, Ints
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.experiment.guard import Reason
from bcigui.experiment.rigs.rig import LinkView, Transport
from bcigui.experiment.runs.conductor import RunView
from bcigui.experiment.spectrum_meter import Spectrum
from bcigui.guard.faults import SOUND, Verdict
from bcigui.recordings.recording import Event, Signal
from bcigui.recordings.trials import Trial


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
    def time(self) -> float:
        return self.sample_count / self.signal.rate


@dataclass(frozen=True, eq=False)
class Status:
    """The signal, and the state of its source and of any run."""

    snapshot: Snapshot
    transport: Transport | None
    link: LinkView | None
    run: RunView | None
