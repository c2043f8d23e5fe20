"""A live amplifier, with any marker streams beside it."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import TYPE_CHECKING

from bcigui.common.errors import BciguiError
from bcigui.experiment.guard import Guard, Reason
from bcigui.experiment.messages import Problem
from bcigui.experiment.outputs.dispatcher import Dispatcher
from bcigui.experiment.rigs.rig import LinkView, Rig, RigFacts
from bcigui.experiment.rigs.steering import Steering
from bcigui.experiment.runs.conductor import Conductor
from bcigui.experiment.runs.recorder import CUES
from bcigui.loop.changes import Interrupt
from bcigui.loop.loop import Loop
from bcigui.recordings.markers import marker_name
from bcigui.recordings.run_log import CUE_STREAM, NO_TASK
from bcigui.recordings.stream_header import ChannelMap
from bcigui.sources.amplifiers import remembered_channels, uncorrected_doubts
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.outlets import open_outlet, own_source_id
from bcigui.sources.lsl.receiver import Delivery, Inlet, Link, Offset, Receiver, Samples
from bcigui.sources.lsl.timing import StreamTiming, rate_is_off

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol

_WAIT_SECONDS = 0.015
_BELIEVABLE_MARKER_DELAY = 5.0
_MARKERS_MISSED_SECONDS = 3.0  # after a restart they may return later than the EEG


class LiveRig(Rig):
    """Nothing is received before the first `advance`. With `cues`, they go out as a stream."""

    conductor: Conductor

    def __init__(
        self, receivers: Sequence[Inlet], deliveries: SimpleQueue[Delivery], cues: bool
    ) -> None:
        """The first receiver is the amplifier's, and any others bring markers."""
        self._deliveries, self._receivers, self._eeg = deliveries, receivers, receivers[0]
        header = self.header = self._eeg.header
        remembered = remembered_channels(header)
        self._doubts = () if remembered else uncorrected_doubts(header)
        self.channel_map = ChannelMap(header, remembered or header.channels)
        super().__init__(header.name, Loop(self.channel_map.signal))
        self.outputs = Dispatcher(self.stamp_of, self.messages.put)
        self.outputs.open(f"lsl://{header.name}")
        # It listens before the recorder, as the outputs are in a hurry.
        self._guard = Guard(
            self.loop, self.outputs, self._age_of, lambda text: self.messages.put(Problem(text))
        )
        self.conductor = Conductor(self.loop, self, self.messages.put)
        self._timing = StreamTiming(header.rate)
        self._origin = 0  # the stream's count at the loop's sample 0
        self._offsets: dict[Inlet, Offset] = {}
        self._early_markers: deque[Samples] = deque()
        self._cues = open_outlet(CUES, own_source_id(CUE_STREAM, header.name)) if cues else None
        self._steering = Steering(self.loop, lambda task: self.cued(task, self.clock()))
        # Only a simulated stream listens to the cues that are sent.
        self._steers = cues and header.simulated and isinstance(self._eeg, Receiver)
        self._link = Link.WAITING
        self._started = False
        self._markers_seen = self.clock()
        self._warned: set[str] = set()

    def advance(self) -> float:
        if not self._started:
            self._started = True
            for receiver in self._receivers:
                receiver.start()
        link = self._eeg.link  # read first, so that all samples up to it are taken before it counts
        with suppress(Empty):
            self._take(self._deliveries.get(timeout=_WAIT_SECONDS))
            for _ in range(self._deliveries.qsize()):
                self._take(self._deliveries.get_nowait())
        self._follow_link(link)
        self._guard.look(flowing=self._eeg.link in (Link.WAITING, Link.LIVE))
        self._follow_markers()
        self.conductor.tick()
        if self._steers and not self.conductor.cueing:
            self._steering.look()
        return 0.0

    def facts(self) -> RigFacts:
        return replace(super().facts(), warnings=self._doubts)

    def painted(self, serial: int, moment: float) -> None:
        self.conductor.painted(serial, self.clock() - (perf_counter() - moment))

    def hear_window(self, moment: float) -> None:
        super().hear_window(moment)
        self._guard.hear_window(moment)

    def hold(self) -> Reason | None:
        return self._guard.reason

    def start_run(self, path: Path, protocol: Protocol | None) -> None:
        if self._link == Link.CHANGED:
            raise BciguiError(f"{self.name} has changed. Connect to it again before you record.")
        super().start_run(path, protocol)
        self._origin = self._timing.count
        self._steering.forget()
        for offset in list(self._offsets.values()):
            self._take(offset)

    def stop_run(self) -> None:
        """Waits for samples that were measured before now but have not come yet."""
        alive = self._eeg.link in (Link.LIVE, Link.STALLED)
        self.conductor.stop_run(max(1.5, 1.5 * self._timing.health.longest_chunk) if alive else 0)

    def link(self) -> LinkView:
        return LinkView(self._link, self._timing.health)

    def close(self) -> None:
        try:
            self.stop_run()
            while self.conductor.recorder:
                self.advance()
        finally:
            self.outputs.halt()
            super().close()
            for receiver in self._receivers:
                receiver.close()
            self.outputs.close()
            self._cues = None

    def clock(self) -> float:
        return float(lsl().local_clock())

    def stamp_of(self, time: float) -> float:
        return self._timing.time_of(self._origin + time * self.header.rate)

    def time_at(self, stamp: float) -> float:
        if not self._timing.count:
            return 0.0
        time = (self._timing.sample_at(stamp) - self._origin) / self.header.rate
        running = self._link == Link.LIVE or self._timing.health.longest_chunk
        return time if running else min(time, self.loop.time)

    def cued(self, task: str | None, stamp: float) -> None:
        if self._cues:
            self._cues.push_sample([task or NO_TASK], stamp)

    def _age_of(self, time: float) -> float:
        return self.clock() - self._timing.measured_by(self._origin + time * self.header.rate)

    def _take(self, delivery: Delivery) -> None:
        receiver, recorder = delivery.receiver, self.conductor.recorder
        if isinstance(delivery, Offset):
            self._offsets[receiver] = delivery
            if receiver is self._eeg:
                self._timing.offset = delivery.offset
            if recorder:
                recorder.clock_offset(receiver.header, delivery.collected, delivery.offset)
        elif receiver is self._eeg:
            self._take_eeg(delivery)
            while self._early_markers:
                self._take_markers(self._early_markers.popleft())
        elif self._timing.count:
            self._take_markers(delivery)
        else:  # a marker has no place until there is a sample to compare its stamp with
            self._early_markers.append(delivery)

    def _take_eeg(self, samples: Samples) -> None:
        gaps = self._timing.push(samples)
        self._guard.before_chunk(more_waits=not self._deliveries.empty())
        for start, stop in pairwise(sorted({0, *gaps, len(samples.stamps)})):
            part = slice(start, stop)
            if slipped := start in self._timing.slips:
                self.conductor.slipped()
            broken = start in gaps and not slipped
            self.conductor.feed(samples.values[part], samples.stamps[part], broken)

    def _take_markers(self, markers: Samples) -> None:
        if recorder := self.conductor.recorder:
            recorder.samples(markers.receiver.header, markers.values, markers.stamps)
        offset = self._offsets[markers.receiver].offset if markers.receiver in self._offsets else 0
        for values, stamp in zip(markers.values, markers.stamps + offset, strict=True):
            believable = abs(markers.arrival - stamp) < _BELIEVABLE_MARKER_DELAY
            if name := marker_name(markers.receiver.header, values):
                self.conductor.marker(name, float(stamp) if believable else markers.arrival)

    def _follow_markers(self) -> None:
        gone = [each for each in self._receivers[1:] if each.link in (Link.LOST, Link.CHANGED)]
        if not gone:
            self._warned.discard("markers")
        if not gone or self._link != Link.LIVE:
            self._markers_seen = self.clock()
        elif self.clock() - self._markers_seen > _MARKERS_MISSED_SECONDS:
            self._warn_once(
                "markers",
                f"The marker stream {gone[0].header.name} is {gone[0].link.value}, so its cues are "
                "not recorded. Start its program again as it was.",
            )

    def _follow_link(self, link: Link) -> None:
        health = self._timing.health
        if link != self._link:
            self._link = link
            if link != Link.LIVE:
                self.loop.apply(Interrupt())
            if link == Link.CHANGED:
                self.conductor.stop_run()
                self.messages.put(
                    Problem(
                        f"{self.name} came back {self._eeg.change}, so it is not used and any run "
                        "was ended and saved. Restore its settings, and connect again.",
                        alarm=True,
                    )
                )
        if link != Link.STALLED or not health.longest_chunk:
            self.conductor.hold(link != Link.LIVE)
        if health.true_rate is not None:
            self._guard.rate_is_off = rate_is_off(health, self.header.rate)
        if rate_is_off(health, self.header.rate):
            self._warn_once(
                "rate",
                f"{self.name} states {self.header.rate:g} Hz but delivers {health.true_rate:.0f}, "
                "so its frequencies are read wrongly. Check its rate setting and its radio link.",
            )
        if health.longest_chunk:
            self._warn_once(
                "chunks",
                f"{self.name} sends blocks of {health.longest_chunk:.1f} s. They are "
                "recorded whole, but too late for commands. Set a smaller chunk size there.",
            )

    def _warn_once(self, topic: str, text: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            self.messages.put(Problem(text))
