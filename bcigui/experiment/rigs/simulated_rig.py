"""The simulated subject in closed loop: it follows cues, or else steers through the decoder."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.experiment.rigs.devices import SIMULATED_NAME
from bcigui.experiment.rigs.rig import PacedRig, RigFacts
from bcigui.experiment.rigs.steering import GLANCE_SECONDS, Steering
from bcigui.experiment.runs.conductor import Conductor
from bcigui.loop.loop import Loop
from bcigui.recordings.readers import read_recording
from bcigui.recordings.stream_header import ChannelMap, eeg_header
from bcigui.sources.simulated_subject import SimulatedSubject

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol


class SimulatedRig(PacedRig):
    """Its clock is the count of its samples, so it can be recorded at any speed."""

    conductor: Conductor

    def __init__(self, subject: SimulatedSubject) -> None:
        super().__init__(SIMULATED_NAME, Loop(subject.signal))
        self.subject = subject
        self.header = eeg_header(self.name, subject.signal)
        self.channel_map = ChannelMap(self.header, self.header.channels)
        self.conductor = Conductor(self.loop, self, self.messages.put)
        self._steering = Steering(self.loop, subject.intend)
        self._glance = round(GLANCE_SECONDS * subject.rate)
        self._count = 0

    def facts(self) -> RigFacts:
        return replace(super().facts(), skill=self.subject.skill)

    def seek(self, seconds: float) -> None:
        """Only forward."""
        self.play(round(seconds * self.subject.rate) - self.loop.sample_count)

    def start_run(self, path: Path, protocol: Protocol | None) -> None:
        super().start_run(path, protocol)
        self._steering.forget()
        self.playing = True

    def play(self, count: int) -> None:
        while count > 0:
            if cueing := self.conductor.cueing:
                self.conductor.painted(cueing.prompt.serial, self.clock())  # it needs no screen
            elif self._count % self._glance == 0:
                self._steering.look()
            size = min(count, self._glance - self._count % self._glance)
            stamps = self.clock() + np.arange(size) / self.subject.rate
            self._count += size
            self.conductor.feed(self.subject.read(size), stamps)
            self.conductor.tick()
            if self.loop.model and self.conductor.recorder and not self.loop.stopped:
                self.subject.practise(size / self.subject.rate)
            count -= size

    def clock(self) -> float:
        return 1 + self._count / self.subject.rate  # to LSL a stamp of 0 means none

    def stamp_of(self, time: float) -> float:
        return self.clock() - self.loop.time + time

    def time_at(self, stamp: float) -> float:
        return stamp - self.clock() + self.loop.time

    def cued(self, task: str | None, stamp: float) -> None:
        self.subject.intend(task)


def simulated_rig(earlier_runs: Sequence[Path] = (), **subject: Any) -> SimulatedRig:
    """The device 'simulated'. It takes the arguments of `SimulatedSubject`.

    Those of the `earlier_runs` that were simulated and had a model count as its practice.
    """
    person = SimulatedSubject(**subject)
    for path in earlier_runs:
        with suppress(BciguiError):
            run = read_recording(path)
            if run.signal.simulated and any(e.setting == "model" and e.value for e in run.changes):
                person.practise(run.duration)
    return SimulatedRig(person)
