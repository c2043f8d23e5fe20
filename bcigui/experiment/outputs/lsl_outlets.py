"""Decisions and evidence as LSL streams."""

from itertools import count
from typing import Any

from bcigui.decoders.model import Model
from bcigui.experiment.outputs.claim import Claim
from bcigui.experiment.outputs.output import Output
from bcigui.experiment.outputs.stand_by import StandBy, is_stand_by
from bcigui.loop.decision import Decision
from bcigui.recordings.run_log import DECISION_STREAM, EVIDENCE_STREAM
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.trials import UNKNOWN_NAME
from bcigui.sources.lsl.discovery import Directory
from bcigui.sources.lsl.outlets import open_outlet, own_source_id


class LslOutlets(Output):
    """Its address is the amplifier's name. They stay up through a swap of like models.

    A client that loses its stream goes on with any of the same name and source id. So a second
    bcigui on one amplifier numbers its streams, and keeps that number when the first has gone.
    The first one's robot then gets only halts from it.
    """

    exclusive = False

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._directory: Directory | None = Directory()
        self._claim: Claim | None = None
        self._stand_by: StandBy | None = None
        self._suffix = ""
        self._decisions: Any = None
        self._evidence: Any = None
        self._layout: object = None

    def announce(self, model: Model) -> None:
        if self._decisions is None:
            self._open_decisions()
        if self._layout != (layout := (model.tasks, model.decisions_per_second)):
            header = make_header(EVIDENCE_STREAM + self._suffix, "Evidence", *layout, "float32")
            # The tasks are in the id, so that no client recovers onto channels of another meaning.
            source_id = own_source_id(header.name, f"{self.address} {','.join(model.tasks)}")
            self._evidence, self._layout = open_outlet(header, source_id), layout

    def send(self, decision: Decision, stamp: float) -> None:
        self._decisions.push_sample([decision.task or UNKNOWN_NAME], stamp)
        self._evidence.push_sample(list(decision.belief.values()), stamp)

    def halt(self) -> None:
        if self._decisions is not None:
            self._decisions.push_sample([UNKNOWN_NAME])

    def close(self) -> None:
        self._decisions = self._evidence = self._layout = self._directory = None
        if self._stand_by:
            self._stand_by.close()
            self._stand_by = None
        if self._claim:
            self._claim.release()

    def _open_decisions(self) -> None:
        number = next(n for n in count(1) if self._take(DECISION_STREAM + _suffix_of(n)))
        self._suffix = _suffix_of(number)
        header = make_header(DECISION_STREAM + self._suffix, "Decisions", ["label"])
        self._decisions = open_outlet(header, own_source_id(header.name, self.address))
        if self._suffix:
            # Only for the one before it, as a client does not choose between two alike.
            before = DECISION_STREAM + _suffix_of(number - 1)
            self._stand_by = StandBy(before, own_source_id(before, self.address))
            self.warning = (
                f"Another bcigui already sends {DECISION_STREAM} for {self.address}, so this one "
                f"sends {header.name}, which that one's robot does not follow. To drive that "
                "robot from here, end the other bcigui and connect again."
            )
        self._directory = None

    def _take(self, stream: str) -> bool:
        """The lock tells of a frozen or starting bcigui, and LSL of one on another computer."""
        source_id = own_source_id(stream, self.address)
        if not (claim := Claim(source_id)).take():
            return False
        if not all(map(is_stand_by, (self._directory or Directory()).alive(source_id))):
            claim.release()
            return False
        self._claim = claim
        return True


def _suffix_of(number: int) -> str:
    return f"-{number}" if number > 1 else ""
