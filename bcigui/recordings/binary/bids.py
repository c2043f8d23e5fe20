"""The tables that BIDS keeps beside a recording. They overrule the file itself."""

import csv
import math
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.json_files import read_json
from bcigui.common.text import read_text
from bcigui.recordings.binary.companions import beside
from bcigui.recordings.binary.opened_file import OpenedFile, check_event_count
from bcigui.recordings.channels import EEG, OTHER
from bcigui.recordings.event_names import plain_code
from bcigui.recordings.recording import EXPORT_MARK, Event

_BLANK = ("", "n/a")
_NO_TIME = ("", "nan", "na")
_TYPES = {"EEG": EEG, "TRIG": "trigger"}


def apply_sidecars(opened: OpenedFile) -> list[Event] | None:
    """Correct the channels by channels.tsv. Gives the events of events.tsv, if it has any."""
    if sidecar := _sidecar(opened, "eeg.json"):
        opened.description += str(read_json(sidecar).get("ConversionSoftware", ""))
    own = opened.description.startswith(EXPORT_MARK)
    if table := _sidecar(opened, "channels.tsv"):
        rows = {row["name"]: row for row in _rows(table, "name", own)}
        for number, channel in enumerate(opened.channels):
            if row := rows.get(channel.label):
                kind = row.get("type", "").upper()
                opened.channels[number] = replace(
                    channel,
                    type=_TYPES.get(kind, OTHER) if kind else channel.type,
                    unit=channel.unit or row.get("units", ""),
                    bad=channel.bad or row.get("status", "").lower() == "bad",
                )
    table = _sidecar(opened, "events.tsv")
    return (_events(table, own, opened.warnings) or None) if table else None


def _sidecar(opened: OpenedFile, ending: str) -> Path | None:
    """The file beside the recording with this ending, such as events.tsv, if it is its own."""
    path = opened.path
    stem = re.sub(r"(?i)(_split-\d+)?(_i?eeg|_meg)?\.[^.]*(\.gz)?$", "", path.name, count=1)
    if found := beside(path, f"{stem}_{ending}"):
        return found
    if found := beside(path, ending):  # it does not say whose it is
        alone = sum(each.suffix == path.suffix for each in path.parent.iterdir()) == 1
        opened.warnings.append(
            f"{found.name} beside the file is taken to describe it."
            if alone
            else f"{found.name} is not read. If it is this file's, name it {stem}_{ending}."
        )
        return found if alone else None
    return None


def _rows(path: Path, key: str, unquoted: bool) -> list[dict[str, str]]:
    """Without their blank cells. A spreadsheet may have changed the separator."""
    lines = read_text(path).split("\n")
    check_event_count(path, len(lines))
    quoting: Any = csv.QUOTE_NONE if unquoted else csv.QUOTE_MINIMAL
    try:
        for number, line in enumerate(lines):
            separator = next((mark for mark in "\t;," if mark in line), "\t")
            names = [
                re.sub("[ -]", "_", cell.strip('" ').lower()) for cell in line.split(separator)
            ]
            if key in names:
                rest = (f"{each}\n" for each in lines[number + 1 :])
                table = csv.reader(rest, delimiter=separator, quoting=quoting)
                pairs = (zip(names, map(str.strip, cells), strict=False) for cells in table)
                rows = ({name: cell for name, cell in row if cell not in _BLANK} for row in pairs)
                return [{key: ""} | row for row in rows if row]
    except csv.Error as error:
        raise BciguiError(f"{path} is no table ({error}). Save it again, with tabs.") from error
    raise BciguiError(f"{path} has no column '{key}', as BIDS asks. Add it, or remove the file.")


def _events(path: Path, own: bool, warnings: list[str]) -> list[Event]:
    """Named by trial_type, or else by value. `own` is true of a table that bcigui exported."""
    rows = _rows(path, "onset", own)
    timed = [row for row in rows if row["onset"].lower() not in _NO_TIME]
    if untimed := len(rows) - len(timed):
        warnings.append(f"{untimed} row(s) of {path.name} have no onset and are left out.")
    if unnamed := sum(not row.keys() & {"trial_type", "value"} for row in timed):
        warnings.append(
            f"{unnamed} row(s) of {path.name} have no trial_type or value to name them."
        )
    values = defaultdict(set)
    for row in rows:
        values[row.get("trial_type", "")].add(plain_code(row.get("value", "")))
    events = []
    for row in timed:
        kind, value = row.get("trial_type", ""), plain_code(row.get("value", ""))
        # As in mne-bids, the values tell apart the events of one type.
        name = f"{kind}/{value}" if kind and value and len(values[kind]) > 1 else kind or value
        code = value if kind and not own and value not in values else ""
        onset, duration = (_seconds(path, row.get(key, "0")) for key in ("onset", "duration"))
        events.append(Event(onset, duration, name or "unnamed", code))
    return events


def _seconds(path: Path, cell: str) -> float:
    try:
        if not math.isinf(value := float(cell.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise BciguiError(f"{path} has '{cell[:40]}' where seconds belong. Correct that row.")
