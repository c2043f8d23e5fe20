"""Which streams there are."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from bcigui.common.errors import BciguiError
from bcigui.recordings.run_log import CUE_STREAM, DECISION_STREAM, EVIDENCE_STREAM
from bcigui.recordings.stream_header import StreamHeader, parse_header
from bcigui.sources.lsl.config import lsl

_FORGET_SECONDS = 2.5
OPEN_SECONDS = 3.0
_ANSWER_SECONDS = 0.5
_resolvers = WeakKeyDictionary[Any, float]()
"""Each with the time at which it began to look."""


@dataclass(frozen=True, eq=False)
class Found:
    """A stream that answered. Its header lacks the channels' details until it is opened."""

    header: StreamHeader
    info: Any

    @property
    def is_ours(self) -> bool:
        return self.header.name.startswith((CUE_STREAM, DECISION_STREAM, EVIDENCE_STREAM))

    def open(self) -> tuple[Any, StreamHeader]:
        """A fresh inlet, not yet subscribed, and the full header."""
        pylsl = lsl()
        # With recovery on, liblsl hides a dead source for ever, and accepts it back at any rate.
        inlet = pylsl.StreamInlet(self.info, recover=False, as_numpy=True)
        with suppress(*inlet_errors()):
            header = parse_header(_xml(inlet.info(OPEN_SECONDS)))
            if header.uid == self.header.uid:  # a new stream may answer on a dead one's port
                return inlet, header
        raise _no_answer(self.header)

    def sends(self) -> bool:
        """Whether a sample comes soon. A crashed program can leave an empty twin behind."""
        with suppress(BciguiError, *inlet_errors()):
            return self.open()[0].pull_sample(timeout=1.5)[1] is not None
        return False


class Directory:
    """The streams that answer now. Keeps looking in the background for as long as it exists."""

    def __init__(self) -> None:
        # All share one, as each takes some of LSL's 32 ports, and an outlet without is not found.
        shared = next(iter(_resolvers), None)
        self._resolver = shared or lsl().ContinuousResolver(forget_after=_FORGET_SECONDS)
        _resolvers.setdefault(self._resolver, time.monotonic())

    def streams(self) -> list[Found]:
        """By name, and the newest of twins first."""
        found = []
        for info in sorted(self._resolver.results(), key=lambda each: -each.created_at()):
            try:
                found.append(Found(parse_header(_xml(info)), info))
            except BciguiError:
                continue  # one absurd stream must not hide the others
        return sorted(found, key=lambda each: each.header.name)

    def alive(self, source_id: str) -> Iterator[StreamHeader]:
        """The full headers of the streams with this id. One that has just ended is still listed."""
        time.sleep(max(0.0, _resolvers[self._resolver] + _ANSWER_SECONDS - time.monotonic()))
        for stream in self.streams():
            if stream.header.source_id == source_id:
                with suppress(BciguiError):
                    yield stream.open()[1]

    def find(self, header: StreamHeader) -> Found:
        """The very stream that another process has seen. Waits for it to answer here."""
        deadline = time.monotonic() + 2 * OPEN_SECONDS
        while time.monotonic() < deadline:
            for stream in self.streams():
                if stream.header.uid == header.uid:
                    return stream
            time.sleep(0.02)
        raise _no_answer(header)


def inlet_errors() -> tuple[type[Exception], ...]:
    """What an inlet raises when its stream is gone. A function, as pylsl is loaded late."""
    errors = lsl().util
    return errors.LostError, errors.TimeoutError, errors.InternalError


def distinct_name(stream: Found, others: list[Found]) -> str:
    """Its name, with what tells it from any twin."""
    header = stream.header
    twins = [each.header for each in others if each.header.name == header.name]
    if len(twins) < 2:
        return header.name
    unique = header.source_id and [twin.source_id for twin in twins].count(header.source_id) == 1
    return f"{header.name} ({header.source_id if unique else header.uid[:8]})"


def _no_answer(header: StreamHeader) -> BciguiError:
    return BciguiError(
        f"The stream {header.name} does not answer. Check that its program is running "
        "and that no firewall is in the way."
    )


def _xml(info: Any) -> str:
    try:
        return str(info.as_xml())
    except UnicodeDecodeError as error:  # programs on Windows may send their code page
        return error.object.decode("latin-1")
