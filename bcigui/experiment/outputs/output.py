"""The seam for outputs."""

from abc import ABC, abstractmethod

from bcigui.common.plugins import Seam
from bcigui.decoders.model import Model
from bcigui.loop.decision import Decision


class Output(ABC):
    """Sends a live run's decisions on. It is called on the engine's thread, and must not wait."""

    exclusive = True
    """Whether a second bcigui is refused the same address."""
    warning = ""
    """Set in `announce`, it is shown to the operator."""

    def __init__(self, address: str) -> None:
        """`address` is what follows 'NAME://' in the operator's choice, or ''."""
        self.address = address

    def announce(self, model: Model) -> None:  # noqa: B027
        """The decisions that follow are this model's."""

    @abstractmethod
    def send(self, decision: Decision, stamp: float) -> None:
        """`stamp` is when the decision's last sample was measured, on LSL's clock."""

    @abstractmethod
    def halt(self) -> None:
        """Decisions stop here, and a robot must not go on following the last one."""

    def close(self) -> None:  # noqa: B027
        """After a last `halt`."""


OUTPUTS = Seam[type[Output]](
    "bcigui.outputs",
    "output",
    {"lsl": "bcigui.experiment.outputs.lsl_outlets:LslOutlets"},
    lambda part: isinstance(part, type) and issubclass(part, Output),
    "a subclass of bcigui.Output",
)
