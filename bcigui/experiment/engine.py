"""Runs a rig on its own thread, so that it never waits for the window."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from bcigui.common.logs import explain
from bcigui.experiment.loop import Snapshot
from bcigui.experiment.rig import Rig, Transport


@dataclass(frozen=True, eq=False)
class Status:
    snapshot: Snapshot
    transport: Transport | None


class Engine:
    """Other threads read `status` and `problems`, and change the rig only through `ask`."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.status = Status(rig.loop.snapshot(), rig.transport())
        self.problems: SimpleQueue[str] = SimpleQueue()
        self._requests: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="bcigui engine", daemon=True)
        self._thread.start()

    def ask(self, action: Callable[..., object], *arguments: object) -> None:
        """Call `action` on the engine's thread, between two chunks."""
        self._requests.put(lambda: action(*arguments))

    def close(self) -> None:
        self.ask(setattr, self, "_closing", True)
        self._thread.join()

    def _run(self) -> None:
        wait = 0.0
        try:
            while not self._closing:
                try:
                    self._serve_requests(wait)
                    wait = self.rig.advance()
                    self._publish()
                except Exception as error:
                    self.problems.put(explain(error))
                    self.rig.stop_after_error()
                    wait = 0.1
        finally:
            self.rig.close()

    def _serve_requests(self, wait: float) -> None:
        with suppress(Empty):
            self._requests.get(timeout=wait)()
            while True:
                self._requests.get_nowait()()

    def _publish(self) -> None:
        transport, snapshot = self.rig.transport(), self.status.snapshot
        if not (transport and transport.seeking):
            snapshot = self.rig.loop.snapshot()
        self.status = Status(snapshot, transport)
