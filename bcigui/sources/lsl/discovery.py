"""Which streams there are."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.recordings.run_log import CUE_STREAM, DECISION_STREAM, EVIDENCE_STREAM
from bcigui.recordings.stream_header import StreamHeader, parse_header
from bcigui.sources.lsl.config import lsl

_FORGET_SECONDS = 2.5
OPEN_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class Found:
    """A stream that answered. Its header lacks the channels' details until it is opened."""

    header: StreamHeader
    info: Any

    @property
    def is_ours(self) -> bool:
        return self.header.name in (CUE_STREAM, DECISION_STREAM, EVIDENCE_STREAM)

    def open(self) -> tuple[Any, StreamHeader]:
        """A fresh inlet, not yet subscribed, and the full header."""
        pylsl = lsl()
        # With recovery on, liblsl hides a dead source for ever, and accepts it back at any rate.
        inlet = pylsl.StreamInlet(self.info, recover=False, as_numpy=True)
        try:
            return inlet, parse_header(_xml(inlet.info(OPEN_SECONDS)))
        except (pylsl.util.LostError, pylsl.util.TimeoutError) as error:
            raise BciguiError(
                f"The stream {self.header.name} does not answer. Check that its program is running "
                "and that no firewall is in the way."
            ) from error

    def sends(self) -> bool:
        """Whether a sample comes soon. A crashed program can leave an empty twin behind."""
        with suppress(BciguiError, lsl().util.LostError, lsl().util.TimeoutError):
            return self.open()[0].pull_sample(timeout=1.5)[1] is not None
        return False


class Directory:
    """Keeps looking in the background for as long as it exists."""

    def __init__(self) -> None:
        self._resolver = lsl().ContinuousResolver(forget_after=_FORGET_SECONDS)

    def streams(self) -> list[Found]:
        """By name, and the newest of twins first."""
        found = []
        for info in sorted(self._resolver.results(), key=lambda each: -each.created_at()):
            try:
                found.append(Found(parse_header(_xml(info)), info))
            except BciguiError:
                continue  # one absurd stream must not hide the others
        return sorted(found, key=lambda each: each.header.name)


def distinct_name(stream: Found, others: list[Found]) -> str:
    """Its name, with what tells it from any twin."""
    header = stream.header
    twins = [each.header for each in others if each.header.name == header.name]
    if len(twins) < 2:
        return header.name
    unique = header.source_id and [twin.source_id for twin in twins].count(header.source_id) == 1
    return f"{header.name} ({header.source_id if unique else header.uid[:8]})"


def _xml(info: Any) -> str:
    try:
        return str(info.as_xml())
    except UnicodeDecodeError as error:  # programs on Windows may send their code page
        return error.object.decode("latin-1")
