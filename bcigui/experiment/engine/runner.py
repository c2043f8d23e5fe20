"""The engine's one thread of work: serve requests, advance the rig, report."""

from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic

from bcigui.common.logs import explain
from bcigui.experiment.engine.carrying_out import carry_out
from bcigui.experiment.engine.reporter import Report, Reporter
from bcigui.experiment.engine.requests import Request
from bcigui.experiment.engine.ring import Ring
from bcigui.experiment.messages import Problem
from bcigui.experiment.rigs.rig import Rig

_REPORT_SECONDS = 0.015


class Runner:
    """Only its thread touches the rig. Others put requests, and None to end it."""

    def __init__(self, rig: Rig, ring: Ring, requests: SimpleQueue[Request | None]) -> None:
        self.requests = requests
        self.reporter = Reporter(rig, ring)
        self._rig = rig
        self._next_report = 0.0

    def run(
        self, publish: Callable[[Report], object], wanted: Callable[[], bool] = lambda: True
    ) -> None:
        """While reports are not `wanted`, news gathers for the next one."""
        wait, last_error, problem = 0.0, "", ""
        try:
            while self._serve_requests(wait):
                try:
                    wait = self._rig.advance()
                except Exception as error:
                    if repr(error) != last_error:  # one that lasts is logged only once
                        last_error, problem = repr(error), explain(error)
                    self._rig.report(problem)
                    wait = 0.1
                if monotonic() >= self._next_report and wanted():
                    self._next_report = monotonic() + _REPORT_SECONDS
                    self._publish(publish)
        finally:
            self._rig.close()
        self._publish(publish)

    def _publish(self, publish: Callable[[Report], object]) -> None:
        try:
            publish(self.reporter.report())
        except Exception as error:  # the display's trouble must not end a recording
            self._rig.messages.put(Problem(explain(error)))
            self._next_report = monotonic() + 1

    def _serve_requests(self, wait: float) -> bool:
        """False once it is asked to end."""
        with suppress(Empty):
            while (request := self.requests.get(timeout=wait)) is not None:
                wait = 0.0
                try:
                    carry_out(request, self._rig)
                except Exception as error:
                    self._rig.messages.put(Problem(explain(error)))
            return False
        return True
