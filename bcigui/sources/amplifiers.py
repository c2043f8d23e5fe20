"""What the operator said about each amplifier's channels, and the common caps."""

import tomllib
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from bcigui.common.edited_json import EditedJson
from bcigui.common.errors import BciguiError
from bcigui.common.files import resource_path
from bcigui.common.folders import settings_folder
from bcigui.common.json_files import VERSION, write_json
from bcigui.common.text import listed, quoted
from bcigui.recordings.stream_header import CHANNEL_TYPES, EEG, Channel, ChannelMap, StreamHeader
from bcigui.sources.lsl.receiver import MADE_UP_ID


def remembered_channels(header: StreamHeader) -> tuple[Channel, ...] | None:
    """What the operator last made of this amplifier's channels, if that still applies."""
    file, name = _file(), header.name
    if _key(header) not in file.content:
        return None
    entry = file.get(file.content, _key(header), dict)
    # If the amplifier now describes itself otherwise, the old corrections may be wrong.
    if file.get(entry, "sent", list, name) != [asdict(channel) for channel in header.channels]:
        return None
    tables = enumerate(file.get(entry, "channels", list, name), start=1)
    channels = tuple(_channel(file, each, f"channel {n} of {name}") for n, each in tables)
    if len(channels) != len(header.channels):
        raise file.fault(
            f"it lists {len(channels)} channels, and {name} sends {len(header.channels)}"
        )
    try:
        ChannelMap(header, channels)
    except BciguiError as error:
        raise file.fault(str(error).rstrip(".")) from None
    return channels


def uncorrected_doubts(header: StreamHeader) -> tuple[str, ...]:
    """What to warn of when no corrections apply: also that there are some which have lapsed."""
    lapsed = (
        f"Its corrections are not used, as it no longer describes its channels as {_path().name} "
        "has them under 'sent'."
    )
    return (*[lapsed] * (_key(header) in _file().content), *header.doubts)


def remember_channels(header: StreamHeader, channels: Sequence[Channel]) -> None:
    """A damaged file is refused, as it holds the other amplifiers' corrections too."""
    entry = {"sent": [*map(asdict, header.channels)], "channels": [*map(asdict, channels)]}
    write_json(_path(), _file().content | {_key(header): entry})


def caps() -> dict[str, list[str]]:
    """The channel labels of each shipped cap, in order, by the cap's name."""
    listed = tomllib.loads(resource_path("caps.toml").read_text(encoding="utf-8"))
    return {name: labels.split() for name, labels in listed.items()}


def _path() -> Path:
    return settings_folder() / "amplifiers.json"


def _file() -> EditedJson:
    return EditedJson(_path(), VERSION, "Mend it, or delete it and correct the channels again.")


def _channel(file: EditedJson, value: object, name: str) -> Channel:
    table = file.checked(value, dict, name)
    if unknown := sorted(table.keys() - {"label", "type", "microvolts"}):
        raise file.fault(
            f"{name} has {quoted(unknown[0])}; its keys are label, type and microvolts"
        )
    kind = file.get(table, "type", str, name, EEG)
    known = {each.lower(): each for each in CHANNEL_TYPES}
    if kind.lower() not in known:
        raise file.fault(f"{name} has the type {quoted(kind)}; there are {listed(CHANNEL_TYPES)}")
    worth = file.get(table, "microvolts", float, name, 1.0)
    return Channel(file.get(table, "label", str, name), known[kind.lower()], worth)


def _key(header: StreamHeader) -> str:
    made_up = MADE_UP_ID.fullmatch(header.source_id)
    return f"{header.name} | {'' if made_up else header.source_id} | {len(header.channels)}"
