"""Marks a channel of the model as bad when it dies, before it spoils the others for long."""

from bcigui.decoders.decoder import Decoded
from bcigui.experiment.spectrum_meter import SpectrumMeter
from bcigui.features.quality import Quality
from bcigui.loop.changes import MarkBad
from bcigui.loop.loop import Listener, Loop
from bcigui.recordings.channels import find_channels
from bcigui.sources.chunk import Chunk

_DEAD = (Quality.FLAT, Quality.RAILED, Quality.NOISY)
_PATIENCE_SECONDS = 5.0  # longer than the quality window, so that one twitch is not a death
_MOST_SHARE = 0.25  # more at once is the reference, the ground or the subject moving


class ChannelWatch(Listener):
    """It judges as the Check step does, twice a second."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._seconds_dead: dict[str, float] = {}
        self._reported: set[str] = set()
        self.restarted()
        loop.listeners.append(self)

    def restarted(self) -> None:
        self._meter = SpectrumMeter(self._loop.signal, self._loop.sample_count)
        self._last = self._loop.time

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        self._meter.push(chunk.samples)

    def look(self) -> tuple[str, ...]:
        """The channels that were marked just now. One that the operator unmarks is left alone."""
        loop = self._loop
        step = loop.time - self._last
        if step < 0.5 or loop.model is None:
            return ()
        self._last = loop.time
        if (check := self._meter.spectrum()) is None or not check.quality:
            return ()
        columns = find_channels(loop.model.layout.inputs, loop.signal.channels)
        dead = [
            loop.signal.channels[c] for c in columns if c is not None and check.quality[c] in _DEAD
        ]
        self._seconds_dead = {name: self._seconds_dead.get(name, 0) + min(step, 1) for name in dead}
        self._reported &= set(dead)
        if len(dead) > max(1, _MOST_SHARE * len(columns)):
            return ()
        known = {*self._reported, *loop.bad_channels}
        died = [n for n in dead if self._seconds_dead[n] >= _PATIENCE_SECONDS and n not in known]
        if died:
            self._reported |= set(died)
            loop.apply(MarkBad((*loop.bad_channels, *died)))
        return tuple(died)
