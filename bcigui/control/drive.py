"""A drive: decisions become motion, targets come one at a time, and the score is kept."""

import math
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats, Tail
from bcigui.control.arena import Arena, Point
from bcigui.control.commands import Command
from bcigui.control.navigation import point_along, roadmap
from bcigui.control.robot import RADIUS, Robot
from bcigui.control.sensors import BEAM_ANGLES

TURN_SECONDS = 0.75  # a turn lasts this long without renewal
SILENCE_SECONDS = 1.0  # without any decision for this long, the robot stops

_TURNS: dict[Command | None, int] = {Command.LEFT: 1, Command.RIGHT: -1}
_TRAIL_STEPS = 60 * 16
_FAR = 4.0  # m between one target and the next, which mostly means another room

# How a sensible driver aims.
_BERTH = 0.6  # m kept from walls
_LOOK_AHEAD = 1.5  # m along the path
_LEAD_SECONDS = 1.0  # a BCI's commands come about this late
_DEAD_BAND = math.radians(22)


@dataclass(frozen=True, eq=False)
class DriveView:
    """A snapshot that later steps leave untouched. Metres, seconds and radians."""

    arena: Arena
    x: float
    y: float
    heading: float
    radius: float
    speed: float
    sensors: Floats  # (beams, 2), where each beam ends
    trail: Floats  # (steps, 2), oldest first
    target: Point
    command: Command | None
    targets_reached: int
    collisions: int
    seconds_on_target: float
    mean_time_to_target: float | None
    path_efficiency: float | None  # shortest / driven, summed over the targets reached


class Drive:
    """The robot, its current command and target, and the score.

    The same seed and the same calls give the same drive.

    With `cruise`, for drivers who have no forward command, a turn also sets the robot going.
    """

    def __init__(self, arena: Arena, seed: int = 0, cruise: bool = False) -> None:
        self.arena = arena
        self.cruise = cruise
        self._robot = Robot(arena)
        self._random = np.random.default_rng(seed)
        self._trail = Tail(_TRAIL_STEPS, (2,))
        self._trail.append(np.array([arena.start[:2]]))

        self._command: Command | None = None
        self._forward = False
        self._command_age = self._silence = 0.0

        self._collisions = 0
        self._touching = False
        self._known_free = 0.0
        self._reached = 0
        self._total_seconds = self._total_shortest = self._total_driven = 0.0
        self._begin_leg(previous=None)

    @property
    def place(self) -> Point:
        return self._robot.x, self._robot.y

    def decide(self, command: Command | None) -> None:
        """Take one decision. None, for unknown, only shows that decisions are still coming."""
        self._silence = 0.0
        if command is None or command == Command.NONE:
            return
        if command == Command.STOP:
            self.halt()
        elif command == Command.FORWARD or self.cruise:
            self._forward = True
        self._command, self._command_age = command, 0.0

    def halt(self) -> None:
        self._command, self._forward = None, False
        self._robot.halt()

    def step(self, seconds: float) -> None:
        """Lets time pass. A turn ends unless renewed, and without decisions the robot stops."""
        if self._silence >= SILENCE_SECONDS:
            self.halt()
        elif self._command in _TURNS and self._command_age >= TURN_SECONDS:
            self._command = Command.FORWARD if self._forward else None
        self._silence += seconds
        self._command_age += seconds

        robot = self._robot
        robot.step(seconds, self._forward, _TURNS.get(self._command, 0))
        self._trail.append(np.array([(robot.x, robot.y)]))
        self._leg_seconds += seconds
        self._leg_driven += robot.speed * seconds
        self._count_collision(robot.speed * seconds)
        if math.dist((robot.x, robot.y), self.arena.targets[self._target]) <= self._reach:
            self._finish_leg()

    def wanted_command(self) -> Command:
        """What a driver who watches the screen, and knows that commands come late, wants now."""
        robot = self._robot
        path = roadmap(self.arena, _BERTH).path(robot.x, robot.y, self._target)
        # Look less far when close to something, or the aim would cut through a door post.
        room = self.arena.clearance(robot.x, robot.y)
        aim_x, aim_y = point_along(path, min(_LOOK_AHEAD, 2.0 * room))
        bearing = math.atan2(aim_y - robot.y, aim_x - robot.x)
        error = math.remainder(bearing - robot.heading, math.tau)
        error = math.remainder(error - robot.turn_rate * _LEAD_SECONDS, math.tau)
        if abs(error) < _DEAD_BAND and not self.cruise:
            return Command.FORWARD
        return Command.LEFT if error > 0 else Command.RIGHT

    def view(self) -> DriveView:
        robot = self._robot
        ends = [
            (robot.x + length * math.cos(angle), robot.y + length * math.sin(angle))
            for length, angle in zip(
                robot.reading.beams, [robot.heading + a for a in BEAM_ANGLES], strict=True
            )
        ]
        trail = self._trail.view()
        trail.flags.writeable = False
        efficiency = self._total_shortest / self._total_driven if self._total_driven else 1.0
        return DriveView(
            arena=self.arena,
            x=robot.x,
            y=robot.y,
            heading=robot.heading,
            radius=RADIUS,
            speed=robot.speed,
            sensors=np.array(ends),
            trail=trail,
            target=self.arena.targets[self._target],
            command=self._command,
            targets_reached=self._reached,
            collisions=self._collisions,
            seconds_on_target=self._leg_seconds,
            mean_time_to_target=self._total_seconds / self._reached if self._reached else None,
            path_efficiency=min(efficiency, 1.0) if self._reached else None,
        )

    @property
    def _reach(self) -> float:
        """A target is reached when the robot's body touches it."""
        return self.arena.target_radius + RADIUS

    def _count_collision(self, moved: float) -> None:
        """Count from the floor plan, not from the sensors, so that a fault in them would show."""
        self._known_free -= moved
        if self._known_free <= 0.0:
            self._known_free = self.arena.clearance(self._robot.x, self._robot.y) - RADIUS
            touching = self._known_free <= 0.0
            self._collisions += touching and not self._touching
            self._touching = touching

    def _finish_leg(self) -> None:
        self._reached += 1
        self._total_seconds += self._leg_seconds
        self._total_shortest += self._leg_shortest
        self._total_driven += self._leg_driven
        self._begin_leg(previous=self._target)

    def _begin_leg(self, previous: int | None) -> None:
        # Chosen from the last target, not from the robot, so that a seed gives every driver the
        # same course.
        targets = self.arena.targets
        origin = self.arena.start[:2] if previous is None else targets[previous]
        paths = roadmap(self.arena, RADIUS)
        others = [index for index in range(len(targets)) if index != previous]
        far = [index for index in others if paths.distance(*origin, index) >= _FAR]
        self._target: int = int(self._random.choice(far or others))
        distance = paths.distance(self._robot.x, self._robot.y, self._target)
        self._leg_shortest = max(distance - self._reach, 0.0)
        self._leg_seconds = self._leg_driven = 0.0
