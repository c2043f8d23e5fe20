"""The robot's range sensors: a fan of beams to steer by, and a sonar ring to brake by.

A thin beam can miss the end of a wall. Sonar cannot: each surface echoes from its nearest point.
This is plain Python because, for the few solids in range, numpy's overhead would dominate.
"""

import math
from typing import NamedTuple

from bcigui.control.arena import Arena, Solid

RANGE = 1.2  # metres from the robot's centre
BEAM_ANGLES = tuple(math.radians(degrees) for degrees in range(-75, 76, 25))  # right to left
_BEAMS = tuple((math.cos(angle), math.sin(angle)) for angle in BEAM_ANGLES)
_CELL = 0.25


class Echo(NamedTuple):
    """The nearest point of one wall or obstacle, as seen from the robot."""

    distance: float  # from the robot's centre
    ahead: float  # cosine of the bearing
    left: float  # its sine


class Reading(NamedTuple):
    """All that the robot knows of its surroundings at one moment, in metres."""

    beams: list[float]  # the free length along each of BEAM_ANGLES, at most RANGE
    echoes: list[Echo]


class RangeSensors:
    """Measures an arena from any place in it."""

    def __init__(self, arena: Arena) -> None:
        self._solids = arena.solids
        self._near_cell: dict[tuple[int, int], list[Solid]] = {}

    def read(self, x: float, y: float, heading: float) -> Reading:
        cos, sin = math.cos(heading), math.sin(heading)
        directions = [(cos * c - sin * s, sin * c + cos * s) for c, s in _BEAMS]
        beams = [RANGE] * len(directions)
        echoes = []
        for solid in self._near(x, y):
            dx, dy = solid.offset(x, y)
            span = math.hypot(dx, dy)
            if 0.0 < span < RANGE + solid.radius:
                ahead, left = (dx * cos + dy * sin) / span, (dy * cos - dx * sin) / span
                echoes.append(Echo(span - solid.radius, ahead, left))
                shorten = _shorten_at_wall if solid.length else _shorten_at_circle
                shorten(beams, directions, solid, solid.x - x, solid.y - y)
        return Reading(beams, echoes)

    def _near(self, x: float, y: float) -> list[Solid]:
        """The solids that may be in range, remembered for each cell of a grid."""
        cell = round(x / _CELL), round(y / _CELL)
        if cell not in self._near_cell:
            x, y = cell[0] * _CELL, cell[1] * _CELL
            self._near_cell[cell] = [s for s in self._solids if s.distance(x, y) < RANGE + _CELL]
        return self._near_cell[cell]


def _shorten_at_wall(
    beams: list[float], directions: list[tuple[float, float]], wall: Solid, dx: float, dy: float
) -> None:
    """Cuts, in place, each beam that hits the wall. It starts at (dx, dy) from the robot."""
    along_x, along_y = wall.along_x, wall.along_y
    across = dx * along_y - dy * along_x
    for index, (cos, sin) in enumerate(directions):
        slant = cos * along_y - sin * along_x
        if slant * across > 0.0:
            length = across / slant
            if length < beams[index] and 0.0 <= (dx * sin - dy * cos) / slant <= wall.length:
                beams[index] = length


def _shorten_at_circle(
    beams: list[float], directions: list[tuple[float, float]], circle: Solid, dx: float, dy: float
) -> None:
    """Cuts, in place, each beam that hits the circle. Its centre is at (dx, dy) from the robot."""
    tangent_squared = dx * dx + dy * dy - circle.radius**2
    for index, (cos, sin) in enumerate(directions):
        along = dx * cos + dy * sin
        if along > 0.0 and along * along > tangent_squared > 0.0:
            beams[index] = min(beams[index], along - math.sqrt(along * along - tangent_squared))
