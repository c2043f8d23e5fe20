"""Long work in a process of its own. On a thread it would take turns with the window, and a fit
that reports no progress could not be stopped.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress
from bcigui.common.side_process import Pipe, SideProcess

_Result = TypeVar("_Result")
_NICENESS = 3  # more would starve it on a busy computer
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000
_PR_SET_PDEATHSIG = 1
_POLL_SECONDS = 0.05
_HEARTBEAT_SECONDS = 0.2
_ONE_CORE = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "VECLIB_MAXIMUM_THREADS": "1",
    "JOBLIB_MULTIPROCESSING": "0",  # a plug-in's n_jobs would start processes that outlive Cancel
}


def run_aside(
    work: Callable[[Progress], _Result], progress: Progress, doing: str = "Starting"
) -> _Result:
    """Wait for `work(progress)`, done on one core at low priority. It and its result must pickle.

    `progress` is called twenty times a second, with `doing` until the work reports. If it raises,
    as with `Cancelled`, the process is killed. An error of the work is raised here.
    """
    messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
    process = SideProcess(_serve)
    talker = threading.Thread(
        target=_talk, args=(process, work, messages), name="bcigui worker", daemon=True
    )
    talker.start()
    state = (0.0, doing)
    try:
        while True:
            progress(*state)
            try:
                kind, content = messages.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if kind != "progress":
                break
            state = content
    finally:
        process.kill()
        talker.join()
        process.close()
    if kind == "error":
        raise content
    if kind == "gone":
        raise BciguiError(
            f"The process that did the work has ended ({state[1]}), perhaps for lack of memory or "
            "through a fault in a plug-in. Try again with fewer recordings, channels or decoders."
        )
    result: _Result = content
    return result


def _talk(process: SideProcess, work: object, messages: SimpleQueue[tuple[str, Any]]) -> None:
    """On a thread of its own, as a pipe cannot be waited on for a limited time on Windows."""
    try:
        process.send(work)
        while (message := process.receive())[0] in ("progress", "alive"):
            if message[0] == "progress":
                messages.put(message)
        messages.put(message)
    except EOFError:
        messages.put(("gone", None))
    except BaseException as error:  # of pickling; the waiting must end whatever it is
        messages.put(("error", error))


def _serve(pipe: Pipe) -> None:
    """The worker process's whole life."""
    os.environ.update(_ONE_CORE)  # before the work is unpickled, which imports numpy
    _lower_priority()
    _end_with_the_asker(pipe)
    try:
        work: Callable[[Progress], Any] = pipe.receive()
        pipe.send(("result", work(lambda *state: pipe.send(("progress", state)))))
    except Exception as error:
        pipe.send(("error", _sendable(error)))


def _lower_priority() -> None:
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        with suppress(OSError):
            os.nice(_NICENESS)


def _end_with_the_asker(pipe: Pipe) -> None:
    """A heartbeat fails once nobody listens. Linux also kills a fit that lets no thread run."""

    def beat() -> None:
        with suppress(EOFError):
            while True:
                pipe.send(("alive", None))
                time.sleep(_HEARTBEAT_SECONDS)
        os._exit(0)

    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    threading.Thread(target=beat, daemon=True).start()


def _sendable(error: Exception) -> Exception:
    """The error itself if it survives pickling, and otherwise its words."""
    foreseen = isinstance(error, BciguiError)
    sent = BciguiError(str(error)) if foreseen else RuntimeError(f"{type(error).__name__}: {error}")
    with suppress(Exception):
        if str(twin := pickle.loads(pickle.dumps(error))) == str(error):
            sent = twin
    if not foreseen:
        sent.add_note("".join(traceback.format_exception(error)))
    return sent
