"""A model as it runs: the guard, the frames and the decoder over one unbroken signal."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import Any, Protocol

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.run_state import RunState
from bcigui.decoders.decoder import Decoded, Decoder, DecoderRun
from bcigui.decoders.recentred.evidence import RecentredRun
from bcigui.features.frames import Frames, FrameStream
from bcigui.features.layout import FeatureLayout
from bcigui.guard.faults import Verdict
from bcigui.guard.norms import SignalNorms
from bcigui.guard.signal_guard import SignalGuard
from bcigui.guard.stand_in import StandIn
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import Signal

_NO_WEIGHT = 1e-9


class Runnable(Protocol):
    """What a run needs of a model."""

    layout: FeatureLayout
    decoder: Decoder
    norms: SignalNorms | None
    task_spectra: Floats | None


class ModelRun(RunState):
    """Chunks of samples in, decoded patterns out. After a gap, start a new one."""

    constants = ("frames", "_no_frames", "_nothing")

    def __init__(
        self, model: Runnable, signal: Signal, origin: int, heeds_guard: bool = True
    ) -> None:
        self._model, self._rate, self._columns = model, signal.rate, signal.columns
        self._count, self._heeds_guard = origin, heeds_guard
        self._marked: tuple[str, ...] = ()
        self.sound_since = 0.0
        """The time from which the guard has named no fault in what is decoded."""
        self._stand_in: StandIn | None = None
        self._guard = (
            None
            if model.layout.is_table
            else SignalGuard(model.layout, model.norms, model.task_spectra, signal.rate)
        )
        self._frames = FrameStream(model.layout, signal, origin)
        self._decoder = DecoderRun(model.decoder)
        self._no_frames = self._frames.push(np.empty((0, signal.columns)))
        self.frames = self._no_frames
        """Those that the last push completed. A copy has had no push."""
        self._nothing = self._decoder.push(self.frames)

    def still_needed(self) -> dict[str, Any]:
        return {"frames": self._no_frames}

    @property
    def following(self) -> RecentredRun | None:
        """Of a model that can learn."""
        return self._decoder.following

    def adopt(self, model: Runnable) -> None:
        """Go on with the same model after it has learned."""
        self._decoder.adopt(model.decoder)

    def take_over(self, earlier: "ModelRun") -> None:
        """After a gap, the guard's verdict and the signal's centre go on."""
        self._decoder.take_over(earlier._decoder)
        self.sound_since = earlier.sound_since
        if self._guard and earlier._guard:
            self._guard.take_over(earlier._guard)
            self._decoder.verdict = self._guard.verdict
            self._replace_channels()

    def set_bad_channels(self, names: Sequence[str]) -> None:
        inputs = self._model.layout.inputs
        self._marked = tuple(inputs[n] for n in find_channels(names, inputs) if n is not None)
        if self._guard:
            self._guard.mark_bad(self._marked)
        self._replace_channels()

    def set_caution(self, caution: float) -> None:
        """From 0, which rejects nothing more, to 1, which asks for a belief of 95 %."""
        if not 0 <= caution <= 1:
            raise BciguiError(f"The caution is {caution}. Give 0 (quick) to 1 (careful).")
        self._decoder.caution = caution

    def push(self, samples: Floats) -> Decoded:
        """`samples` is (samples, columns), in microvolts."""
        if samples.ndim != 2 or samples.shape[1] != self._columns:
            raise BciguiError(
                f"A chunk has the shape {samples.shape}. Give (samples, {self._columns})."
            )
        inputs, start, parts = self._frames.inputs_of(samples), 0, []
        verdicts = list(self._guard.push(inputs)) if self._guard else []
        for stop, verdict in verdicts if self._heeds_guard else ():
            parts.append(self._decode(inputs[start:stop]))
            start = stop
            self._heed(verdict)
        self.frames, decoded = self._decode(inputs[start:])
        if parts:
            self.frames = Frames.join([*(frames for frames, _ in parts), self.frames])
            decoded = Decoded.join([*(each for _, each in parts), decoded])
        return decoded

    def _heed(self, verdict: Verdict) -> None:
        earlier, self._decoder.verdict = self._decoder.verdict, verdict
        following, faults = self.following, self._faults_heard(verdict)
        if following and faults - self._faults_heard(earlier):
            following.distrust()
        elif following and earlier.faults and not verdict.faults:
            following.look_again()
        self.sound_since = math.inf if faults else min(self.sound_since, self._count / self._rate)
        self._replace_channels()

    def _faults_heard(self, verdict: Verdict) -> set[str]:
        """The faulty channels that reach a site, and '' if the whole signal is withheld."""
        layout = self._model.layout
        matrix = layout.sites.matrix if layout.sites else layout.matrix
        heard = compress(layout.inputs, np.abs(matrix).max(axis=1) > _NO_WEIGHT)
        return set(heard).intersection(verdict.channels) | ({""} if verdict.withheld else set())

    def _decode(self, inputs: Floats) -> tuple[Frames, Decoded]:
        if self._stand_in:
            self._stand_in.fill(inputs, self._count)
        self._count += len(inputs)
        frames = self._frames.push_inputs(inputs)
        return frames, self._decoder.push(frames) if len(frames.step) else self._nothing

    def _replace_channels(self) -> None:
        """Those that are marked, and those that the guard has found."""
        model, verdict = self._model, self._decoder.verdict
        names = {*self._marked, *verdict.channels}
        missing = [n for n, name in enumerate(model.layout.inputs) if name in names]
        if model.norms and 0 < len(missing) < len(model.layout.inputs):
            self._stand_in = StandIn(model.norms, missing, self._rate)
            self._frames.set_bad_channels(())
        else:
            self._stand_in = None
            self._frames.set_bad_channels(sorted(names))
