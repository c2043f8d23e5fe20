"""The floor plan that the robot drives in."""

import math
import tomllib
from dataclasses import dataclass
from functools import cached_property

from bcigui.common.errors import BciguiError
from bcigui.common.files import resource_path

VERSION = 1

Point = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Solid:
    """Everything within `radius` of a segment: a wall has no radius, an obstacle no length."""

    x: float
    y: float
    along_x: float
    along_y: float
    length: float
    radius: float

    def offset(self, x: float, y: float) -> Point:
        """The vector from a point to the nearest point of the segment."""
        dx, dy = self.x - x, self.y - y
        along = -dx * self.along_x - dy * self.along_y
        if along <= 0.0:
            return dx, dy
        if along > self.length:
            along = self.length
        return dx + along * self.along_x, dy + along * self.along_y

    def distance(self, x: float, y: float) -> float:
        return math.hypot(*self.offset(x, y)) - self.radius


@dataclass(frozen=True)
class Arena:
    """Walls, round obstacles and the places where targets appear.

    Lengths are in metres; headings in radians, counter-clockwise from +x.
    """

    name: str
    width: float
    height: float
    walls: tuple[tuple[float, float, float, float], ...]  # x1, y1, x2, y2; the outer ones too
    obstacles: tuple[tuple[float, float, float], ...]  # x, y, radius
    targets: tuple[Point, ...]
    target_radius: float
    start: tuple[float, float, float]  # x, y, heading
    rooms: tuple[tuple[str, float, float], ...]  # a name, and where to write it

    @cached_property
    def solids(self) -> tuple[Solid, ...]:
        """Obstacles and walls in the one form that sensors and paths work with."""
        solids = [Solid(x, y, 1.0, 0.0, 0.0, radius) for x, y, radius in self.obstacles]
        for x1, y1, x2, y2 in self.walls:
            length = math.hypot(x2 - x1, y2 - y1)
            solids.append(Solid(x1, y1, (x2 - x1) / length, (y2 - y1) / length, length, 0.0))
        return tuple(solids)

    def clearance(self, x: float, y: float) -> float:
        """The distance to the nearest wall or obstacle; negative inside an obstacle."""
        return min(solid.distance(x, y) for solid in self.solids)


def load_arena(name: str = "flat") -> Arena:
    """One of the shipped floor plans, by the name of its file."""
    folder = resource_path("arenas")
    names = sorted(path.stem for path in folder.glob("*.toml"))
    if name not in names:
        raise BciguiError(f"There is no arena called {name!r}. Choose from: {', '.join(names)}.")
    path = folder / f"{name}.toml"
    try:
        return _parse(name, path.read_text(encoding="utf-8"))
    except (OSError, KeyError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise BciguiError(
            f"{path} is not a usable arena: {cause}. Correct it, or install bcigui again."
        ) from error


def _parse(name: str, text: str) -> Arena:
    plan = tomllib.loads(text)
    if plan["version"] != VERSION:
        raise ValueError(f"it has version {plan['version']}, and only {VERSION} can be read")
    width, height = float(plan["width"]), float(plan["height"])
    outer = [
        (0, 0, width, 0),
        (width, 0, width, height),
        (width, height, 0, height),
        (0, height, 0, 0),
    ]
    start_x, start_y, heading = map(float, plan["start"])
    arena = Arena(
        name=name,
        width=width,
        height=height,
        walls=tuple(
            (float(x1), float(y1), float(x2), float(y2)) for x1, y1, x2, y2 in outer + plan["walls"]
        ),
        obstacles=tuple((float(x), float(y), float(r)) for x, y, r in plan["obstacles"]),
        targets=tuple((float(x), float(y)) for x, y in plan["targets"]),
        target_radius=float(plan["target_radius"]),
        start=(start_x, start_y, heading),
        rooms=tuple((str(label), float(x), float(y)) for label, x, y in plan["rooms"]),
    )
    if any(wall[:2] == wall[2:] for wall in arena.walls):
        raise ValueError("a wall has no length")
    if len(set(arena.targets)) < 2:
        raise ValueError("it needs two targets or more")
    for x, y in (*arena.targets, (start_x, start_y)):
        if not (0 < x < width and 0 < y < height and arena.clearance(x, y) > arena.target_radius):
            raise ValueError(f"({x}, {y}) is not on free floor")
    return arena
