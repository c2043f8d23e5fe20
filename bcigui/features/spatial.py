"""Spatial filters as matrices: filtered = samples @ matrix."""

from collections.abc import Sequence

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.recordings.channels import position

SPATIAL_FILTERS = ("car", "laplacian", "none")
_NEIGHBOURS = 4


def spatial_matrix(kind: str, inputs: Sequence[str], outputs: Sequence[str]) -> Floats:
    """The (inputs, outputs) matrix of a filter. Every output is also an input."""
    matrix = np.array([[source == output for output in outputs] for source in inputs], dtype=float)
    if kind not in SPATIAL_FILTERS:
        raise BciguiError(f"'{kind}' is no spatial filter. Choose {', '.join(SPATIAL_FILTERS)}.")
    if kind == "none":
        return matrix
    if len(inputs) < 3:
        raise BciguiError(
            f"A spatial filter needs at least 3 working channels, not {len(inputs)}. "
            "Choose no spatial filter."
        )
    if kind == "car":
        return matrix - 1 / len(inputs)
    return matrix - _neighbour_weights(inputs, outputs)


def repair_matrix(inputs: Sequence[str], bad: Sequence[int]) -> Floats:
    """Replaces each bad channel by its nearest good ones, or without positions by their mean."""
    matrix = np.eye(len(inputs))
    good = [number for number in range(len(inputs)) if number not in bad]
    for channel in bad:
        matrix[:, channel] = 0
        if good and position(inputs[channel]) is not None:
            names = [*(inputs[number] for number in good), inputs[channel]]
            matrix[good, channel] = _neighbour_weights(names, names[-1:])[:-1, 0]
        if good and not matrix[:, channel].any():
            matrix[good, channel] = 1 / len(good)
    return matrix


def _neighbour_weights(inputs: Sequence[str], outputs: Sequence[str]) -> Floats:
    """Hjorth's surface Laplacian: the nearest electrodes, weighted by 1 / distance."""
    if unplaced := [name for name in outputs if position(name) is None]:
        raise BciguiError(
            f"The surface Laplacian needs electrode positions, and none is known for "
            f"{listed(unplaced)}. Choose the common average, or channels with 10-20 names."
        )
    places = np.array([p if (p := position(name)) is not None else [np.inf] * 3 for name in inputs])
    weights = np.zeros((len(inputs), len(outputs)))
    for column, name in enumerate(outputs):
        distance = np.linalg.norm(places - places[inputs.index(name)], axis=1)
        distance[distance == 0] = np.inf
        # Rounding keeps mirror-image neighbours together, so the filter favours no side.
        reach = np.sort(distance.round(3))[min(_NEIGHBOURS, len(inputs) - 1) - 1]
        closeness = np.where(distance.round(3) <= reach, 1 / distance, 0.0)
        weights[:, column] = closeness / (closeness.sum() or 1.0)
    return weights
