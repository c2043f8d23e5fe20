import math
import random
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby, islice, repeat

import numpy as np
import pytest

from bcigui.control.arena import Arena
from bcigui.control.commands import Command
from bcigui.control.drive import Drive, DriveView
from bcigui.control.robot import TOP_SPEED
from bcigui.control.sensors import RangeSensors, Reading

MOVES = [Command.LEFT, Command.RIGHT, Command.FORWARD]
Decisions = Iterator[Command | None]


def play(drive: Drive, decisions: Decisions, seconds: float, rate: int = 4) -> DriveView:
    for command in islice(decisions, round(seconds * rate)):
        drive.decide(command)
        for _ in range(16 // rate):
            drive.step(1 / 16)
    return drive.view()


def keyboard(drive: Drive, draw: random.Random | None = None) -> Decisions:
    while True:
        yield drive.wanted_command()


def bci(drive: Drive, draw: random.Random) -> Decisions:
    """Late by 0.75 to 1.5 s, slow to change its mind, and wrong or unknown a fifth of the time."""
    pending: deque[Command | None] = deque([None] * draw.randint(3, 6))
    intention, held, burst = None, 4, 0
    while True:
        if held >= 4 and (wanted := drive.wanted_command()) != intention:
            intention, held = wanted, 0
        held += 1
        pending.append(intention)
        command = pending.popleft()
        if burst <= 0 and draw.random() < 0.06:
            moves = MOVES[:2] if drive.cruise else MOVES
            burst, mistake = 4, draw.choice([None, *(m for m in moves if m != command)])
        yield mistake if burst > 0 else command
        burst -= 1


def redrawn(drive: Drive, draw: random.Random) -> Decisions:
    while True:
        yield draw.choice(MOVES)


def held(drive: Drive, draw: random.Random) -> Decisions:
    while True:
        yield from repeat(draw.choice(MOVES), draw.randint(4, 8))


def targets(
    arena: Arena,
    driver: Callable[[Drive, random.Random], Decisions],
    seeds: int,
    cruise: bool = False,
) -> list[int]:
    """How many targets each seed reaches in 300 s."""
    drives = [Drive(arena, seed, cruise) for seed in range(seeds)]
    views = [play(d, driver(d, random.Random(seed)), 300) for seed, d in enumerate(drives)]
    assert not any(view.collisions for view in views)
    return [view.targets_reached for view in views]


def test_a_late_noisy_driver_far_outdoes_chance(flat: Arena) -> None:
    reached = sum(targets(flat, bci, 10))
    assert 25 <= 10 * 300 / reached <= 40
    for driver in (redrawn, held):
        assert reached >= 5 * sum(targets(flat, driver, 10))


def test_the_robot_does_not_seek_targets(flat: Arena) -> None:
    drives = [Drive(replace(flat, targets=flat.targets[i : i + 2])) for i in (0, 4)]
    first, second = (play(drive, repeat(Command.FORWARD), 60) for drive in drives)
    assert first.target != second.target
    assert np.array_equal(first.trail, second.trail)


def test_two_tasks_are_enough_when_cruising(flat: Arena) -> None:
    assert min(targets(flat, bci, 2, cruise=True)) >= 5


def test_prompt_commands_do_better_still(flat: Arena) -> None:
    assert min(targets(flat, keyboard, 1)) >= 12


def test_the_driver_aims_round_a_door_post_and_not_through_it(flat: Arena) -> None:
    drive = Drive(replace(flat, start=(8.7, 4.1, -math.pi / 2), targets=((6.6, 4.7), (9.5, 4.5))))
    drive.decide(Command.FORWARD)
    assert play(drive, keyboard(drive), 15).targets_reached == 1


@pytest.mark.parametrize(("command", "sign"), [(Command.LEFT, 1), (Command.RIGHT, -1)])
@pytest.mark.parametrize("nothing", [None, Command.NONE])
def test_a_stopped_robot_turns_on_the_spot_until_the_turn_expires(
    hall: Arena, command: Command, sign: int, nothing: Command | None
) -> None:
    drive = Drive(hall)
    play(drive, repeat(command), 0.25)
    assert play(drive, repeat(nothing), 0.5).command == command
    assert play(drive, repeat(nothing), 0.25).command is None
    view = play(drive, repeat(nothing), 5)
    assert (view.x, view.y) == hall.start[:2]
    assert math.degrees(view.heading) == pytest.approx(24 * sign, abs=1)


@pytest.mark.parametrize("rate", [2, 4])
@pytest.mark.parametrize(("cruise", "command"), [(False, Command.FORWARD), (True, Command.LEFT)])
def test_motion_outlasts_unknown_but_not_stop(
    hall: Arena, cruise: bool, command: Command, rate: int
) -> None:
    drive = Drive(hall)
    drive.cruise = cruise
    assert play(drive, repeat(None), 2, rate).speed == 0
    play(drive, repeat(command), 1, rate)
    view = play(drive, repeat(None), 5, rate)
    assert (view.command, view.speed) == (Command.FORWARD, pytest.approx(TOP_SPEED))
    drive.decide(Command.STOP)
    after = play(drive, repeat(None), 2, rate)
    assert (after.x, after.y, after.command) == (view.x, view.y, Command.STOP)


def test_it_stops_a_second_after_the_last_decision(hall: Arena) -> None:
    drive = Drive(hall)
    drive.decide(Command.FORWARD)
    for _ in range(16):
        drive.step(1 / 16)
    assert drive.view().speed > 0
    drive.step(1 / 16)
    assert (drive.view().speed, drive.view().command) == (0, None)
    assert play(drive, repeat(None), 1).speed == 0


def test_halt_is_immediate(hall: Arena) -> None:
    drive = Drive(hall, cruise=True)
    before = play(drive, repeat(Command.LEFT), 2)
    drive.halt()
    after = play(drive, repeat(None), 1)
    assert (after.x, after.y, after.heading) == (before.x, before.y, before.heading)


def test_a_blind_robot_collides_once_with_each_thing(
    hall: Arena, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(RangeSensors, "read", lambda *_: Reading([1.0] * 7, []))
    drive = Drive(replace(hall, start=(8, 30, math.pi)))
    assert [play(drive, repeat(Command.FORWARD), t).collisions for t in (3, 8, 9)] == [0, 1, 2]


def test_a_straight_run_scores_full_efficiency(hall: Arena) -> None:
    drive = Drive(replace(hall, targets=((20, 20), (25, 20))))
    view = play(drive, repeat(Command.FORWARD), 5)
    assert (view.mean_time_to_target, view.path_efficiency) == (None, None)
    view = play(drive, repeat(Command.FORWARD), 5)
    assert (view.targets_reached, view.target) == (1, (20, 20))
    assert view.path_efficiency == pytest.approx(1, abs=0.01)
    assert view.mean_time_to_target == pytest.approx(10 - view.seconds_on_target)
    assert play(drive, keyboard(drive), 30).path_efficiency < 0.95  # it had to swing round


def test_the_seed_alone_sets_the_course(flat: Arena) -> None:
    def course(seed: int, cruise: bool) -> list[tuple[float, float]]:
        drive = Drive(flat, seed, cruise)
        seen = [play(drive, keyboard(drive), 1).target for _ in range(150)]
        order = [target for target, _ in groupby(seen)]
        assert len(order) == drive.view().targets_reached + 1
        return order[:4]

    assert course(1, cruise=False) == course(1, cruise=True) != course(2, cruise=False)


def test_looking_changes_nothing_and_views_stay_as_they_were(flat: Arena) -> None:
    watched, alone = Drive(flat, cruise=True), Drive(flat, cruise=True)
    commands = list(islice(held(alone, random.Random(0)), 800))
    views = []
    for command in commands:
        assert watched.wanted_command() in (Command.LEFT, Command.RIGHT)
        view = play(watched, repeat(command), 0.25)
        views.append((view, view.trail.copy()))
    last = play(alone, iter(commands), 200)
    assert last.trail.shape == (60 * 16, 2)
    assert tuple(last.trail[-1]) == (last.x, last.y)
    assert np.array_equal(last.trail, watched.view().trail)
    assert all(np.array_equal(view.trail, trail) for view, trail in views)
