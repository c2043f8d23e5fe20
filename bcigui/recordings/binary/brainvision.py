"""BrainVision: a header (.vhdr), its samples (.eeg) and its markers (.vmrk).

MNE needs their names as the header spells them, and takes a unit that it does not know for volts.
"""

import codecs
import re
from datetime import datetime
from pathlib import Path, PureWindowsPath

from bcigui.common.errors import BciguiError
from bcigui.recordings.binary.companions import beside, companion, missing_samples
from bcigui.recordings.binary.mne_files import open_with_mne
from bcigui.recordings.binary.opened_file import (
    BREAK,
    FileChannel,
    OpenedFile,
    check_event_count,
    damaged,
    misfit,
)
from bcigui.recordings.binary.records import Records
from bcigui.recordings.dates import from_text
from bcigui.recordings.limits import check_limits
from bcigui.recordings.recording import Event

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_MOST_TEXT_BYTES = 1 << 27


def header_of(path: Path) -> Path | None:
    """The header that goes with a file of samples or markers: by its name, or by naming it."""
    if header := beside(path, f"{path.stem}.vhdr"):
        return header
    for other in sorted(path.parent.iterdir()):
        if other.suffix.lower() == ".vhdr" and other.is_file():
            common = _sections(other).get("common infos", {})
            named = (PureWindowsPath(common.get(key, "")) for key in ("datafile", "markerfile"))
            if path.name.casefold() in (each.name.casefold() for each in named):
                return other
    return None


def open_brainvision(path: Path) -> OpenedFile:
    """`path` is the header. Samples that are stored as text are left to MNE."""
    sections = _sections(path)
    common, binary = sections.get("common infos", {}), sections.get("binary infos", {})
    try:
        number = int(common["numberofchannels"])
        rate = 1e6 / float(common["samplinginterval"].replace(",", "."))
        claimed = int(common.get("datapoints") or 0)
        check_limits(path, number, rate, claimed)
        entries = sections["channel infos"]
        described = [_described(entries[f"ch{n + 1}"]) for n in range(number)]
        if f"ch{number + 1}" in entries:
            raise ValueError
        if common.get("dataformat", "").upper() == "ASCII":
            return open_with_mne(path)
        order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
        kind = order + _TYPES[binary["binaryformat"].upper()]
        vectorized = {"MULTIPLEXED": False, "VECTORIZED": True}[common["dataorientation"].upper()]
        start, trailer = (int(binary.get(key) or 0) for key in ("dataoffset", "trailersize"))
        if min(start, trailer) < 0:
            raise ValueError
    except (KeyError, ValueError, ZeroDivisionError):
        raise damaged(path, "is no whole BrainVision header") from None
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise BciguiError(f"{path} holds spectra, not EEG samples. Choose the raw recording.")

    warnings: list[str] = []
    data = companion(path, common.get("datafile", ""), ".eeg", warnings)
    if data is None:
        raise missing_samples(path, common.get("datafile") or f"{path.stem}.eeg")
    width = number * int(kind[2:])
    held, spare = divmod(max(0, data.stat().st_size - start - trailer), width)
    if held < claimed or (vectorized and (spare or 0 < claimed < held)):
        raise misfit(data, start + trailer + (claimed or held + 1) * width)
    check_limits(path, number, rate, held)
    if spare:
        warnings.append(f"{data.name} is cut short: it ends in the middle of a sample.")
    elif 0 < claimed < held:
        warnings.append(f"{data.name} holds {held:,} samples, but its header says {claimed:,}.")
    markers = companion(path, common.get("markerfile", ""), ".vmrk", warnings)
    if markers is None and common.get("markerfile"):
        warnings.append(f"The marker file {common['markerfile']} is missing, and so its events.")
    return OpenedFile(
        path,
        [FileChannel(label, rate, held, unit, gain) for label, gain, unit in described],
        Records(data, start, [kind] * number, [held if vectorized else 1] * number).read,
        _markers(markers, rate, warnings) if markers else [],
        warnings,
        started=_started(markers) if markers else None,
    )


def _started(markers: Path) -> datetime | None:
    """It is the last field of the first new segment."""
    entries = _sections(markers).get("marker infos", {}).values()
    first = next((each for each in entries if each.lower().startswith("new segment")), "")
    digits = first.rpartition(",")[2].strip()
    return from_text(digits[:14], "%Y%m%d%H%M%S") if len(digits) >= 14 else None


def _sections(path: Path) -> dict[str, dict[str, str]]:
    """Sections and keys in lower case. configparser stumbles over the free text of Comment."""
    if path.stat().st_size > _MOST_TEXT_BYTES:
        raise damaged(path, "is far too large for a BrainVision header or marker file")
    content = path.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")  # the format's "ANSI"
    sections: dict[str, dict[str, str]] = {}
    entries: dict[str, str] = {}
    for line in map(str.strip, re.split("[\r\n]+", text)):
        if line.startswith("[") and line.endswith("]"):
            entries = sections.setdefault(line[1:-1].strip().lower(), {})
        elif "=" in line and not line.startswith(";"):
            key, value = line.split("=", 1)
            key = key.strip().lower()
            entries[f"{key} {len(entries)}" if key in entries else key] = value.strip()
    return sections


def _cells(entry: str) -> list[str]:
    """The first four fields of an entry. The format escapes a comma inside one."""
    return [cell.replace(r"\1", ",").strip() for cell in f"{entry},,,".split(",")[:4]]


def _described(entry: str) -> tuple[str, float, str]:
    """A channel's label, gain and unit."""
    label, _, resolution, unit = _cells(entry)
    return label, float(resolution or 1), unit or "µV"


def _markers(path: Path, rate: float, warnings: list[str]) -> list[Event]:
    """Named as in MNE, such as `Stimulus/S  1`. A new segment is a break in the signal."""
    entries = _sections(path).get("marker infos")
    if entries is None:
        warnings.append(f"{path.name} has no list of markers: it is empty or damaged.")
        return []
    check_event_count(path, len(entries))
    events = []
    for kind, text, position, length in map(_cells, entries.values()):
        if not re.fullmatch("[0-9]{1,15}", position):
            raise damaged(path, "has a marker without a position")
        samples = int(length) if re.fullmatch("[0-9]{1,15}", length) else 0
        stimulus = re.fullmatch("S *([0-9]{1,9})", text)
        name = BREAK if kind.lower() == "new segment" else f"{kind}/{text}"
        code = str(int(stimulus[1])) if stimulus else ""
        events.append(Event(max(0, int(position) - 1) / rate, samples / rate, name, code))
    return events
