"""What the operator chooses for a training. None leaves a choice to bcigui."""

from dataclasses import dataclass, field
from typing import Any, Self

from bcigui.common.errors import BciguiError
from bcigui.common.storable import OPTIONAL, Storable
from bcigui.features.layout import DEFAULT_BAND

DEFAULT_FALSE_POSITIVE_LIMIT = 0.1
DEFAULT_DECODER = "bayes"


@dataclass(eq=False)
class TrainingSettings(Storable, kind="settings"):
    """Stored in the model, so that it can be trained again."""

    channels: tuple[str, ...] | None = None
    spatial_filter: str | None = None
    band: tuple[float, float] = DEFAULT_BAND
    exclude: tuple[str, ...] = ()
    """Channels to keep out of everything, the spatial filter included."""
    threshold: int | None = None
    """The percentile of the transition index at which the heuristic rules see a transition."""
    online_step: bool = True
    """Whether `competition` rules out the task before a transition."""
    rest_gate: bool = False
    false_positive_limit: float = DEFAULT_FALSE_POSITIVE_LIMIT
    """The share of rest that may give a command, for the rest gate and `hierarchical`."""
    whole_trials: bool = False
    """Whether `hierarchical` decides on a trial's whole length, and is scored once a trial."""
    sensorimotor_only: bool | None = field(default=None, metadata=OPTIONAL)
    """Whether all channels but those over the motor cortex are kept out."""

    @classmethod
    def of_options(cls, **options: Any) -> Self:
        """From a command, a study's file or the API, in which None is an option not given."""
        given = {name: value for name, value in options.items() if value is not None}
        given.setdefault("rest_gate", "false_positive_limit" in given)  # or a limit does nothing
        given["sensorimotor_only"] = given.get("sensorimotor_only") or None  # as in older files
        if "band" in given:
            given["band"] = tuple(map(float, given["band"]))
        for name in given.keys() & {"channels", "exclude"}:
            given[name] = tuple(given[name])
        return cls(**given)

    def __post_init__(self) -> None:
        if not 0 < self.false_positive_limit < 1:
            raise BciguiError(
                f"The false-positive limit is {self.false_positive_limit:g}. "
                "Give a share between 0 and 1, such as 0.1 for 10 %."
            )
        if self.threshold is not None and self.threshold not in range(1, 100):
            raise BciguiError(f"The threshold is {self.threshold}. Give a percentile from 1 to 99.")
