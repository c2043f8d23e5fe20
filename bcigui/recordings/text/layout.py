"""What the columns of a table mean, going by their names or else by their values."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.text import listed
from bcigui.recordings.channels import EEG, TRIGGER, channel_kind, position
from bcigui.recordings.recording import Event
from bcigui.recordings.text.clock import counter_gaps, find_pace
from bcigui.recordings.text.table import Table, distinct

_UNIT = r"(?:([munµμ]?)v|(micro|milli|nano|)volts?)"
_UNIT_SUFFIX = re.compile(rf"(?:\s*[(\[]\s*|[\s_/]+(?:in\s+)?){_UNIT}\s*[)\]]?$", re.I)
_TITLE_UNIT = re.compile(rf"\b(?:units?\W+|in\s+){_UNIT}\b", re.I)
_PREFIXES = {"": "V", "m": "mV", "milli": "mV", "n": "nV", "nano": "nV"}
_RATE = r"sampl(?:e|ing)[\s_]*(?:rate|freq(?:uency)?)|s_?rate|sfreq|fs"
_TITLE_RATE = re.compile(
    rf"(?:\b(?:{_RATE})|^\W*rate)\W*(?:(k?)hz\W*)?(\d+(?:[.,]\d+)?)\s*(k(?=hz))?", re.I
)
_TIME = re.compile(
    r"(.*[\s_.])?(time[\s_]?(stamps?)?|datetime|zeit|temps|tiempo|tempo)(_?[mun]?s|\W.*|_.*)?"
    r"|(t|ts|times|secs?|seconds|ms|millis(econds)?)(_[mun]?s|\s*[(\[].*)?",
    re.I,
)
_COUNTER = re.compile(
    r"(eeg\.)?(sample|packet|package)s?[\s_]?(index|count(er)?|num(ber)?|no|id|#)?"
    r"|(eeg\.)?counter|cnt|index|idx|n|#|unnamed: 0",
    re.I,
)
_STATE = re.compile(r"(.*[\s_])?(labels?|class(es)?|target|task|condition|state)([\s_].*)?|y", re.I)
_MARKER = re.compile(r"cues?|codes?|tags?|annotations?|comments?|notes?", re.I)
_BOOKKEEPING = re.compile(
    rf"(epoch|trial|run|block|session|subject|participant|id|date|dt|bat|{_RATE})([\W_].*)?"
    r"|(.*[\W_])?(delta|theta|alpha|beta|gamma|hsi|pow|duration)([\W_\d].*)?",
    re.I,
)
_CHANNEL = re.compile(
    r"(eeg|exg|ch(an(nel)?)?|electrode|[a-z])[\W_]*(ch(an(nel)?)?)?[\W_]*\d+", re.I
)
_MOST_CLASSES = 32


@dataclass(frozen=True)
class Doubt:
    """Something that was assumed. It falls away once the user has given the first option."""

    options: tuple[str, ...]
    warning: str


@dataclass(frozen=True)
class Layout:
    """Which columns of a table are its EEG, markers, time and counter, by number from 0."""

    names: tuple[str, ...]
    """Of every column."""
    eeg: tuple[int, ...]
    markers: tuple[int, ...] = ()
    time: int | None = None
    counter: int | None = None
    rate: float | None = None
    unit: str | None = None
    """Of the columns whose names state none."""
    doubts: tuple[Doubt, ...] = ()
    warnings: tuple[str, ...] = ()
    rate_note: str = ""
    """To be said if `rate` is used."""
    events: Callable[[int, float], tuple[Event, ...] | None] | None = None
    """From a column and the rate, where the format has its own way with that column."""


def split_unit(label: str) -> tuple[str, str | None]:
    """'C3 (mV)' is C3 in mV."""
    label = label.removeprefix("EEG.")  # as Emotiv writes it
    match = _UNIT_SUFFIX.search(label)
    return (label[: match.start()], _unit(match)) if match and match.start() else (label, None)


def is_electrode(label: str) -> bool:
    """Whether it names a known position, a pair of them, or a numbered channel such as `Ch3`."""
    name = split_unit(label)[0]
    if not name or _CHANNEL.fullmatch(name):
        return bool(name)
    return all(position(part) is not None for part in name.split("-")) or position(name) is not None


def holds_states(label: str) -> bool:
    """Whether a column of this name says what each sample is, rather than marking moments."""
    return not label or bool(_STATE.fullmatch(label)) or channel_kind(label) == EEG


def is_epoch_time(column: Floats) -> bool:
    """Whether it counts from 1970, in seconds or their thousandths, millionths or billionths."""
    middle = float(column[len(column) // 2])
    return any(0.9e9 < middle / 1000**power < 4.2e9 for power in range(4))


def plain_layout(table: Table) -> Layout:
    """The layout of a table from no known program. Each guess comes with a `Doubt`."""
    roles: dict[str, list[int]] = {role: [] for role in ("eeg", "marker", "time", "counter", "")}
    guessed = []
    for column, label in enumerate(table.labels):
        role = _named_role(table, column, label)
        if role is None:
            role = _apparent_role(table, column)
            guessed.append(column)
        roles[role].append(column)
    names = distinct(table.labels)
    times = [column for column in roles["time"] if find_pace(table.values[:, column])]
    # A number is finer than a time of day, and a named column surer than an unnamed one.
    time = min(times, key=lambda c: (c in guessed, c in table.clocks), default=None)
    counters = (c for c in roles["counter"] if counter_gaps(table.values[:, c]) is not None)
    markers = sorted(roles["marker"], key=lambda column: column in guessed)

    doubts = []
    if unknown := [names[column] for column in guessed if column in roles["eeg"]]:
        said = f"The file does not say which columns are EEG. {listed(unknown, 6)} were taken as"
        said = said.replace("were", "was") if len(unknown) == 1 else said
        doubts.append(Doubt(("columns",), f"{said} EEG; choose others with --columns."))
    if markers and markers[0] in guessed:
        said = f"{names[markers[0]]} was taken as the events; choose another with --event-column."
        doubts.append(Doubt(("event_column",), said))
    rate = _stated_rate(table)
    if time in guessed and rate is None:
        said = f"{names[time]} was taken as the time. If it is not, give the rate with --rate."
        doubts.append(Doubt(("rate",), said))
    unit = _TITLE_UNIT.search("\n".join(t for t in table.titles if not _is_header(t, table)))
    return Layout(
        names,
        tuple(roles["eeg"]),
        tuple(markers),
        time,
        next(counters, None),
        rate,
        _unit(unit) if unit else None,
        tuple(doubts),
    )


def _named_role(table: Table, column: int, label: str) -> str | None:
    """eeg, marker, time or counter; empty for a column of no use; None if the name does not say."""
    if column in table.clocks:
        return "time"
    if not label:
        return None
    kind = channel_kind(label)
    if kind == EEG and is_electrode(label):
        return "eeg"
    if (
        _BOOKKEEPING.fullmatch(label)
        and not _STATE.fullmatch(label)
        and "time" not in label.lower()
    ):
        return "marker" if label.lower() == "trial_type" else ""
    if label.lower() == "y" and np.nan_to_num(table.values[:, column] % 1).any():
        return None  # an axis, not the labels
    if kind == TRIGGER or _STATE.fullmatch(label) or _MARKER.fullmatch(label):
        return "" if re.search("time|date|onset", label, re.I) else "marker"
    if _TIME.fullmatch(label):
        return "time"
    if _COUNTER.fullmatch(label):
        return "counter"
    return None if kind == EEG else ""


def _apparent_role(table: Table, column: int) -> str:
    """As `_named_role`, but going by the values."""
    values = np.ascontiguousarray(table.values[:, column])
    numbers = values[np.isfinite(values)]
    words = table.words.get(column)
    if words and len(words.rows) >= len(numbers):
        kinds = len(set(words.texts))
        constant = kinds == 1 and len(words.rows) == len(values)
        return "marker" if kinds <= _MOST_CLASSES and not constant else ""
    if len(numbers) < 3:
        return "eeg" if len(numbers) == len(values) else ""
    if counter_gaps(values) is not None:
        return "counter"
    steps = np.diff(numbers)
    at_edge = column in (0, 1, table.width - 2, table.width - 1) or table.labels[column]
    rises = np.mean(steps >= 0) > 0.98 and np.mean(steps > 0) > 0.2
    if is_epoch_time(numbers) or (at_edge and rises and _is_even(steps)):
        return "time"
    is_sparse = 2 * len(numbers) < len(values) or 0 < np.mean(steps != 0) < 0.1
    if is_sparse and at_edge and not (numbers % 1).any():
        return "marker" if len(np.unique(numbers)) <= _MOST_CLASSES else ""
    return "eeg"


def _is_even(steps: Floats) -> bool:
    """A drifting electrode rises too, but not by the same step each time."""
    usual = np.median(steps[steps > 0])
    return bool(np.mean(np.abs(steps[steps > 0] - usual) <= 0.55 * usual) > 0.95)


def _stated_rate(table: Table) -> float | None:
    for title in table.titles:
        if not _is_header(title, table) and (match := _TITLE_RATE.search(title)):
            grouped = re.fullmatch(r"\d\d?,\d00", match[2]) and not (match[1] or match[3])
            rate = float(match[2].replace(",", "" if grouped else "."))
            return rate * (1000 if match[1] or match[3] else 1) or None
    for column, label in enumerate(table.labels):
        if re.fullmatch(rf"({_RATE})\W*(hz\W*)?", label, re.I) and table.values[0, column] > 0:
            return float(table.values[0, column])
    return None


def _is_header(title: str, table: Table) -> bool:
    return bool(table.header) and all(label in title for label in table.header[:8])


def _unit(match: re.Match[str]) -> str:
    return _PREFIXES.get((match[1] or match[2] or "").lower(), "µV")
