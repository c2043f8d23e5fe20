"""The life of the engine's process. If the window dies, it halts, saves the run and ends."""

import gc
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from queue import SimpleQueue
from typing import Any

from bcigui.common.logs import explain
from bcigui.common.side_process import Pipe
from bcigui.experiment.engine.carrying_out import carry_out
from bcigui.experiment.engine.requests import Request, Stop
from bcigui.experiment.engine.ring import Ring, SharedPlace
from bcigui.experiment.engine.runner import Runner
from bcigui.experiment.messages import Problem
from bcigui.experiment.rigs.devices import open_rig
from bcigui.experiment.rigs.rig import Rig
from bcigui.experiment.runs.safe_file import WRITER_THREAD
from bcigui.loop.changes import SetFeedback, SetModel
from bcigui.loop.feedback import FEEDBACK
from bcigui.loop.warm_up import warm_up

HUNG_SECONDS = 20.0  # to end in: the last samples and the disk may take long
_SWITCH_SECONDS = 0.0002  # a thread that waits for the interpreter gets it this soon
_LATER_LIBRARIES = ("filelock", "bcigui.experiment.runs.protocol")


@dataclass(frozen=True)
class Opening:
    """The window's first message. Later ones are urgent requests, others pickled, and None."""

    device: str
    options: dict[str, Any]
    first: list[bytes]
    place: SharedPlace


def serve(pipe: Pipe) -> None:
    """Answers with an error's text, or the rig's facts and a report. Reports follow, then None."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    opening: Opening = pipe.receive()
    inbox = _Inbox(pipe)
    try:
        rig = open_rig(opening.device, **opening.options)
        runner = Runner(rig, Ring(rig.loop.signal, opening.place), inbox.requests)
        for packed in opening.first:
            carry_out(pickle.loads(packed), rig)
        for name in _LATER_LIBRARIES:
            import_module(name)
    except Exception as error:
        pipe.send(explain(error))
        return
    gc.freeze()  # or a full collection would visit the libraries, and hold up a decision
    outbox = SimpleQueue[object]()
    outbox.put((rig.facts(), runner.reporter.report()))
    _started(lambda: inbox.unpack_all(rig))
    sender = _started(lambda: _send_all(pipe, outbox))
    try:
        runner.run(outbox.put, outbox.empty)
    except Exception as error:
        explain(error)  # for the log: the window tells of an engine that ends unasked
    else:
        outbox.put(None)
    inbox.served.set()
    outbox.put(EOFError)
    sender.join(1.0)
    for thread in threading.enumerate():
        if thread.name == WRITER_THREAD:  # a slow drive gets all the time that it needs
            thread.join()


class _Inbox:
    """Takes requests off the pipe. What is slow about them is done here, not between chunks."""

    def __init__(self, pipe: Pipe) -> None:
        self.requests = SimpleQueue[Request | None]()
        self.served = threading.Event()
        """Set once the rig is closed."""
        self._pipe = pipe
        self._packed = SimpleQueue[bytes]()
        # As when a computer shuts down. The run is saved, and the window told.
        signal.signal(signal.SIGTERM, lambda *_: self._end_now())
        _started(self._receive_all)

    def _end_now(self) -> None:
        self.requests.put(Stop())
        self.requests.put(None)

    def _receive_all(self) -> None:
        with suppress(EOFError):
            while (message := self._pipe.receive()) is not None:
                (self._packed if isinstance(message, bytes) else self.requests).put(message)
        self._end_now()
        if not self.served.wait(HUNG_SECONDS):
            os._exit(1)  # a plug-in hangs. What was written is offered at the next start

    def unpack_all(self, rig: Rig) -> None:
        while packed := self._packed.get():
            try:
                request = pickle.loads(packed)
                if isinstance(request, SetModel) and request.model:
                    warm_up(request.model)
                    gc.freeze()
                elif isinstance(request, SetFeedback) and request.name:
                    FEEDBACK.load(request.name)
                self.requests.put(request)
            except Exception as error:
                rig.messages.put(Problem(explain(error)))


def _send_all(pipe: Pipe, outbox: SimpleQueue[object]) -> None:
    """On a thread of its own, so that a window that does not read holds up nothing."""
    with suppress(EOFError):
        while (message := outbox.get()) is not EOFError:
            pipe.send(message)


def _started(work: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
