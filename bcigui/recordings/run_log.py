"""The log stream of bcigui's own recordings: one JSON object for each thing that happened.

Every entry has an `entry` kind and a `sample`. docs/formats.md lists the kinds.
"""

import base64
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.recordings.recording import Change, Event
from bcigui.recordings.stream_header import Channel

LOG_STREAM = "bcigui-log"
CUE_STREAM = "bcigui-cues"
DECISION_STREAM = "bcigui-decisions"
EVIDENCE_STREAM = "bcigui-evidence"
NO_TASK = "-"
VERSION = 1


@dataclass
class RunLog:
    channels: list[Channel] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    notes: list[Event] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    late_cues: int = 0
    closed: bool = False


def encode_entry(entry: str, sample: float, **details: Any) -> str:
    def as_text(content: bytes) -> str:
        return base64.b64encode(content).decode()

    return json.dumps({"entry": entry, "sample": sample} | details, default=as_text)


def read_log(lines: Iterable[str], rate: float, sample_count: int, name: str) -> RunLog:
    log, prompts, discarded = RunLog(), [], set()
    for entry in map(json.loads, lines):
        sample, time = entry["sample"], entry["sample"] / rate
        match entry["entry"]:
            case "start":
                if entry["version"] > VERSION:
                    raise BciguiError(f"{name} was recorded by a newer bcigui. Update bcigui.")
                log.channels = [Channel(**channel) for channel in entry["channels"]]
            case "prompt":
                prompts.append(entry)
                log.late_cues += bool(entry["late"] and entry["task"])
            case "discard":
                discarded.add(entry["serial"])
            case "marker":
                log.events.append(Event(time, 0.0, entry["name"]))
            case "note":
                log.notes.append(Event(time, 0.0, entry["text"]))
            case "gap":
                log.gaps.append(sample)
            case "change":
                value = entry["value"]
                if entry["setting"] in ("model", "second_model") and value is not None:
                    value = base64.b64decode(value)
                log.changes.append(Change(sample, entry["setting"], value))
            case "end":
                log.closed = True
    # The subject saw each prompt until the next one was painted.
    ends = [*(prompt["sample"] for prompt in prompts[1:]), sample_count]
    for prompt, end in zip(prompts, ends, strict=False):
        start, length = prompt["sample"] / rate, (min(end, sample_count) - prompt["sample"]) / rate
        if prompt["task"] and prompt["serial"] in discarded:
            log.notes.append(Event(start, 0.0, f"discarded: {prompt['task']}"))
        elif prompt["task"] and length > 0:
            log.events.append(Event(start, length, prompt["task"], exact=True))
    log.events.sort(key=lambda event: event.onset)
    return log
