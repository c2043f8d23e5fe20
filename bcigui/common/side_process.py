"""A second process of bcigui, and the pipe to it.

It is always a fresh interpreter, as with multiprocessing's `spawn`, but it does not run the
starter's main script again, and leaves no tracker process behind.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any, NoReturn

from bcigui.common.logs import log_error

FLAG = "--side-process"
"""The desktop bundle has no Python. It is started again with this flag, and calls `serve`."""
_BUNDLE_VARIABLES = ("LD_LIBRARY_PATH", "LD_LIBRARY_PATH_ORIG", "PYINSTALLER_RESET_ENVIRONMENT")
_kept: dict[str, str | None] = {}


class Pipe:
    """Pickled messages, both ways. Both ends are our own processes; nothing stored is unpickled."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing
        self._sending = threading.Lock()

    def send(self, message: object) -> None:
        """Raises EOFError if the other end has gone."""
        content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            with self._sending:
                self._outgoing.write(len(content).to_bytes(8) + content)
                self._outgoing.flush()
        except (OSError, ValueError) as error:
            raise EOFError from error

    def receive(self) -> Any:
        """Waits. Raises EOFError if the other end has gone."""
        return pickle.loads(self._read(int.from_bytes(self._read(8))))

    def _read(self, size: int) -> bytes:
        with suppress(OSError, ValueError):
            if len(content := self._incoming.read(size)) == size:
                return content
        raise EOFError


class SideProcess(Pipe):
    """Runs `main`, a function of a module, with the pipe's other end. It ends when that returns."""

    def __init__(self, main: Callable[[Pipe], object], files: Sequence[int] = ()) -> None:
        """`files` are descriptors that it inherits."""
        arguments = [FLAG] if getattr(sys, "frozen", False) else ["-P", "-m", __name__]
        self._process = subprocess.Popen(
            [sys.executable, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=files,
            env={key: text for key, text in (dict(os.environ) | _kept).items() if text is not None},
            start_new_session=True,  # a terminal's Ctrl+C or hang-up is for the starter alone
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdin
        assert self._process.stdout
        super().__init__(self._process.stdout, self._process.stdin)
        self.pid = self._process.pid
        with suppress(EOFError):  # the first `receive` tells
            self.send(sys.path)
            self.send(main)

    def kill(self) -> None:
        """From any thread. Whoever waits in `receive` gets EOFError."""
        self._process.kill()

    def close(self, patience: float = 0.0) -> None:
        """Wait up to `patience` seconds for it to end, and then kill it."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self.kill()
        self._process.wait()
        for end in (self._outgoing, self._incoming):
            with suppress(OSError):
                end.close()


def keep_library_paths() -> None:
    """For the bundle, which hides its libraries from other programs. Side processes need them."""
    _kept.update({name: os.environ.get(name) for name in _BUNDLE_VARIABLES})


def serve() -> NoReturn:
    """The side process's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe = Pipe(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    nothing = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):  # a library's print must not get among the messages
        os.dup2(nothing, standard)
    try:
        sys.path[:] = pipe.receive()
        pipe.receive()(pipe)
    except EOFError:
        pass  # the starter has gone
    except BaseException as error:
        log_error(error)
    finally:
        os._exit(0)  # without waiting for any thread that a library has left


if __name__ == "__main__":
    serve()
