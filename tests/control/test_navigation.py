import math
from itertools import pairwise

import numpy as np
import pytest

from bcigui.control.arena import Arena
from bcigui.control.navigation import point_along, roadmap


def test_an_open_way_is_straight(hall: Arena) -> None:
    assert roadmap(hall, 0.5).path(11, 9, 0) == [(11, 9), (8, 5)]


def test_the_way_round_an_obstacle_is_two_tangents_and_an_arc(hall: Arena) -> None:
    exact = 2 * math.sqrt(3**2 - 1.5**2) + 1.5 * math.pi / 3
    assert exact <= roadmap(hall, 0.5).distance(2, 30, 1) <= 1.02 * exact


def test_the_way_past_a_wall_is_round_its_end(hall: Arena) -> None:
    assert roadmap(hall, 0.01).distance(2, 5, 0) == pytest.approx(2 * math.hypot(3, 3), abs=0.03)


@pytest.mark.parametrize("clearance", [0.22, 0.6])
def test_paths_keep_their_clearance_from_anywhere(flat: Arena, clearance: float) -> None:
    places = np.random.default_rng(0).uniform(0, (flat.width, flat.height), (80, 2))
    for index, (x, y) in enumerate(places.tolist()):
        if flat.clearance(x, y) < 0.22:
            continue
        target = index % len(flat.targets)
        path = roadmap(flat, clearance).path(x, y, target)
        assert path[-1] == flat.targets[target]
        least = min(flat.clearance(*p) for a, b in pairwise(path) for p in np.linspace(a, b, 25))
        assert least > min(clearance, flat.clearance(x, y)) - 1e-4


def test_point_along_follows_corners_and_stops_at_the_end() -> None:
    path = [(0.0, 0.0), (0.0, 0.0), (1.0, 0.0), (1.0, 2.0)]
    assert point_along(path, 1.5) == (1.0, 0.5)
    assert point_along(path, 9.0) == (1.0, 2.0)
