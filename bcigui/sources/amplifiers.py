"""What the operator said about each amplifier's channels, and the common caps."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict

from bcigui.common.files import resource_path
from bcigui.common.folders import settings_folder
from bcigui.common.json_files import read_json, write_json
from bcigui.recordings.stream_header import Channel, StreamHeader
from bcigui.sources.lsl.receiver import MADE_UP_ID


def remembered_channels(header: StreamHeader) -> tuple[Channel, ...] | None:
    """What the operator last made of this amplifier's channels, if that still applies."""
    with suppress(KeyError, TypeError):
        entry = read_json(settings_folder() / "amplifiers.json")[_key(header)]
        # If the amplifier now describes itself otherwise, the old corrections may be wrong.
        if entry["sent"] == [asdict(channel) for channel in header.channels]:
            return tuple(Channel(**channel) for channel in entry["channels"])
    return None


def remember_channels(header: StreamHeader, channels: Sequence[Channel]) -> None:
    path = settings_folder() / "amplifiers.json"
    entry = {"sent": [*map(asdict, header.channels)], "channels": [*map(asdict, channels)]}
    write_json(path, read_json(path) | {_key(header): entry})


def caps() -> dict[str, list[str]]:
    """The channel labels of each shipped cap, in order, by the cap's name."""
    listed = tomllib.loads(resource_path("caps.toml").read_text(encoding="utf-8"))
    return {name: labels.split() for name, labels in listed.items()}


def _key(header: StreamHeader) -> str:
    made_up = MADE_UP_ID.fullmatch(header.source_id)
    return f"{header.name} | {'' if made_up else header.source_id} | {len(header.channels)}"
