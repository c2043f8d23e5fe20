"""Markers as programs really send them: oddly spelled, held, and echoed by another program."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from itertools import combinations, pairwise
from numbers import Integral
from statistics import median
from typing import Any, NamedTuple

from bcigui.recordings.event_names import code_name
from bcigui.recordings.stream_header import StreamHeader

_WHOLE_NUMBER = re.compile(r"-?\d{1,15}\.0+|-?\d\.\d+[eE]\+0*\d")
_ECHO_EARLIEST, _ECHO_LATEST = -0.05, 5.0
_ECHOED_SHARE = 0.8
_TRIED = 50
_LOWEST_HOLDING_HERTZ = 4


class Marker(NamedTuple):
    """One sample of a marker stream. `time` is on the streams' clock, not yet on the EEG's."""

    time: float
    name: str
    duration: float = 0.0


class _Echo(NamedTuple):
    """The places of a stream's markers that repeat another's, and their median lag in seconds."""

    found: set[int]
    lag: float
    reworded: bool


def marker_text(values: Any) -> str:
    """A marker's name, from all its channels. The number 1.0 and the text 1.000000 are '1'."""
    return " ".join(filter(None, map(_text, values)))


def marker_name(header: StreamHeader, values: Any) -> str:
    """Empty for the nothing or the zeros with which a regular marker stream fills its silence."""
    name = marker_text(values)
    return "" if header.rate > 0 and set(name.split()) == {"0"} else name


def without_holds(markers: list[Marker], rate: float) -> list[Marker]:
    """A stream that really keeps its rate repeats a value for as long as that holds."""
    steps = [after.time - before.time for before, after in pairwise(markers)]
    if rate < _LOWEST_HOLDING_HERTZ or not steps or median(steps) > 1.5 / rate:
        return markers
    kept = markers[:1]
    for marker, step in zip(markers[1:], steps, strict=True):
        if marker.name == kept[-1].name and step < max(2.5 / rate, 0.25):
            kept[-1] = kept[-1]._replace(duration=marker.time + 1 / rate - kept[-1].time)
        else:
            kept.append(marker)
    return kept


def without_echoes(
    streams: Mapping[str, list[Marker]], keep_reworded: bool
) -> tuple[dict[str, list[Marker]], list[str]]:
    """The streams less what only repeats another, and warnings. Their order does not matter.

    A stream that rewords another ('received: left') is a program's chatter, and goes whole.
    """
    kept, warnings = dict(streams), []
    for pair in combinations(sorted(streams), 2):
        if not set(pair) <= set(kept):
            continue
        ways = [
            (echo, original, copy)
            for original, copy in (pair, pair[::-1])
            if (echo := _echo(kept[original], kept[copy])) and not (echo.reworded and keep_reworded)
        ]
        if not ways:
            continue
        echo, original, copy = max(
            ways, key=lambda way: (len(way[0].found), way[0].lag >= 0, -way[0].lag)
        )
        kept[copy] = [marker for n, marker in enumerate(kept[copy]) if n not in echo.found]
        if echo.reworded or not kept[copy]:
            del kept[copy]
            warnings.append(f"The stream {copy} echoes {original}, and is left out.")
        else:
            warnings.append(f"{len(echo.found)} markers of {copy} echo {original}, and count once.")
    return kept, warnings


def _echo(original: list[Marker], copy: list[Marker]) -> _Echo | None:
    """None unless `copy` repeats most of `original`, each time with the same words around it."""
    times = [marker.time for marker in copy]
    wordings: Counter[tuple[str, str]] = Counter()
    for marker in original[:: 1 + len(original) // _TRIED]:
        first = bisect_left(times, marker.time + _ECHO_EARLIEST)
        near = (each for each in copy[first : first + _TRIED] if marker.name in each.name)
        for before, _, after in sorted({each.name.partition(marker.name) for each in near}):
            # 101 is another code than 1, not a rewording of it.
            if not (before[-1:].isalnum() or after[:1].isalnum()):
                wordings[before, after] += 1
    if not wordings:
        return None
    before, after = max(wordings, key=lambda words: (wordings[words], -len("".join(words))))
    waiting = defaultdict[str, deque[int]](deque)
    for number, marker in enumerate(copy):
        waiting[marker.name].append(number)
    found, lags = set(), []
    for marker in original:
        queue = waiting[before + marker.name + after]
        while queue and times[queue[0]] < marker.time + _ECHO_EARLIEST:
            queue.popleft()
        if queue and times[queue[0]] <= marker.time + _ECHO_LATEST:
            lags.append(times[queue[0]] - marker.time)
            found.add(queue.popleft())
    if len(found) < max(2, _ECHOED_SHARE * min(len(original), len(copy))):
        return None
    return _Echo(found, median(lags), bool(before or after))


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if not isinstance(value, str):
        return str(value) if isinstance(value, Integral) else code_name(float(str(value)) + 0)
    text = value.strip("\0").strip()
    return code_name(float(text) + 0) if _WHOLE_NUMBER.fullmatch(text) else text
