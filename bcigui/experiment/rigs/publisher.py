"""Decisions and evidence as LSL streams, for a game or a real robot to follow."""

from collections.abc import Callable
from typing import Any

from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.recordings.run_log import DECISION_STREAM, EVIDENCE_STREAM
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.trials import UNKNOWN_NAME
from bcigui.sources.lsl.outlets import open_outlet, own_source_id


class Publisher:
    """The streams stay up through a swap of models, unless the tasks change."""

    def __init__(self, amplifier: str) -> None:
        self._amplifier = amplifier
        self._decisions: Any = None
        self._evidence: Any = None
        self._layout: object = None

    def announce(self, model: Model) -> None:
        self._names = model.label_names
        if self._decisions is None:
            header = make_header(DECISION_STREAM, "Decisions", ["label"])
            self._decisions = open_outlet(header, own_source_id(DECISION_STREAM, self._amplifier))
        if self._layout != (layout := (model.tasks, model.decisions_per_second)):
            header = make_header(EVIDENCE_STREAM, "Evidence", *layout, "float32")
            # The tasks are in the id, so that no client recovers onto channels of another meaning.
            source_id = own_source_id(EVIDENCE_STREAM, f"{self._amplifier} {','.join(model.tasks)}")
            self._evidence, self._layout = open_outlet(header, source_id), layout

    def send(self, decisions: Decoded, stamp_of: Callable[[float], float]) -> None:
        for time, label, belief in zip(
            decisions.time, decisions.label, decisions.belief, strict=True
        ):
            self._decisions.push_sample([self._names[label]], stamp_of(time))
            self._evidence.push_sample(belief.tolist(), stamp_of(time))

    def halt(self, stamp: float) -> None:
        """Decisions stop here, and a robot must not go on following the last one."""
        if self._decisions is not None:
            self._decisions.push_sample([UNKNOWN_NAME], stamp)

    def close(self) -> None:
        self._decisions = self._evidence = self._layout = None
