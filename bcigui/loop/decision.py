"""One decision, as a feedback or an output is given it."""

from collections.abc import Sequence
from dataclasses import dataclass

from bcigui.decoders.decoder import Decoded
from bcigui.scoring.metrics import UNKNOWN


@dataclass(frozen=True)
class Decision:
    """What the decoder said at one moment. At an artefact its numbers are NaN."""

    time: float
    """Seconds on the sample clock."""
    task: str | None
    """None for unknown."""
    belief: dict[str, float]
    """Each task's share, of 1 in all."""
    evidence: dict[str, float]
    """For each task, from the last window alone: larger is likelier."""
    second: "Decision | None" = None
    """The second model's latest, if one is in use."""
    alarm: str = ""
    """Why nothing may move on this signal, if it may not."""


def decisions_in(decoded: Decoded, tasks: Sequence[str]) -> list[Decision]:
    return [
        Decision(
            float(decoded.time[row]),
            None if decoded.label[row] == UNKNOWN else tasks[decoded.label[row]],
            dict(zip(tasks, decoded.belief[row].tolist(), strict=True)),
            dict(zip(tasks, decoded.evidence[row].tolist(), strict=True)),
        )
        for row in decoded.is_decision.nonzero()[0].tolist()
    ]
