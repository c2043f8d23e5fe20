"""The window's side of what is shown: it makes a status of reports and the ring."""

import pickle
import threading
from dataclasses import replace
from itertools import pairwise
from queue import SimpleQueue
from typing import Any

from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.experiment.engine.reporter import LoopReport, Report
from bcigui.experiment.engine.ring import READ_SECONDS, Ring
from bcigui.experiment.messages import Message, Problem
from bcigui.experiment.monitor import DisplayFilter, Monitor
from bcigui.experiment.snapshot import Snapshot, Status
from bcigui.loop.feedback import FEEDBACK
from bcigui.loop.recent import latest
from bcigui.recordings.recording import Signal
from bcigui.sources.chunk import Chunk


class Mirror:
    """Any thread may read `status` and take `messages`. Traces and spectra are computed here."""

    status: Status

    def __init__(self, signal: Signal, ring: Ring, first: Report) -> None:
        self.messages = SimpleQueue[Message]()
        self._signal, self._ring = signal, ring
        self._lock = threading.Lock()
        self._display = DisplayFilter()
        self._model: Model | None = None
        self._taught: Model | None = None
        self._decoded: Decoded | None = None
        self._scenes: dict[str, tuple[bytes, Any]] = {}
        self._unreadable: dict[str, str] = {}
        self._begin_at(0)
        self.take(first)

    def take(self, report: Report) -> None:
        with self._lock:
            snapshot = self._snapshot(report.loop) if report.loop else self.status.snapshot
            self.status = Status(snapshot, report.transport, report.link, report.run)
        for message in report.messages:
            self.messages.put(message)

    def set_display_filter(self, display: DisplayFilter) -> None:
        with self._lock:
            if display != self._display:
                self._display, self._revision = display, object()
                self._monitor.set_filter(display)
                snapshot, traces = self.status.snapshot, self._monitor.traces()
                snapshot = replace(snapshot, traces=traces, revision=self._revision)
                self.status = replace(self.status, snapshot=snapshot)

    def _snapshot(self, loop: LoopReport) -> Snapshot:
        self._follow_samples(loop)
        if loop.new_model:
            self._model = self._taught = loop.new_model.model
        self._taught = loop.new_taught or self._taught
        if loop.patterns_anew:
            self._decoded = None
        if loop.new_patterns:
            self._decoded = latest(self._decoded, loop.new_patterns)
        scenes = self._unpacked(loop.scenes)
        return Snapshot(
            signal=self._signal,
            sample_count=loop.sample_count,
            revision=self._revision,
            traces=self._monitor.traces(),
            spectrum=self._monitor.spectrum(),
            events=loop.events,
            trials=loop.trials,
            tasks=self._model.tasks if self._model else loop.cued_tasks,
            model=self._model,
            taught=self._taught,
            learning=loop.learning,
            decoded=self._decoded,
            confusion=loop.confusion,
            feedback=loop.feedback,
            scenes=scenes,
            failures=loop.failures | self._unreadable,
            stopped=loop.stopped,
            hold=loop.hold,
            bad_channels=loop.bad_channels,
            caution=loop.caution,
        )

    def _begin_at(self, sample: int) -> None:
        self._monitor = Monitor(self._signal, self._display, sample)
        self._seen, self._revision = sample, object()

    def _follow_samples(self, loop: LoopReport) -> None:
        rate, stop = self._signal.rate, loop.sample_count
        oldest = max(0, stop - int(READ_SECONDS * rate))
        if loop.restarted or self._seen < oldest:
            self._begin_at(oldest)
        edges = {self._seen, stop, *(gap for gap in loop.gaps if self._seen < gap < stop)}
        for start, end in pairwise(sorted(edges)):
            self._monitor.push(Chunk(self._ring.read(start, end), after_gap=start in loop.gaps))
        self._seen = stop

    def _unpacked(self, packed: dict[str, bytes]) -> dict[str, Any]:
        """A scene that has not changed stays the same object, so that it is not drawn again."""
        known, self._scenes = self._scenes, {}
        for name, content in packed.items():
            if name in known and known[name][0] == content:
                self._scenes[name] = known[name]
            elif name not in self._unreadable:
                try:
                    self._scenes[name] = content, pickle.loads(content)
                except Exception as error:
                    self._unreadable[name] = FEEDBACK.blame(name, error)
                    self.messages.put(Problem(self._unreadable[name]))
        return {name: scene for name, (_, scene) in self._scenes.items()}
