"""Whether the signal is fit to move anything, decision by decision."""

from dataclasses import replace

from bcigui.decoders.decoder import Decoded
from bcigui.decoders.unknowns import ARTEFACTS
from bcigui.loop.decision import Decision

_PATIENCE_SECONDS = 1.5  # one twitch spoils the windows of a second


class AlarmKeeper:
    """An alarm stands while the guard withholds decisions, or artefacts spoil them on end."""

    def __init__(self) -> None:
        self.text = ""
        self._spoiled_since: float | None = None

    def mark(self, decisions: list[Decision], decoded: Decoded) -> list[Decision]:
        """`decisions` are those in `decoded`. Each gets the alarm that stood then."""
        marked = []
        for decision, row in zip(decisions, decoded.is_decision.nonzero()[0], strict=True):
            if decoded.valid[row]:
                self._spoiled_since = None
            elif self._spoiled_since is None:
                self._spoiled_since = decision.time
            since, verdict = self._spoiled_since, decoded.verdict[row]
            lasting = since is not None and decision.time - since >= _PATIENCE_SECONDS
            self.text = verdict.text if verdict.withheld else ARTEFACTS * lasting
            marked.append(replace(decision, alarm=self.text) if self.text else decision)
        return marked
