"""Why decisions are unknown, in words."""

import math
import re

from bcigui.decoders.decoder import Decoded
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.scoring.metrics import UNKNOWN

_RECENT_SECONDS, _RETELL_SECONDS = 5, 30
ARTEFACTS = (
    "Most decisions are unknown, as the signal is missing or swings far more than in training. "
    "Check the electrodes and cables, and ask the subject to keep still."
)
_REJECTED = (
    "Most decisions are unknown, as the decoder is not sure enough; no fault was found in the "
    "signal. Lower any caution, or use a decoder that never rejects, such as bayes."
)


def why_mostly_unknown(decisions: Decoded) -> str:
    """'' if most are known, or if the signal guard withheld them, which names its own causes."""
    unknown = decisions.label == UNKNOWN
    if 2 * unknown.sum() <= len(unknown):
        return ""
    withheld = sum(verdict.withheld for verdict in decisions.verdict)
    counts = {
        "": withheld,
        ARTEFACTS: (~decisions.valid).sum() - withheld,
        _REJECTED: (unknown & decisions.valid).sum(),
    }
    return max(counts, key=counts.__getitem__)


def present_trouble(recent: Decoded | None) -> str:
    """What the operator should know of a running decoder's last patterns, or ''."""
    if not recent:
        return ""
    count = _RECENT_SECONDS * PATTERN_RATE
    unknown = why_mostly_unknown(recent[-count:].decisions()) if len(recent) >= count else ""
    return " ".join(filter(None, [recent.verdict[-1].text, unknown]))


class Told:
    """Keeps a trouble that lasts, or comes and goes, from filling a console."""

    def __init__(self) -> None:
        self._last_seen: dict[str, float] = {}

    def is_news(self, trouble: str, time: float) -> bool:
        topic = re.sub(r" \(.*?\)", "", trouble)  # its size differs each time
        before, self._last_seen[topic] = self._last_seen.get(topic, -math.inf), time
        return time - before > _RETELL_SECONDS
