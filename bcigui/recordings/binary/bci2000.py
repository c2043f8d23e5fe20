"""BCI2000's .dat files. Each sample is followed by the state vector, which holds the cues."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.binary.opened_file import FileChannel, OpenedFile, damaged
from bcigui.recordings.binary.records import Records
from bcigui.recordings.channels import OTHER, TRIGGER
from bcigui.recordings.dates import from_text
from bcigui.recordings.limits import check_limits

_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_CUE_STATES = ("TargetCode", "StimulusCode")
_MOST_HEADER_BYTES, _MOST_STATE_BYTES, _MOST_STATE_BITS = 1 << 26, 1 << 16, 32
_QUANTITY = re.compile(r"([+-]?[0-9.]+(?:[eE][+-]?[0-9]+)?)(.*)")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3}


def is_bci2000(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16).startswith((b"BCI2000V=", b"HeaderLen="))


def open_bci2000(path: Path) -> OpenedFile:
    """Each state becomes a channel after the EEG. Those that hold cues are triggers."""
    size = path.stat().st_size
    try:
        with path.open("rb") as file:
            first = dict(re.findall(r"(\w+)= *(\S+)", file.readline(512).decode("latin-1").lower()))
            start, number = int(first["headerlen"]), int(first["sourcech"])
            state_bytes = int(first.get("statevectorlen") or first["statevectorlength"])
            if not file.tell() <= start <= min(size, _MOST_HEADER_BYTES):
                raise ValueError
            states, parameters = _definitions(file.read(start - file.tell()).decode("latin-1"))
        value, unit = _quantity(parameters["SamplingRate"][0])
        rate = value * _HERTZ[unit.lower()]
        check_limits(path, number, rate, 0)
        if not 0 <= state_bytes <= _MOST_STATE_BYTES or any(
            not 0 <= bit <= 8 * state_bytes - length for bit, length in states.values()
        ):
            raise ValueError
        types = [_TYPES[first.get("dataformat", "int16")]] * number + ["<u1"] * state_bytes
        records = Records(path, start, types, [1] * len(types))
        count, spare = divmod(size - start, records.size)
        channels = _channels(parameters, number, rate, count)
    except (KeyError, IndexError, ValueError):
        raise damaged(path, "has no whole BCI2000 header") from None
    check_limits(path, number, rate, count)

    names = sorted(states, key=lambda name: name != _CUE_STATES[0])
    for name in names:
        kind = TRIGGER if name in _CUE_STATES else OTHER
        channels.append(FileChannel(name, rate, count, type=kind, is_state=True))

    def read_one(channel: int, first: int, stop: int) -> Floats:
        if channel < number:
            return records.read([channel], first, stop)[:, 0]
        bit, length = states[names[channel - number]]
        places = range(number + bit // 8, number + (bit + length + 7) // 8)
        whole = records.read(places, first, stop).astype(np.int64) @ 256 ** np.arange(len(places))
        return ((whole >> bit % 8) & ((1 << length) - 1)).astype(float)

    def read(picks: Sequence[int], first: int, stop: int) -> Floats:
        if max(picks) < number:
            return records.read(picks, first, stop)
        return np.column_stack([read_one(channel, first, stop) for channel in picks])

    warnings = ["The file is cut short or damaged: it ends in the middle of a sample."]
    started = _started(unquote(parameters.get("StorageTime", [""])[0]))
    return OpenedFile(path, channels, read, warnings=warnings * bool(spare), started=started)


def _started(text: str) -> datetime | None:
    """ISO 8601, or in older files 'Thu Sep 04 12:59:22 2008', in English whatever our locale."""
    old = re.fullmatch(r"\w{3} (\w{3}) +(\d+ [\d:]+ \d{4})", text.strip())
    if old and old[1] in _MONTHS:
        return from_text(f"{_MONTHS.index(old[1]) + 1} {old[2]}", "%m %d %H:%M:%S %Y")
    return from_text(text)


def _definitions(text: str) -> tuple[dict[str, tuple[int, int]], dict[str, list[str]]]:
    """Each state's first bit and length, and each parameter's words."""
    states, parameters, section = {}, {}, ""
    for line in re.split("[\r\n]+", text):
        words = re.sub("[{}]", r" \g<0> ", line.split(" //")[0]).split()
        if line.startswith("["):
            section = line.lower()
        elif "state" in section and words:
            length, _, byte, bit = map(int, words[1:5])
            if 0 < length <= _MOST_STATE_BITS:
                states[words[0]] = (8 * byte + bit, length)
        elif len(words) > 3 and words[2].endswith("="):
            parameters[words[2][:-1]] = words[3:]
    return states, parameters


def _channels(
    parameters: dict[str, list[str]], number: int, rate: float, count: int
) -> list[FileChannel]:
    labels, gains, offsets = (
        _entries(parameters.get(name, ["0"]))
        for name in ("ChannelNames", "SourceChGain", "SourceChOffset")
    )
    channels = []
    for n in range(number):
        gain, unit = _quantity(gains[n]) if gains else (1.0, "")
        offset = _quantity(offsets[n])[0] if offsets else 0.0
        label = unquote(labels[n], "latin-1") if n < len(labels) and labels[n] != "%" else ""
        unit = unit or ("µV" if gains else "")  # a bare gain is in microvolts
        channels.append(FileChannel(label, rate, count, unit, gain, -offset * gain))
    return channels


def _entries(words: list[str]) -> list[str]:
    """A list starts with its length, or with a label for each entry in braces."""
    skip = words.index("}") + 1 if words[0] == "{" else 1
    entries = words[skip : skip + (skip - 2 if words[0] == "{" else int(words[0]))]
    return [] if entries == ["auto"] else entries


def _quantity(word: str) -> tuple[float, str]:
    """A number and its unit: (0.5, 'muV') for `0.5muV`."""
    if not (match := _QUANTITY.fullmatch(unquote(word, "latin-1"))):
        raise ValueError
    return float(match[1]), match[2]
