"""Joins a marker that is sent again and again during a trial into one that lasts the trial.

Separate stimuli can repeat too, so the stream as a whole must look like trials: at least two names
repeat with one period that is too short for a trial, nearly always, and either about equally often
or between markers that frame each trial.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median, median_low

from bcigui.common.text import listed
from bcigui.recordings.markers import Marker

_LONGEST_PERIOD = 2.75
_SHORTEST_TRIAL = 1.5
_UNEVENNESS = 0.2
_NEARLY_ALL = 0.75

_Run = list[int]


def join_repeats(markers: Sequence[Marker]) -> tuple[list[Marker], list[str]]:
    """Takes one stream's markers in order. Gives them with the repeats joined, and warnings."""
    period, chains = _chains(markers)
    if not chains:
        return list(markers), []
    frames = _frames(markers, chains)
    pieces = [(run, n > 0) for chain in chains for n, run in enumerate(_split(chain, frames))]
    runs, stale, overlapping = list[_Run](), list[int](), 0
    for run, carries_on in sorted(pieces):
        if runs and run[0] < runs[-1][-1]:
            if carries_on:  # a sender that failed to stop, while the next trial runs
                stale += run
                continue
            overlapping += 1
        runs.append(run)
    usual = median_low(map(len, runs))
    if len({bisect_left(frames, run[0]) for run in runs}) == len(runs):
        alike = [
            run for run in runs if len(run) > 1
        ]  # each has its frame, and may be of any length
    else:
        # Two trials of one task with nothing between them make a run of twice the usual length.
        runs = [part for run in runs for part in _parts(run, usual)]
        alike = [
            run for run in runs if abs(len(run) - usual) <= max(usual > 2, _UNEVENNESS * usual)
        ]
    if not (
        usual > 1
        and usual * period >= _SHORTEST_TRIAL
        and len({markers[run[0]].name for run in alike}) > 1
        and min(len(alike), len(runs) - overlapping) >= _NEARLY_ALL * len(runs)
    ):
        return list(markers), []

    stops = sorted([*frames, *(run[0] for run in runs)])
    joined = dict(enumerate(markers))
    for number in stale:
        del joined[number]
    for run in runs:
        first, following = markers[run[0]], bisect_right(stops, run[-1])
        limit = markers[stops[following]].time if following < len(stops) else math.inf
        end = min(markers[run[-1]].time + period, limit)
        joined[run[0]] = first._replace(duration=end - first.time)
        for number in run[1:]:
            del joined[number]
    names = listed([f"'{name}'" for name in sorted({markers[run[0]].name for run in runs})])
    warnings = [f"{names} repeat every {period:.2g} s, and are read as {len(runs)} trials."]
    if stale:
        warnings.append(f"{len(stale)} repeats came after their trial had ended, and are left out.")
    return list(joined.values()), warnings


def _chains(markers: Sequence[Marker]) -> tuple[float, list[_Run]]:
    """The period that most names share, and their markers in chains of that period."""
    numbers = defaultdict[str, _Run](list)
    for number, marker in enumerate(markers):
        numbers[marker.name].append(number)
    periods = {}
    for name, own in numbers.items():
        steps = [markers[b].time - markers[a].time for a, b in pairwise(own)]
        short = [step for step in steps if 0 < step <= _LONGEST_PERIOD]
        if short and len(short) >= 0.4 * len(steps):
            periods[name] = median(short)
    if len(periods) < 2:
        return 0.0, []
    period = median_low(periods.values())
    if len(periods) == 2 or not _near(median(periods.values()), period):
        period = max(periods.values())
    chains: list[_Run] = []
    for own in (numbers[name] for name in periods if _near(periods[name], period)):
        chains.append(own[:1])
        for before, number in pairwise(own):
            if markers[number].time - markers[before].time > (1 + _UNEVENNESS) * period + 0.02:
                chains.append([])
            chains[-1].append(number)
    return period, chains


def _frames(markers: Sequence[Marker], chains: list[_Run]) -> list[int]:
    """The markers that begin or end trials: those that come about once between two chains."""
    repeating = {markers[chain[0]].name for chain in chains}
    inside = {number for chain in chains for number in range(chain[0], chain[-1])}
    between = Counter(marker.name for n, marker in enumerate(markers) if n not in inside)
    counts = Counter(marker.name for marker in markers)
    most = sum(map(len, chains)) / 2 + 1
    names = {
        name
        for name, count in counts.items()
        if name not in repeating and count <= most and between[name] >= count / 3
    }
    return [number for number, marker in enumerate(markers) if marker.name in names]


def _split(chain: _Run, frames: list[int]) -> list[_Run]:
    """Cuts a chain wherever a marker that frames a trial comes between."""
    runs = defaultdict[int, _Run](list)
    for number in chain:
        runs[bisect_left(frames, number)].append(number)
    return list(runs.values())


def _parts(run: _Run, size: int) -> list[_Run]:
    return [run] if len(run) % size else [run[at : at + size] for at in range(0, len(run), size)]


def _near(period: float, other: float) -> bool:
    return abs(period - other) <= _UNEVENNESS * other
