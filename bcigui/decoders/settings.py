"""What the operator chooses for a training. None leaves a choice to bcigui."""

from dataclasses import dataclass

from bcigui.common.errors import BciguiError
from bcigui.common.storable import Storable
from bcigui.features.layout import DEFAULT_BAND

DEFAULT_DECODER = "bayes"


@dataclass(eq=False)
class TrainingSettings(Storable, kind="settings"):
    channels: tuple[str, ...] | None = None
    spatial_filter: str | None = None
    band: tuple[float, float] = DEFAULT_BAND
    exclude: tuple[str, ...] = ()
    """Channels to keep out of everything, the spatial filter included."""
    threshold: int | None = None
    """The percentile of the transition index at which the heuristic rules see a transition."""
    online_step: bool = True
    """Whether `competition` rules out the task before a transition."""

    def __post_init__(self) -> None:
        if self.threshold is not None and self.threshold not in range(1, 100):
            raise BciguiError(f"The threshold is {self.threshold}. Give a percentile from 1 to 99.")
