"""Decisions and evidence as LSL streams."""

from typing import Any

from bcigui.decoders.model import Model
from bcigui.experiment.outputs.output import Output
from bcigui.loop.decision import Decision
from bcigui.recordings.run_log import DECISION_STREAM, EVIDENCE_STREAM
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.trials import UNKNOWN_NAME
from bcigui.sources.lsl.outlets import open_outlet, own_source_id


class LslOutlets(Output):
    """Its address is the amplifier's name. They stay up through a swap of like models."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._decisions: Any = None
        self._evidence: Any = None
        self._layout: object = None

    def announce(self, model: Model) -> None:
        if self._decisions is None:
            header = make_header(DECISION_STREAM, "Decisions", ["label"])
            self._decisions = open_outlet(header, own_source_id(DECISION_STREAM, self.address))
        if self._layout != (layout := (model.tasks, model.decisions_per_second)):
            header = make_header(EVIDENCE_STREAM, "Evidence", *layout, "float32")
            # The tasks are in the id, so that no client recovers onto channels of another meaning.
            source_id = own_source_id(EVIDENCE_STREAM, f"{self.address} {','.join(model.tasks)}")
            self._evidence, self._layout = open_outlet(header, source_id), layout

    def send(self, decision: Decision, stamp: float) -> None:
        self._decisions.push_sample([decision.task or UNKNOWN_NAME], stamp)
        self._evidence.push_sample(list(decision.belief.values()), stamp)

    def halt(self) -> None:
        if self._decisions is not None:
            self._decisions.push_sample([UNKNOWN_NAME])

    def close(self) -> None:
        self._decisions = self._evidence = self._layout = None
