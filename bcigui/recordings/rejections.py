"""The trials and stretches that a file itself marks as unusable."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from bcigui.common.text import listed
from bcigui.recordings.edits import Edits, Stretch
from bcigui.recordings.event_names import REJECTION, TRIAL_START, marks_bad
from bcigui.recordings.recording import Event, Recording
from bcigui.recordings.trials import TaskMapping, Trial

_SLACK = 0.02  # files round their times
_SPOILING_SHARE = 0.5


@dataclass(frozen=True)
class Rejections:
    """Whole trials, by their number from 0, and shorter stretches of the others."""

    numbers: tuple[int, ...]
    trials: Edits
    stretches: Edits
    marks: tuple[str, ...]

    def note(self, name: str) -> str:
        parts = []
        if count := len(self.numbers):
            which = listed([str(number + 1) for number in self.numbers])
            parts.append(f"{count} trials ({which})" if count > 1 else f"trial {which}")
        if self.stretches:
            parts.append(f"{self.stretches.seconds:.1f} s inside {'other ' * bool(count)}trials")
        marks = listed([f"'{mark}'" for mark in self.marks], 4)
        return f"Left out of training, being marked {marks} in {name}: {listed(parts)}."


def rejections_of(
    recording: Recording, mapping: TaskMapping, trials: Sequence[Trial]
) -> Rejections | None:
    """A BAD mark takes a whole trial if it covers half of it, or is a moment in it."""
    others = [event for event in recording.events if not mapping.task_of(event)]
    openings = sorted(event.onset for event in others if event.name == TRIAL_START)
    starts, stops = [trial.start for trial in trials], [trial.stop for trial in trials]
    whole: set[int] = set()
    parts: list[tuple[int, Stretch]] = []
    marks: set[str] = set()
    for mark in (*others, *recording.notes):
        if mark.name == REJECTION:
            hit = _rejected_by(mark, starts, stops, openings)
            whole.update(hit)
        elif marks_bad(mark):
            end = mark.onset + mark.duration
            last = bisect_left(starts, end - _SLACK if mark.duration > 2 * _SLACK else end + _SLACK)
            hit = range(bisect_right(stops, mark.onset + _SLACK), last)
            for number in hit:
                part = Stretch(max(mark.onset, starts[number]), min(end, stops[number]))
                share = (part.stop - part.start) / (stops[number] - starts[number])
                if mark.duration <= 2 * _SLACK or share >= _SPOILING_SHARE:
                    whole.add(number)
                else:
                    parts.append((number, part))
        else:
            continue
        if hit:
            marks.add(mark.name)
    if not marks:
        return None
    return Rejections(
        tuple(sorted(whole)),
        Edits(stretches=tuple(Stretch(starts[n], stops[n]) for n in sorted(whole))),
        Edits(stretches=tuple(part for number, part in parts if number not in whole)),
        tuple(sorted(marks)),
    )


def _rejected_by(
    mark: Event, starts: list[float], stops: list[float], openings: list[float]
) -> range:
    """Graz files put the mark at the trial's opening, some seconds before its cue."""
    moment = mark.onset + _SLACK
    if opened := bisect_right(openings, moment):
        first = bisect_left(starts, openings[opened - 1] - _SLACK)
        following = openings[opened] if opened < len(openings) else float("inf")
        return range(first, min(first + 1, bisect_left(starts, following - _SLACK)))
    first = bisect_left(starts, mark.onset - _SLACK)
    if covered := range(first, bisect_left(starts, mark.onset + mark.duration - _SLACK)):
        return covered
    running_or_next = bisect_right(stops, moment)
    return range(running_or_next, min(running_or_next + 1, len(starts)))
