"""The engine in a process of its own, as the window holds it. serving.py is the other end."""

import pickle
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.logs import explain, log_path
from bcigui.common.progress import Progress, silent
from bcigui.common.side_process import SideProcess
from bcigui.experiment.engine.engine import Engine
from bcigui.experiment.engine.mirror import Mirror
from bcigui.experiment.engine.reporter import Report
from bcigui.experiment.engine.requests import EndRun, Request, Stop, Urgent
from bcigui.experiment.engine.ring import Ring, SharedPlace
from bcigui.experiment.engine.serving import HUNG_SECONDS, Opening, serve
from bcigui.experiment.messages import EngineDied, Problem
from bcigui.loop.changes import Halt, SetModel

_EXIT_SECONDS = 2.0


class ProcessEngine(Engine):
    """For a live or simulated run, which neither painting nor training may delay."""

    def __init__(
        self,
        device: str,
        options: Mapping[str, Any],
        first: Sequence[Request] = (),
        progress: Progress = silent,
    ) -> None:
        """Waits until the device is open and the `first` requests are carried out."""
        self._sent_model: SetModel | None = None
        place = SharedPlace()
        try:
            self._process = SideProcess(serve, place.files)
            try:
                opening = Opening(device, dict(options), [*map(self._packed, first)], place)
                facts, report = self._opened(opening, progress)
                ring = Ring(facts.signal, place)
                super().__init__(facts, Mirror(facts.signal, ring, self._familiar(report)))
            except BaseException:
                self._process.close()
                raise
        finally:
            place.close()
        self.pid = self._process.pid
        self._to_pack = SimpleQueue[Request | None]()
        self._to_send = SimpleQueue[Request | bytes | None]()
        self._closing, self._closed = False, threading.Event()
        self._threads = [
            threading.Thread(target=work, name="bcigui engine's pipe", daemon=True)
            for work in (self._pack_all, self._send_all, self._receive_all)
        ]
        for thread in self._threads:
            thread.start()

    def send(self, request: Request) -> None:
        if isinstance(request, Stop):
            self._to_send.put(Halt())
            request = EndRun()  # in its turn, after any run that is yet to start
        (self._to_send if isinstance(request, Urgent) else self._to_pack).put(request)

    def close(self) -> None:
        """A process that still writes to a slow drive is left to finish."""
        self._closing = True
        self._end_sending()
        if not self._closed.wait(HUNG_SECONDS):
            self._process.kill()
        for thread in self._threads:
            thread.join(_EXIT_SECONDS)

    def _opened(self, opening: Opening, progress: Progress) -> Any:
        def ask() -> Any:
            self._process.send(opening)
            return self._process.receive()

        with ThreadPoolExecutor(1, "bcigui opening") as pool:
            answer = pool.submit(ask)
            try:
                while not wait([answer], 0.05).done:
                    progress(0.0, "Connecting")
            except BaseException:
                self._process.kill()
                raise
        if isinstance(answer.exception(), EOFError):
            raise BciguiError(
                f"The engine ended while it opened the device '{opening.device}'. Try again; if it "
                f"stays so, report it with any log in {log_path()}."
            )
        if isinstance(result := answer.result(), str):
            raise BciguiError(result)
        return result

    def _packed(self, request: Request) -> bytes:
        """A model travels with its file, so that the engine need not make it for the log."""
        if isinstance(request, SetModel) and request.content and type(request) is SetModel:
            self._sent_model = request
        return pickle.dumps(request)

    def _familiar(self, report: Report) -> Report:
        """With the very model that was sent, in place of its copy."""
        loop, sent = report.loop, self._sent_model
        if loop and loop.new_model and sent and loop.new_model.content == sent.content:
            return replace(report, loop=replace(loop, new_model=sent))
        return report

    def _pack_all(self) -> None:
        while (request := self._to_pack.get()) is not None:
            try:
                self._to_send.put(self._packed(request))
            except Exception as error:
                self._mirror.messages.put(Problem(explain(error)))

    def _send_all(self) -> None:
        with suppress(EOFError):  # the receiving thread tells of it
            while (message := self._to_send.get()) is not None:
                self._process.send(message)
            self._process.send(None)

    def _end_sending(self) -> None:
        self._to_pack.put(None)
        self._to_send.put(None)

    def _receive_all(self) -> None:
        with suppress(EOFError):
            while True:
                self._receive_one()
        self._process.close(_EXIT_SECONDS)
        self._end_sending()
        self._closed.set()
        if not self._closing:
            run = self.status.run
            self._mirror.messages.put(EngineDied(run.path if run else None))

    def _receive_one(self) -> None:
        try:
            if report := self._process.receive():
                self._mirror.take(self._familiar(report))
            else:
                self._closed.set()
        except EOFError:
            raise
        except Exception as error:
            self._mirror.messages.put(Problem(explain(error)))
