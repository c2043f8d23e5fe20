"""The decoding of one signal, through its gaps and changes of model or setting."""

from collections.abc import Sequence

from bcigui.common.arrays import Floats
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model, ModelRun
from bcigui.features.frames import Frames
from bcigui.recordings.recording import Signal


class Decoding:
    """Whatever is changed holds from the next sample on."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._run: ModelRun | None = None
        self.sample_count = 0
        self.model: Model | None = None
        self.bad_channels: tuple[str, ...] = ()
        self.caution = 0.0

    @property
    def frames(self) -> Frames | None:
        """Those that the last push completed."""
        return self._run.frames if self._run else None

    def set_model(self, model: Model | None) -> None:
        """The model starts from reset state."""
        self._run = model.start(self._signal, self.sample_count) if model else None
        self.model = model
        self.set_bad_channels(self.bad_channels)
        self.set_caution(self.caution)

    def set_caution(self, caution: float) -> None:
        if self._run:
            self._run.set_caution(caution)
        self.caution = caution

    def set_bad_channels(self, names: Sequence[str]) -> None:
        self.bad_channels = tuple(names)
        if self._run:
            self._run.set_bad_channels(names)

    def push(self, samples: Floats, after_gap: bool = False) -> Decoded | None:
        """None without a model."""
        if after_gap and (earlier := self._run):
            self.set_model(self.model)
            self._run.take_over(earlier)
        self.sample_count += len(samples)
        return self._run.push(samples) if self._run else None
