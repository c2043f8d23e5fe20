"""Long work in a process of its own. On a thread it would take turns with a live decoder."""

import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from typing import IO, Any, TypeVar

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress

_Result = TypeVar("_Result")
_NICENESS = 3  # more would starve it on a busy computer
_WINDOWS_FLAGS = ("BELOW_NORMAL_PRIORITY_CLASS", "CREATE_NO_WINDOW")


def run_aside(work: Callable[[Progress], _Result], progress: Progress) -> _Result:
    """`work` and its result must pickle. A desktop bundle has no Python, and does it here."""
    if getattr(sys, "frozen", False):
        return work(progress)
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "bcigui.common.side_process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=sum(getattr(subprocess, flag, 0) for flag in _WINDOWS_FLAGS),
    ) as process:
        assert process.stdin
        assert process.stdout
        try:
            _send(process.stdin, sys.path)
            _send(process.stdin, work)
            while (message := pickle.load(process.stdout))[0] == "progress":
                progress(*message[1])
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise BciguiError(
                "The process that did the work has ended, perhaps for lack of memory. Try again "
                "with fewer recordings or channels."
            ) from error
        finally:
            process.kill()
    if message[0] == "error":
        raise message[1]
    result: _Result = message[1]
    return result


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """If the asker has gone, the next report of progress fails and ends this process."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's print must not get among them
    sys.path[:] = pickle.load(sys.stdin.buffer)
    try:
        work: Callable[[Progress], Any] = pickle.load(sys.stdin.buffer)
        _send(answers, ("result", work(lambda *state: _send(answers, ("progress", state)))))
    except BciguiError as error:
        _send(answers, ("error", BciguiError(str(error))))
    except MemoryError as error:
        _send(answers, ("error", error))
    except Exception as error:
        unforeseen = RuntimeError(f"{type(error).__name__}: {error}")
        unforeseen.add_note(traceback.format_exc())
        _send(answers, ("error", unforeseen))


if __name__ == "__main__":
    _serve()
