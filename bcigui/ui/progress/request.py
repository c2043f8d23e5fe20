"""What another part of the window wants to see the progress of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bcigui.decoders.model import Model


@dataclass(frozen=True)
class ProgressRequest:
    """Without `runs`, it is of the subject who is being recorded; otherwise of the last's."""

    runs: Sequence[Path] = ()
    model: Model | None = None
    events: Mapping[str, str] | None = None
