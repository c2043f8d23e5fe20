"""The engine as the window sees it, and its form that runs on a thread of the same process."""

import threading
from abc import ABC, abstractmethod
from queue import SimpleQueue
from time import perf_counter

from bcigui.experiment.engine.mirror import Mirror
from bcigui.experiment.engine.requests import Request, StillHere
from bcigui.experiment.engine.ring import Ring
from bcigui.experiment.engine.runner import Runner
from bcigui.experiment.messages import Message
from bcigui.experiment.monitor import DisplayFilter
from bcigui.experiment.rigs.rig import Rig, RigFacts
from bcigui.experiment.snapshot import Status

_WORD_SECONDS = 0.1


class Engine(ABC):
    """A running rig. Requests go in; a status and messages come out. Only `close` waits."""

    def __init__(self, rig: RigFacts, mirror: Mirror) -> None:
        self.rig = rig
        self._mirror = mirror
        self._next_word = 0.0

    @property
    def status(self) -> Status:
        return self._mirror.status

    def take_messages(self) -> list[Message]:
        messages = self._mirror.messages
        return [messages.get() for _ in range(messages.qsize())]

    def still_here(self) -> None:
        """Call it often from the thread that takes the stop key. When that ends, commands do."""
        if (self.status.link or self.status.run) and (now := perf_counter()) >= self._next_word:
            self._next_word = now + _WORD_SECONDS
            self.send(StillHere(now))

    def set_display_filter(self, display: DisplayFilter) -> None:
        self._mirror.set_display_filter(display)

    @abstractmethod
    def send(self, request: Request) -> None:
        """It is carried out between two chunks. A refusal comes as a message."""

    @abstractmethod
    def close(self) -> None:
        """Halts the outputs, saves any run, and lets go of the source."""


class ThreadEngine(Engine):
    """For a replay, where nothing is lost by a delay."""

    def __init__(self, rig: Rig) -> None:
        ring = Ring(rig.loop.signal)
        self._runner = Runner(rig, ring, SimpleQueue())
        super().__init__(rig.facts(), Mirror(rig.loop.signal, ring, self._runner.reporter.report()))
        self._thread = threading.Thread(
            target=self._runner.run, args=[self._mirror.take], name="bcigui engine", daemon=True
        )
        self._thread.start()

    def send(self, request: Request) -> None:
        self._runner.requests.put(request)

    def close(self) -> None:
        self._runner.requests.put(None)
        self._thread.join()
