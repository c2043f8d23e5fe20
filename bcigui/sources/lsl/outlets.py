"""Streams that bcigui sends."""

from typing import Any

from bcigui.recordings.stream_header import EEG, StreamHeader
from bcigui.sources.lsl.config import lsl


def open_outlet(header: StreamHeader, source_id: str) -> Any:
    """A pylsl outlet with the header's labels and units. It closes when it is dropped."""
    pylsl = lsl()
    count = len(header.channels)
    info = pylsl.StreamInfo(header.name, header.type, count, header.rate, header.format, source_id)
    if header.simulated:
        info.desc().append_child_value("simulated", "true")
    channels = info.desc().append_child("channels")
    for channel in header.channels:
        element = channels.append_child("channel")
        element.append_child_value("label", channel.label)
        if header.type == EEG:
            element.append_child_value("type", EEG)
            element.append_child_value("unit", "microvolts")
    return pylsl.StreamOutlet(info)


def own_source_id(stream: str, amplifier: str) -> str:
    """Stable, so that a client's inlet finds the stream again after a restart."""
    return f"{stream} for {amplifier}"


def companion_name(amplifier: str) -> str:
    """The marker stream of this name is taken along with an amplifier unasked."""
    return f"{amplifier}-markers"
