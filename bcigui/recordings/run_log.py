"""The log stream of bcigui's own recordings: one JSON object for each thing that happened.

Every entry has an `entry` kind and a `sample`. docs/formats.md lists the kinds.
"""

import base64
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.recordings.dates import from_text
from bcigui.recordings.losses import NO_LOSSES, Losses
from bcigui.recordings.recording import Event, LoggedChange
from bcigui.recordings.stream_header import Channel

LOG_STREAM = "bcigui-log"
CUE_STREAM = "bcigui-cues"
DECISION_STREAM = "bcigui-decisions"
EVIDENCE_STREAM = "bcigui-evidence"
NO_TASK = "-"
STRETCHED = "stretched"
"""The reason of a `discard` that the operator did not ask for."""
FEEDBACK_TRIAL = "bar_trial"
VERSION = 2
_STOPPED, _STOPPED_AS_STORED = "stopped", "cursor_stopped"  # programs read it by that name
_OWNERS_IN_VERSION_1 = {"commands": "robot", "cursor": "cursor"}


@dataclass
class RunLog:
    """What a log says, with its prompts turned into events."""

    version: int = 0
    started: datetime | None = None
    channels: list[Channel] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    notes: list[Event] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)
    slips: list[int] = field(default_factory=list)
    changes: list[LoggedChange] = field(default_factory=list)
    feedback_trials: list[dict[str, Any]] = field(default_factory=list)
    late_cues: int = 0
    stretched: int = 0
    closed: bool = False


def encode_entry(entry: str, sample: float, details: Mapping[str, Any]) -> str:
    def as_text(content: bytes) -> str:
        return base64.b64encode(content).decode()

    head = {"entry": entry, "sample": sample}
    return json.dumps({**head, **details, **head}, default=as_text)


def change_details(change: LoggedChange) -> dict[str, Any]:
    """The details of its `change` entry."""
    if change.feedback:
        return {"setting": change.setting, "value": change.value, "feedback": change.feedback}
    setting = _STOPPED_AS_STORED if change.setting == _STOPPED else change.setting
    return {"setting": setting, "value": change.value}


def is_entry(content: bytes) -> bool:
    """False if damage has hit its text."""
    try:
        entry = json.loads(content.decode())
        return isinstance(entry["entry"], str) and isinstance(entry["sample"], int | float)
    except (ValueError, LookupError, TypeError, RecursionError):
        return False


def read_log(
    lines: Iterable[str], rate: float, sample_count: int, name: str, losses: Losses = NO_LOSSES
) -> RunLog:
    log, prompts, discarded = RunLog(), [], {}
    for entry in map(json.loads, lines):
        entry["sample"] = losses.place_of(entry["sample"])
        sample, time = entry["sample"], entry["sample"] / rate
        match entry["entry"]:
            case "start":
                if entry["version"] > VERSION:
                    raise BciguiError(f"{name} was recorded by a newer bcigui. Update bcigui.")
                log.version, log.started = entry["version"], from_text(str(entry.get("date")))
                log.channels = [Channel(**channel) for channel in entry["channels"]]
            case "prompt":
                prompts.append(entry)
                log.late_cues += bool(entry["late"] and entry["task"])
            case "discard":
                stretched = entry.get("reason") == STRETCHED
                discarded[entry["serial"]] = STRETCHED if stretched else "discarded"
                log.stretched += stretched
            case "marker":
                log.events.append(Event(time, 0.0, entry["name"]))
            case "note":
                log.notes.append(Event(time, 0.0, entry["text"]))
            case "gap":
                log.gaps.append(sample)
                log.slips += [sample] * bool(entry.get("slip"))
            case "signal" if entry["text"]:
                log.notes.append(Event(time, 0.0, entry["text"]))
            case "change":
                log.changes.append(_read_change(entry))
            case "end":
                log.closed = True
            case kind if kind == FEEDBACK_TRIAL:
                log.feedback_trials.append(entry)
    log.feedback_trials = [e for e in log.feedback_trials if e.get("serial") not in discarded]
    # The subject saw each prompt until the next one was painted.
    followers = [*prompts[1:], {"sample": sample_count, "serial": 0}]
    for prompt, follower in zip(prompts, followers, strict=False):
        end = follower["sample"]
        if follower["serial"] != prompt["serial"] + 1:  # damage may have taken the one between
            end = min(end, losses.first_after(prompt["sample"]))
        start, length = prompt["sample"] / rate, (min(end, sample_count) - prompt["sample"]) / rate
        if prompt["task"] and prompt["serial"] in discarded:
            log.notes.append(Event(start, 0.0, f"{discarded[prompt['serial']]}: {prompt['task']}"))
        elif prompt["task"] and length > 0:
            kept_as = log.notes if prompt.get("baseline") else log.events
            kept_as.append(Event(start, length, prompt["task"], exact=True))
    log.events.sort(key=lambda event: event.onset)
    if log.version == 1:
        log.changes = _from_version_1(log.changes)
    return log


def _read_change(entry: dict[str, Any]) -> LoggedChange:
    sample, setting, value = entry["sample"], entry["setting"], entry["value"]
    if feedback := entry.get("feedback"):
        return LoggedChange(sample, setting, value, feedback)
    if setting in ("model", "second_model") and value is not None:
        value = base64.b64decode(value)
    return LoggedChange(sample, _STOPPED if setting == _STOPPED_AS_STORED else setting, value)


def _from_version_1(changes: list[LoggedChange]) -> list[LoggedChange]:
    """It did not say whose a setting is, and its logged stop was the cursor's alone."""
    upgraded = []
    latest = {"feedback": "", _STOPPED: False}
    for change in changes:
        if change.setting != _STOPPED:
            upgraded.append(replace(change, feedback=_OWNERS_IN_VERSION_1.get(change.setting, "")))
        if change.setting in latest:
            latest[change.setting] = change.value
            stopped = bool(latest[_STOPPED]) and latest["feedback"] == "cursor"
            upgraded.append(LoggedChange(change.sample, _STOPPED, stopped))
    return upgraded
