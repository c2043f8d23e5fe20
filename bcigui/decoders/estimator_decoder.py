"""What a plug-in says about its classifier. Nothing slow is imported here."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal, get_args

from bcigui.common.errors import BciguiError

InputKind = Literal["covariances", "spectra", "windows"]


@dataclass(frozen=True, eq=False)
class EstimatorDecoder:
    """A classifier that is yet to be made, and what it takes. An entry point gives it a name."""

    make: Callable[[], Any]
    input: InputKind
    description: str


def estimator_decoder(
    estimator: Any, input: InputKind = "covariances", *, description: str = ""
) -> EstimatorDecoder:
    """Make a decoder of a classifier, for an entry point in the group `bcigui.decoders` to name.

    `estimator` is the classifier's class, a function without arguments that makes one, or an
    unfitted one. It needs `fit`, and `predict_proba`, `decision_function` or `predict`. Each of
    its examples is one second of spatially filtered EEG, within the model's band:

    - "covariances": (examples, channels, channels) in µV², positive definite;
    - "spectra": (examples, channels × frequencies), the natural logarithm of µV²/Hz;
    - "windows": (examples, channels, samples) in µV.

    `description` is shown beside its name in the window.
    """
    if input not in get_args(InputKind):
        raise BciguiError(
            f"{input!r} is no input for a classifier. Choose {', '.join(get_args(InputKind))}."
        )
    is_instance = hasattr(estimator, "fit") and not isinstance(estimator, type)
    if not (is_instance or callable(estimator)):
        raise BciguiError(
            f"{estimator!r} is no classifier. Give its class, or a function that makes one."
        )
    title = getattr(type(estimator) if is_instance else estimator, "__name__", "")
    title = title if hasattr(estimator, "fit") else "A classifier"
    return EstimatorDecoder(
        # A copy even of what a function gives, as that may be the same object each time.
        lambda: deepcopy(estimator if is_instance else estimator()),
        input,
        description or f"{title} on {input}, with the Bayesian filter. From a plug-in.",
    )
