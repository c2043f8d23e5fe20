"""The places that `bayes` listens to: at most 36, however wide the cap is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.storable import Storable
from bcigui.recordings.channels import find_channels, position

SENSORIMOTOR = (
    *("FC3", "FC1", "FCz", "FC2", "FC4"),
    *("C5", "C3", "C1", "Cz", "C2", "C4", "C6"),
    *("CP3", "CP1", "CPz", "CP2", "CP4"),
    *("P3", "Pz", "P4"),
)
MOTOR_SITES = (*SENSORIMOTOR, "FC5", "FC6", "CP5", "CP6")
WHOLE_HEAD = (*MOTOR_SITES, "F7", "F3", "Fz", "F4", "F8", "T7", "T8", "P7", "P8", "O1", "Oz", "O2")
ENOUGH_CHANNELS = 8
"""For their average to be a neutral reference."""
_ENOUGH_OF_THE_HEAD = 16
_COMPONENTS = 32


@dataclass(eq=False)
class Sites(Storable, kind="sites"):
    """Electrodes, groups of neighbours under the name of one, or principal components."""

    since: ClassVar[int] = 2
    names: tuple[str, ...]
    matrix: Floats
    """(inputs, sites)"""


def among(wanted: Sequence[str], available: Sequence[str]) -> list[str]:
    """Those available channels that are wanted, under any spelling."""
    columns = set(find_channels(wanted, available))
    return [name for column, name in enumerate(available) if column in columns]


def whole_head(inputs: Sequence[str]) -> list[str]:
    """The usual sites of a wide cap, or all of a small or unlabelled one."""
    usual = among(WHOLE_HEAD, inputs)
    return usual if len(usual) >= _ENOUGH_OF_THE_HEAD else list(inputs)


def make_sites(
    names: Sequence[str], matrix: Floats, covariance: Callable[[], Floats] | None = None
) -> Sites:
    """Of the channels that `matrix` gives. `covariance` is the inputs', for an unlabelled cap."""
    if len(names) <= len(WHOLE_HEAD):
        return Sites(tuple(names), matrix)
    places = [position(name) for name in names]
    if covariance is None or all(place is not None for place in places):
        return _pooled(np.array(places), matrix)
    among_channels = matrix.T @ covariance() @ matrix
    scale = (np.diag(among_channels) + 1e-30) ** -0.5  # or a noisy channel would be a component
    leading = np.linalg.eigh(among_channels * np.outer(scale, scale))[1][:, : -_COMPONENTS - 1 : -1]
    numbers = range(1, _COMPONENTS + 1)
    return Sites(tuple(f"Component {n}" for n in numbers), matrix * scale @ leading)


def _pooled(places: Floats, matrix: Floats) -> Sites:
    """Each channel joins its nearest site, or shares itself among those that are equally near."""
    nearness = (places @ np.array([position(name) for name in WHOLE_HEAD]).T).round(3)
    joins = (nearness == nearness.max(axis=1, keepdims=True)).astype(float)
    joins /= joins.sum(axis=1, keepdims=True)
    used = joins.sum(axis=0) >= 1
    names = tuple(name for name, is_used in zip(WHOLE_HEAD, used, strict=True) if is_used)
    return Sites(names, matrix @ (joins[:, used] / joins[:, used].sum(axis=0)))
