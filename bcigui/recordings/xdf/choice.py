"""Which streams and channels of an XDF file are read: the evident ones, or the user's."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.channels import TRIGGER, channel_kind, find_channels
from bcigui.recordings.limits import MOST_EVENTS
from bcigui.recordings.options import NO_COLUMN, UNITS, Choices, NeedsOptions, ReadOptions
from bcigui.recordings.run_log import DECISION_STREAM, EVIDENCE_STREAM, LOG_STREAM
from bcigui.recordings.stream_header import EEG, Channel
from bcigui.recordings.xdf.survey import Stream, Survey

_EEG_WORDS = re.compile("eeg|exg|ecog", re.IGNORECASE)
_OWN_OUTPUT = (DECISION_STREAM, EVIDENCE_STREAM, LOG_STREAM)


class StreamChoice:
    """Settles `eeg` and `markers`, among the `signals` and the `offered` marker streams.

    `unsure` names the options that the user should be asked for.
    """

    def __init__(self, survey: Survey, options: ReadOptions) -> None:
        self._path, self._options = survey.xdf.path, options
        self.warnings = [f"A stream is left out. {reason}" for reason in survey.refused.values()]
        self.unsure: list[str] = []
        streams = _named([each for each in survey.streams.values() if each.count])
        self.signals = {name: each for name, each in streams.items() if _is_signal(each)}
        self.eeg_name = self._choose_eeg(list(survey.refused.values()))
        self.eeg = self.signals[self.eeg_name]
        self.offered = {
            name: each
            for name, each in streams.items()
            if name not in self.signals and not survey.log and self._can_be_markers(name, each)
        }
        if options.marker_streams is None:
            others = [n for n, each in self.offered.items() if each.header.name not in _OWN_OUTPUT]
            names = [name for name in others if _is_evident_markers(self.offered[name])]
            if unread := [name for name in others if name not in names]:
                self.warnings.append(
                    f"Not taken as markers: {listed(unread)}. --marker-stream chooses."
                )
        else:
            asked = [name for name in options.marker_streams if name not in ("", NO_COLUMN)]
            names = [self._find(name, self.offered, "marker") for name in asked]
        self.markers = {name: self.offered[name] for name in names}
        for stream in self.markers.values():
            if stream.is_small:  # then its rate may be a pretence, and every stamp counts
                stream.timeline = None
        if not self.eeg.timeline:
            raise NeedsOptions(
                f"The stream {self.eeg_name} of {self._path} states no rate. Give it with --rate.",
                Choices(
                    ReadOptions(eeg_stream=self.eeg_name), ("rate",), eeg_streams=(*self.signals,)
                ),
            )

    def _choose_eeg(self, refusals: list[str]) -> str:
        if self.signals and self._options.eeg_stream is not None:
            return self._find(self._options.eeg_stream, self.signals, "signal")
        ranks = {name: _eeg_rank(each) for name, each in self.signals.items()}
        best = max(ranks.values(), default=0)
        if refusals and best <= 1:  # the refused one may be the EEG
            others = f" Or name {listed([*ranks])} with --eeg-stream." if ranks else ""
            raise BciguiError(f"{self._path} holds no EEG that can be read. {refusals[0]}{others}")
        if not ranks:
            raise BciguiError(f"{self._path} holds no EEG samples. Choose another recording.")
        equals = [name for name in ranks if ranks[name] == best]
        name = max(equals, key=lambda name: (_size(self.signals[name]), name))
        if len(ranks) > 1:
            self.warnings.append(
                f"Of the signals {listed([*ranks])}, {name} is read. --eeg-stream names another."
            )
        if best == 0:
            self.warnings.append(
                f"{name} is of the type {self.signals[name].header.type}, not EEG."
            )
        if best == 0 or len(equals) > 1:
            self.unsure.append("eeg_stream")
        return name

    def _can_be_markers(self, name: str, stream: Stream) -> bool:
        if stream.timeline:
            return _says_markers(stream)
        if stream.count > MOST_EVENTS:
            self.warnings.append(f"{name} has over {MOST_EVENTS:,} markers, and is left out.")
        return stream.count <= MOST_EVENTS

    def _find(self, name: str, streams: dict[str, Stream], kind: str) -> str:
        alike = [each for each in streams if each.casefold() == name.strip().casefold()]
        if name in streams or len(alike) == 1:
            return name if name in streams else alike[0]
        advice = f"Choose from {listed([*streams])}." if streams else "Leave the option out."
        raise BciguiError(f"{self._path} has no {kind} stream '{name}' with samples. {advice}")


def choose_channels(
    path: Path, channels: Sequence[Channel], options: ReadOptions
) -> tuple[list[int], list[Channel]]:
    """The columns that are EEG, and their channels as the user wants them."""
    if options.columns is None:
        columns = [n for n, channel in enumerate(channels) if channel.type == EEG]
    else:
        columns = [_column(path, name, channels) for name in options.columns]
    names = options.names or [channels[column].label for column in columns]
    if not columns or len(names) != len(columns):
        raise BciguiError(
            f"{len(columns)} channels of {path} are read as EEG, and {len(names)} are named. "
            "Choose them with --columns, and give as many --names."
        )
    scale = UNITS[options.unit] if options.unit else None
    return columns, [
        replace(channels[n], label=name, type=EEG, microvolts=scale or channels[n].microvolts)
        for n, name in zip(columns, names, strict=True)
    ]


def trigger_columns(path: Path, channels: Sequence[Channel], options: ReadOptions) -> list[int]:
    """The channel that the user named, or else all of the type Trigger that are not read as EEG."""
    if options.event_column is None:
        eeg = choose_channels(path, channels, options)[0]
        return [n for n, each in enumerate(channels) if each.type == TRIGGER and n not in eeg]
    name = options.event_column
    return [] if name == NO_COLUMN else [_column(path, name, channels)]


def _column(path: Path, name: str, channels: Sequence[Channel]) -> int:
    labels = [channel.label for channel in channels]
    if (column := find_channels([name], labels)[0]) is not None:
        return column
    if name.isdecimal() and 1 <= int(name[:9]) <= len(labels):
        return int(name) - 1
    raise BciguiError(f"{path} has no channel '{name}'. Choose from {listed(labels)}.")


def _named(streams: list[Stream]) -> dict[str, Stream]:
    """Streams that share a name get their number in the file too."""
    uses, named = Counter(each.header.name.strip() for each in streams), {}
    for stream in streams:
        name = own = stream.header.name.strip()
        if not own or uses[own] > 1:
            name = f"{own} #{stream.number}".strip()
            while name in uses:
                name += "'"
        named[name] = stream
    return dict(sorted(named.items()))


def _says_markers(stream: Stream) -> bool:
    header = stream.header
    if header.type.upper() != EEG and channel_kind("", header.type) == TRIGGER:
        return True
    named = channel_kind(header.name) == TRIGGER and len(header.channels) == 1
    return "marker" in header.type.lower() or named


def _is_signal(stream: Stream) -> bool:
    regular = stream.timeline is not None or stream.header.type.upper() == EEG
    return stream.samples is not None and regular and not _says_markers(stream)


def _is_evident_markers(stream: Stream) -> bool:
    """Not the positions of a mouse or an eye, which come without a rate too."""
    header = stream.header
    codes = len(header.channels) == 1 and channel_kind(header.name, header.type) == EEG
    return header.format == "string" or codes or _says_markers(stream)


def _eeg_rank(stream: Stream) -> int:
    """0 says that it is something else, 1 says nothing, and more says EEG."""
    header = stream.header
    if channel_kind("", header.type) != EEG:
        return 0
    if header.type.upper() == EEG:
        return 3 + (channel_kind(header.name) == EEG)  # some programs call every stream EEG
    return 2 if _EEG_WORDS.search(f"{header.type} {header.name}") else 1


def _size(stream: Stream) -> int:
    return stream.count * len(stream.header.channels)
