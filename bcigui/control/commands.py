"""What the robot can be told, and which mental task tells it what."""

import re
from collections.abc import Sequence
from enum import StrEnum

_FORWARD_WORDS = {"forward", "word", "words", "feet", "foot"}


class Command(StrEnum):
    """What a decided task means to the robot. The values are stored in logs."""

    LEFT = "left"
    RIGHT = "right"
    FORWARD = "forward"
    STOP = "stop"
    NONE = "none"  # the task gives no command


def default_commands(tasks: Sequence[str]) -> dict[str, Command]:
    """Guess a command for each task from its name. No two tasks share a movement."""
    words = {task: _words(task) for task in tasks}
    chosen = {task: Command.STOP for task in words if task.strip().lower() == "rest"}
    steering = [task for task in words if task not in chosen]
    forward = [task for task in steering if words[task] & _FORWARD_WORDS]

    def give(command: Command, candidates: Sequence[str]) -> None:
        waiting = [task for task in candidates if task not in chosen]
        if waiting and command not in chosen.values():
            chosen[waiting[0]] = command

    for side in (Command.LEFT, Command.RIGHT):
        named = [task for task in steering if side.value in words[task]]
        give(side, sorted(named, key=forward.__contains__))  # "left hand" before "left foot"
    if len(steering) != 2:  # a pair is needed for the two turns
        give(Command.FORWARD, forward)
    for command in (Command.LEFT, Command.RIGHT, Command.FORWARD):
        give(command, steering)
    return {task: chosen.get(task, Command.NONE) for task in words}


def _words(name: str) -> set[str]:
    """The words of `left hand`, `LEFT_HAND` or `leftHand`."""
    parts = re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return {part.lower() for part in parts}
