"""Keeps the computer and its display awake, since a run gets no key or mouse input."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

CANNOT_STAY_AWAKE = (
    "bcigui cannot keep this computer awake. Switch off sleep and screen blanking in its power "
    "settings."
)


class Wakefulness:
    """Asks the system on a thread of its own, since that may be slow or fail."""

    def __init__(self, tell: Callable[[str], object]) -> None:
        """`tell` is called at most once, on that thread, if a desktop cannot be kept awake."""
        self._tell = tell
        self._done: threading.Event | None = None
        self._told = False

    def try_out(self) -> None:
        """So that a refusal is told before it matters."""
        if _has_desktop() and not self._told:
            threading.Thread(
                target=self._hold, args=[lambda: None], name="bcigui try awake", daemon=True
            ).start()

    def keep(self, awake: bool) -> None:
        if awake and self._done is None:
            self._done = threading.Event()
            threading.Thread(
                target=self._hold, args=[self._done.wait], name="bcigui awake", daemon=True
            ).start()
        elif self._done and not awake:
            self._done.set()
            self._done = None

    def _hold(self, wait: Callable[[], object]) -> None:
        if not awake_during(wait) and _has_desktop() and not self._told:
            self._told = True
            self._tell(CANNOT_STAY_AWAKE)


def awake_during(wait: Callable[[], object]) -> bool:
    """False, without calling `wait`, where the system offers no way."""
    active = False
    with suppress(Exception):
        from wakepy import keep

        with keep.presenting(on_fail="pass") as mode:
            if active := bool(mode.active):
                wait()
    return active


def _has_desktop() -> bool:
    """A server does not fall asleep."""
    displays = map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))
    return sys.platform in ("win32", "darwin") or any(displays)
