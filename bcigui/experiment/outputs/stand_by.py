"""Tells the robot of another bcigui to stop, once that bcigui has gone."""

import math
import threading
import time
from contextlib import suppress
from typing import Any

from bcigui.recordings.stream_header import StreamHeader, make_header
from bcigui.recordings.trials import UNKNOWN_NAME
from bcigui.sources.lsl.discovery import Directory
from bcigui.sources.lsl.outlets import open_outlet

_CHANNEL = "halt"
"""The label that tells it from a real stream. Name, type and id must be alike, for the client."""
_LOOK_SECONDS = 0.2
_REPEAT_SECONDS = 5.0  # for clients that come later; rarely, as only silence tells them of a halt


def is_stand_by(header: StreamHeader) -> bool:
    """`header` is that of an opened stream."""
    return [channel.label for channel in header.channels] == [_CHANNEL]


class StandBy:
    """Sends halts under this name and id whenever no other stream has the id.

    It takes no claim and is given no decision, so it can neither block a restart nor command.
    """

    def __init__(self, name: str, source_id: str) -> None:
        self._header = make_header(name, "Decisions", [_CHANNEL])
        self._source_id = source_id
        self._directory = Directory()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="bcigui stand-by", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._closed.wait(_LOOK_SECONDS):
            if not self._senders():
                with suppress(RuntimeError):  # no port is free; the next look tries again
                    self._stand_in(open_outlet(self._header, self._source_id))

    def _stand_in(self, outlet: Any) -> None:
        """Until another has the id. The outlet closes then, and its clients go over to that one."""
        own, due = {outlet.get_info().uid()}, -math.inf
        while not self._closed.wait(_LOOK_SECONDS) and self._senders() <= own:
            if outlet.have_consumers() and time.monotonic() >= due:
                outlet.push_sample([UNKNOWN_NAME])
                due = time.monotonic() + _REPEAT_SECONDS

    def _senders(self) -> set[str]:
        headers = (stream.header for stream in self._directory.streams())
        return {header.uid for header in headers if header.source_id == self._source_id}
