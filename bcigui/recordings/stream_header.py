"""The XML header of a stream, as LSL sends it and XDF stores it, and what its channels mean."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.channels import channel_kind, standard_names
from bcigui.recordings.limits import MOST_CHANNELS, MOST_HERTZ
from bcigui.recordings.recording import Signal

EEG = "EEG"
NO_EEG = "None of its channels says that it is EEG, so all are taken as EEG."
NO_LABEL = "of its channels have no usable label, and are numbered."
NO_UNIT = "of its channels state no known unit, and are taken as µV."
CHANNEL_TYPES = (EEG, "EOG", "EMG", "ECG", "Trigger", "Other")
_UNIT_SPELLINGS = {
    **dict.fromkeys(("µv", "μv", "uv", "microvolt", "-6"), 1.0),
    **dict.fromkeys(("mv", "millivolt", "-3"), 1e3),
    **dict.fromkeys(("v", "volt", "0"), 1e6),  # mne-lsl gives the power of ten
    **dict.fromkeys(("nv", "nanovolt", "-9"), 1e-3),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Channel:
    """One column of a stream, as its header or the operator describes it."""

    label: str
    type: str = EEG
    microvolts: float = 1.0
    """What one unit of the stream's values is worth."""


@dataclass(frozen=True, eq=False)
class StreamHeader:
    """What a stream says of itself. `rate` is the nominal one in Hz, and 0 if it has none."""

    xml: str
    name: str
    type: str
    rate: float
    format: str
    source_id: str
    hostname: str
    uid: str
    simulated: bool
    channels: tuple[Channel, ...]
    doubts: tuple[str, ...]
    """What had to be assumed about the channels."""

    @property
    def is_markers(self) -> bool:
        """Text is markers even if it claims a rate."""
        return self.format == "string" or self.rate <= 0 or "marker" in self.type.lower()


class ChannelMap:
    """Turns a stream's own values into the microvolts of its EEG channels."""

    def __init__(self, header: StreamHeader, channels: Sequence[Channel]) -> None:
        self.channels = tuple(channels)
        self._columns = [n for n, channel in enumerate(channels) if channel.type == EEG]
        labels = [channels[column].label for column in self._columns]
        if not labels:
            raise BciguiError(f"No channel of {header.name} has the type EEG. Set the types.")
        if not all(labels) or len(set(labels)) < len(labels):
            raise BciguiError(f"Each EEG channel of {header.name} needs a label of its own.")
        self._scales = np.array([channels[column].microvolts for column in self._columns])
        if not (np.isfinite(self._scales) & (self._scales > 0)).all():
            raise BciguiError(f"Each unit of {header.name} must be worth more than 0 µV.")
        self.signal = Signal(standard_names(labels), header.rate, simulated=header.simulated)

    def __call__(self, values: NDArray[Any]) -> Floats:
        with np.errstate(all="ignore"):  # a dying amplifier can send any bit pattern
            return values[:, self._columns] * self._scales


def parse_header(xml: str) -> StreamHeader:
    """Channels that are badly described get defaults and a doubt. Absurd claims are refused."""
    try:
        info = ElementTree.fromstring(_NOT_IN_XML.sub("", xml))
        count, rate = (
            int(info.findtext("channel_count", "")),
            float(info.findtext("nominal_srate", "")),
        )
    except (ElementTree.ParseError, ValueError) as error:
        raise BciguiError(f"A stream's header is damaged ({error}).") from error
    name = info.findtext("name", "")
    if not (0 <= count <= MOST_CHANNELS and math.isfinite(rate) and rate <= MOST_HERTZ):
        raise BciguiError(
            f"The stream {name} claims {count} channels at {rate:g} Hz. bcigui takes up to "
            f"{MOST_CHANNELS} channels and {MOST_HERTZ} Hz: send fewer, or at a lower rate."
        )
    channels, doubts = _read_channels(info.findall("desc/channels/channel"), count)
    return StreamHeader(
        xml=ElementTree.tostring(info, encoding="unicode"),
        name=name,
        type=info.findtext("type", ""),
        rate=rate,
        format=info.findtext("channel_format", ""),
        source_id=info.findtext("source_id", ""),
        hostname=info.findtext("hostname", ""),
        uid=info.findtext("uid", ""),
        simulated=info.findtext("desc/simulated") == "true",
        channels=channels,
        doubts=doubts,
    )


def make_header(
    name: str,
    kind: str,
    labels: Sequence[str],
    rate: float = 0.0,
    value_format: str = "string",
    description: Mapping[str, str] | None = None,
) -> StreamHeader:
    """The header of a stream that bcigui makes itself."""
    info = ElementTree.Element("info")
    basics = {"name": name, "type": kind, "channel_count": len(labels), "nominal_srate": rate}
    _add_texts(info, basics | {"channel_format": value_format})
    desc = ElementTree.SubElement(info, "desc")
    _add_texts(desc, description or {})
    channels = ElementTree.SubElement(desc, "channels")
    for label in labels:
        details = {"type": EEG, "unit": "microvolts"} if kind == EEG else {}
        _add_texts(ElementTree.SubElement(channels, "channel"), {"label": label} | details)
    return parse_header(ElementTree.tostring(info, encoding="unicode"))


def eeg_header(name: str, signal: Signal) -> StreamHeader:
    """The header under which bcigui sends or records a signal: float32, in microvolts."""
    description = {"simulated": "true"} if signal.simulated else {}
    return make_header(name, EEG, signal.channels, signal.rate, "float32", description)


def _add_texts(parent: ElementTree.Element, texts: Mapping[str, object]) -> None:
    for tag, text in texts.items():
        ElementTree.SubElement(parent, tag).text = str(text)


def _read_channels(
    elements: list[ElementTree.Element], count: int
) -> tuple[tuple[Channel, ...], tuple[str, ...]]:
    """Exactly `count` channels with distinct labels, and what had to be assumed."""
    doubts = []
    if elements and len(elements) != count:
        doubts.append(f"It describes {len(elements)} channels but sends {count}.")
    elements = [*elements, *[ElementTree.Element("channel")] * count][:count]
    labels = [(each.findtext("label") or each.findtext("name") or "").strip() for each in elements]
    uses = Counter(labels)
    channels, unnamed, unitless = [], 0, 0
    for number, (element, label) in enumerate(zip(elements, labels, strict=True), start=1):
        kind = channel_kind(label, element.findtext("type", ""))
        unit = _UNIT_SPELLINGS.get(element.findtext("unit", "").strip().lower().removesuffix("s"))
        if not label or uses[label] > 1 or label.lower().removesuffix("s") in ("uv", "microvolt"):
            label, unnamed = f"Ch{number}", unnamed + 1
            label += "'" * (uses[label] == 1)  # another channel may really be called so
        unitless += kind == EEG and unit is None
        channels.append(Channel(label, kind, unit or 1.0))
    if channels and all(channel.type != EEG for channel in channels):
        channels = [replace(channel, type=EEG) for channel in channels]
        doubts.append(NO_EEG)
    if unnamed:
        doubts.append(f"{unnamed} {NO_LABEL}")
    if unitless:
        doubts.append(f"{unitless} {NO_UNIT}")
    return tuple(channels), tuple(doubts)
