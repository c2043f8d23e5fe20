"""The scalp seen from above, nose up, and values spread over it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.channels import position

_GRID = 64


def flat_places(names: Sequence[str]) -> dict[int, tuple[float, float]]:
    """For each channel that has a position: where it lies, with the head's outline at radius 1."""
    places = {}
    for number, name in enumerate(names):
        if (place := position(name)) is not None:
            x, y, z = place
            stretch = min(np.arccos(np.clip(z, -1, 1)) / (np.pi / 2), 1.0) / (np.hypot(x, y) or 1)
            places[number] = (float(x * stretch), float(y * stretch))
    # Most caps end above the ears, and would leave the rim of the head empty.
    widest = max([0.8, *(float(np.hypot(*place)) for place in places.values())]) / 0.92
    return {number: (x / widest, y / widest) for number, (x, y) in places.items()}


def spread(places: Sequence[tuple[float, float]], values: Floats) -> Floats:
    """A square image from -1 to 1, top row first, by inverse distance. It never overshoots."""
    return _weights(tuple(places)) @ values


@lru_cache(2)
def _weights(places: tuple[tuple[float, float], ...]) -> Floats:
    line = np.linspace(-1, 1, _GRID)
    x, y = np.array(places).T
    squares = (line[None, :, None] - x) ** 2 + (line[::-1, None, None] - y) ** 2
    weights = 1 / (squares + 0.02) ** 2.5
    return weights / weights.sum(axis=2, keepdims=True)
