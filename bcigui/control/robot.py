"""A differential-drive robot with a behaviour-based controller (Millán 2004, Galán 2007).

The driver only says where to go in general. The robot smooths the turns, veers from what is near,
turns out of dead ends and brakes. It knows the arena through its sensors alone, and no target.
"""

import math

from bcigui.control.arena import Arena
from bcigui.control.sensors import RangeSensors

RADIUS = 0.22  # m
TOP_SPEED = 0.5  # m/s
TURNING_SPEED = 0.27  # m/s; slower, so that a late command costs less ground
TURN_RATE = math.radians(32)  # per second
SAFETY_GAP = 0.08  # m that the brake always leaves

_SMOOTHING = 0.25  # s, time constant of speed and turn rate
_BRAKING_TIME = 0.6  # s: the robot never closes on anything faster than gap / this
_VEER_GAP = 0.6  # m at which veering begins
_VEER_RATE = math.radians(60)
_BLOCKED_SPEED = 0.12  # m/s allowed by the brake, under which the way counts as blocked
_FREE_SPEED = 0.4  # and over which it is open again


class Robot:
    """Its place in metres, its heading in radians, and what its sensors read there."""

    def __init__(self, arena: Arena) -> None:
        self.x, self.y, self.heading = arena.start
        self.speed = 0.0
        self.turn_rate = 0.0
        self._sensors = RangeSensors(arena)
        self.reading = self._sensors.read(self.x, self.y, self.heading)
        self._escape_side = 0

    def halt(self) -> None:
        """Stops at once, without the smoothing that `step` has."""
        self.speed = self.turn_rate = 0.0
        self._escape_side = 0

    def step(self, seconds: float, forward: bool, turn: int) -> None:
        """Advance; `turn` is 1 for left, -1 for right and 0 for neither."""
        if not (forward or turn or self.speed or self.turn_rate):
            return
        safe_speed = self._safe_speed(seconds)
        speed, turn_rate = 0.0, turn * TURN_RATE
        if forward:
            speed = TURNING_SPEED if turn else TOP_SPEED
            turn_rate = self._steer(turn, safe_speed)

        blend = 1.0 - math.exp(-seconds / _SMOOTHING)
        self.speed = min(self.speed + blend * (speed - self.speed), safe_speed)
        self.turn_rate += blend * (turn_rate - self.turn_rate)
        # Move before turning: the safe speed holds for the heading at which it was sensed.
        self.x += self.speed * seconds * math.cos(self.heading)
        self.y += self.speed * seconds * math.sin(self.heading)
        self.heading = math.remainder(self.heading + self.turn_rate * seconds, math.tau)
        self.reading = self._sensors.read(self.x, self.y, self.heading)

    def _safe_speed(self, seconds: float) -> float:
        """The brake, which overrides everything else.

        Every solid is convex, so it lies wholly behind the line that touches its nearest point.
        A step that stops short of each such line cannot hit anything.
        """
        time = max(_BRAKING_TIME, seconds)
        speed = TOP_SPEED
        for distance, ahead, _ in self.reading.echoes:
            if ahead > 0.0:
                speed = min(speed, (distance - RADIUS - SAFETY_GAP) / (ahead * time))
        return max(speed, 0.0)

    def _steer(self, turn: int, safe_speed: float) -> float:
        """Choose among the behaviours: leave a dead end, or obey while veering."""
        if safe_speed > _FREE_SPEED:
            self._escape_side = 0
        elif safe_speed < _BLOCKED_SPEED or self._escape_side:
            # Keep to one side until free, or a corner or a wavering driver would trap it.
            self._escape_side = self._escape_side or turn or self._open_side()
            return self._escape_side * _VEER_RATE
        veer = self._veer()
        if veer * turn < 0.0:  # the driver may be aiming for a door beyond the nearest wall
            veer *= 0.3
        return max(-_VEER_RATE, min(_VEER_RATE, turn * TURN_RATE + veer))

    def _veer(self) -> float:
        """Turn from what is near and ahead. The two posts of a door centre the robot."""
        push = 0.0
        for distance, ahead, left in self.reading.echoes:
            nearness = 1.0 - (distance - RADIUS) / _VEER_GAP
            if ahead > 0.0 and nearness > 0.0:
                push -= math.copysign(nearness * ahead, left)
        return 2.0 * _VEER_RATE * push

    def _open_side(self) -> int:
        """1 if the beams find more room on the left, and -1 if on the right."""
        beams = self.reading.beams
        half = len(beams) // 2
        return 1 if sum(beams[-half:]) >= sum(beams[:half]) else -1
