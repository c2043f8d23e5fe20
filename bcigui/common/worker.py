"""Long work in a process of its own. On a thread it would take turns with the window."""

import os
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress
from bcigui.common.side_process import Pipe, SideProcess

_Result = TypeVar("_Result")
_NICENESS = 3  # more would starve it on a busy computer


def run_aside(work: Callable[[Progress], _Result], progress: Progress) -> _Result:
    """`work` and its result must pickle."""
    process = SideProcess(_serve)
    try:
        process.send(work)
        while (message := process.receive())[0] == "progress":
            progress(*message[1])
    except EOFError as error:
        raise BciguiError(
            "The process that did the work has ended, perhaps for lack of memory. Try again "
            "with fewer recordings or channels."
        ) from error
    finally:
        process.close()
    if message[0] == "error":
        raise message[1]
    result: _Result = message[1]
    return result


def _serve(pipe: Pipe) -> None:
    """If the asker has gone, the next report of progress fails and ends this process."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    try:
        work: Callable[[Progress], Any] = pipe.receive()
        pipe.send(("result", work(lambda *state: pipe.send(("progress", state)))))
    except BciguiError as error:
        pipe.send(("error", BciguiError(str(error))))
    except MemoryError as error:
        pipe.send(("error", error))
    except Exception as error:
        unforeseen = RuntimeError(f"{type(error).__name__}: {error}")
        unforeseen.add_note(traceback.format_exc())
        pipe.send(("error", unforeseen))
