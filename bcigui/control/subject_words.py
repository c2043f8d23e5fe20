"""The words on the subject's screen. A protocol can set each, in any language."""

from collections.abc import Mapping
from dataclasses import dataclass, field

WORDS = {
    "relax": "Relax",
    "ready": "Get ready",
    "pause": "Pause",
    "break": "Take a break",
    "finished": "Finished",
    "hit": "Hit",
    "miss": "Miss",
    "timeout": "Time-out",
    "not_counted": "Not counted",
    "score": "{hits} of {trials} hit",
    "rest_recognised": "Rest recognised",
    "stopped": "The feedback is stopped. Ctrl+G releases it.",
}


@dataclass(frozen=True)
class Wording:
    """Those that a protocol sets, and the text of its cues by task."""

    words: Mapping[str, str] = field(default_factory=dict)
    cues: Mapping[str, str] = field(default_factory=dict)

    def say(self, key: str, **numbers: int) -> str:
        text = self.words.get(key, WORDS[key])
        for name, number in numbers.items():  # not `format`, as the text comes from a file
            text = text.replace(f"{{{name}}}", str(number))
        return text

    def cue(self, task: str) -> str:
        return self.cues.get(task, task)
