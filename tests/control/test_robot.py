import math
import random
from dataclasses import replace

import pytest

from bcigui.control.arena import Arena
from bcigui.control.robot import RADIUS, SAFETY_GAP, TURN_RATE, Robot
from bcigui.control.sensors import BEAM_ANGLES, RANGE, RangeSensors

STEP = 1 / 16


def test_beams_measure_walls_and_obstacles(hall: Arena) -> None:
    sensors = RangeSensors(hall)
    expected = [min(RANGE, 0.6 / math.cos(angle)) for angle in BEAM_ANGLES]
    assert sensors.read(4.4, 5, 0).beams == pytest.approx(expected)
    assert sensors.read(4.4, 5, math.pi).beams == [RANGE] * len(BEAM_ANGLES)
    assert min(sensors.read(5, 28.5, math.pi / 2).beams) == pytest.approx(0.5)


def test_sonar_hears_the_end_of_a_wall_that_the_beams_miss(hall: Arena) -> None:
    reading = RangeSensors(hall).read(5, 8.5, 0.1 - math.pi / 2)
    assert min(reading.beams) == RANGE
    assert reading.echoes == [pytest.approx((0.5, math.cos(0.1), -math.sin(0.1)))]


def test_turns_begin_smoothly(hall: Arena) -> None:
    robot = Robot(hall)
    robot.step(STEP, forward=True, turn=1)
    assert 0 < robot.turn_rate < TURN_RATE / 3


@pytest.mark.parametrize("seed", range(6))
def test_no_commands_bring_it_into_contact(flat: Arena, seed: int) -> None:
    draw, robot = random.Random(seed), Robot(flat)
    least = math.inf
    for _ in range(100):
        forward, turn = draw.random() < 0.9, draw.choice([-1, 0, 1])
        for _ in range(draw.choice([1, 4, 16, 120])):
            robot.step(STEP, forward, turn)
            least = min(least, flat.clearance(robot.x, robot.y) - RADIUS)
    assert SAFETY_GAP - 1e-9 <= least < 2 * SAFETY_GAP


@pytest.mark.parametrize("waver", [0, 1])
@pytest.mark.parametrize(
    "start",
    [(1, 1, -0.75 * math.pi), (1, 20, math.pi), (5, 9, -math.pi / 2), (3, 30, 0)],
    ids=["corner", "wall", "end of a wall", "obstacle"],
)
def test_it_gets_away_when_driven_straight_at(
    hall: Arena, start: tuple[float, float, float], waver: int
) -> None:
    robot = Robot(replace(hall, start=start))
    for step in range(25 * 16):
        robot.step(STEP, forward=True, turn=waver * (-1) ** (step // 4))
        assert hall.clearance(robot.x, robot.y) > RADIUS
    assert math.dist((robot.x, robot.y), start[:2]) > 2.5


def test_it_leaves_a_narrow_dead_end(hall: Arena) -> None:
    wedge = ((20, 21, 24, 20), (20, 19, 24, 20))
    robot = Robot(replace(hall, walls=hall.walls + wedge))
    for _ in range(30 * 16):
        robot.step(STEP, forward=True, turn=0)
    assert robot.x < 19
