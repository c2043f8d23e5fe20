"""Runs a rig on its own thread, so that it never waits for the window."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from bcigui.common.logs import explain
from bcigui.experiment.loop import Snapshot
from bcigui.experiment.messages import Problem
from bcigui.experiment.rigs.rig import LinkView, Rig, Transport
from bcigui.experiment.runs.conductor import RunView


@dataclass(frozen=True, eq=False)
class Status:
    snapshot: Snapshot
    transport: Transport | None
    link: LinkView | None
    run: RunView | None


class Engine:
    """Other threads read `status` and `rig.messages`, and change the rig only through `ask`."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.status = self._describe(rig.loop.snapshot())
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
        wait, last_error, problem = 0.0, "", ""
        try:
            while not self._closing:
                self._serve_requests(wait)
                try:
                    wait = self.rig.advance()
                    self._publish()
                except Exception as error:
                    if repr(error) != last_error:  # one that lasts is logged only once
                        last_error, problem = repr(error), explain(error)
                    self.rig.report(problem)
                    wait = 0.1
        finally:
            self.rig.close()

    def _serve_requests(self, wait: float) -> None:
        with suppress(Empty):
            while True:
                request, wait = self._requests.get(timeout=wait), 0.0
                try:
                    request()
                except Exception as error:
                    self.rig.messages.put(Problem(explain(error)))

    def _publish(self) -> None:
        transport, snapshot = self.rig.transport(), self.status.snapshot
        if not (transport and transport.seeking):
            snapshot = self.rig.loop.snapshot()
        self.status = self._describe(snapshot)

    def _describe(self, snapshot: Snapshot) -> Status:
        rig = self.rig
        run = rig.conductor.view() if rig.conductor else None
        return Status(snapshot, rig.transport(), rig.link(), run)
