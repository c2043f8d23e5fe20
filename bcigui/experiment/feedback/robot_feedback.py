"""The robot as a feedback: decisions or arrow keys become its commands, on the sample clock."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from bcigui.control.arena import load_arena
from bcigui.control.commands import Command, default_commands
from bcigui.control.drive import Drive, DriveView
from bcigui.recordings.recording import PATTERN_RATE


@dataclass(frozen=True, eq=False)
class RobotView:
    by_decoder: DriveView
    by_keys: DriveView
    keys_drive: bool
    stopped: bool
    commands: Mapping[str, Command]

    @property
    def shown(self) -> DriveView:
        return self.by_keys if self.keys_drive else self.by_decoder


class RobotFeedback:
    """The decoder and the keys each have their own robot on the same course, to compare them."""

    def __init__(self, seed: int = 0) -> None:
        self._seed = seed
        self._arena = load_arena()
        self.commands: Mapping[str, Command] = {}
        self.keys_drive = False
        self.stopped = False
        self.key: Command | None = None
        self.restart(0.0)

    def restart(self, time: float) -> None:
        self._by_decoder = Drive(self._arena, self._seed)
        self._by_keys = Drive(self._arena, self._seed, cruise=True)
        self._waiting: deque[tuple[float, str | None]] = deque()
        self._step = int(time * PATTERN_RATE)
        self.set_commands(self.commands)

    def set_tasks(self, tasks: Sequence[str]) -> None:
        """A new model with the same tasks keeps the operator's mapping."""
        if set(tasks) != set(self.commands):
            self.set_commands(default_commands(tasks))

    def set_commands(self, commands: Mapping[str, Command]) -> None:
        self.commands = dict(commands)
        self._by_decoder.cruise = Command.FORWARD not in commands.values()

    def decide(self, time: float, task: str | None) -> None:
        """`task` is None for unknown."""
        if not self.stopped:
            self._waiting.append((time, task))

    def advance(self, time: float) -> None:
        while self._step + 1 <= time * PATTERN_RATE:
            self._step += 1
            while self._waiting and self._waiting[0][0] * PATTERN_RATE <= self._step:
                _, task = self._waiting.popleft()
                self._by_decoder.decide(self.commands.get(task or ""))
            if self.stopped:
                continue
            if self.keys_drive:
                self._by_keys.decide(self.key or Command.STOP)
                self._by_keys.step(1 / PATTERN_RATE)
            elif self.commands:
                self._by_decoder.step(1 / PATTERN_RATE)

    def stop(self) -> None:
        """The stop key: no command counts until `resume`."""
        self.stopped = True
        self.halt()

    def resume(self) -> None:
        self.stopped = False

    def halt(self) -> None:
        self._waiting.clear()
        self._by_decoder.halt()
        self._by_keys.halt()

    def wanted_task(self) -> str | None:
        """What a subject who wants to reach the target would think of now."""
        if self.keys_drive or not self.commands:
            return None
        wanted = self._by_decoder.wanted_command()
        return next((task for task, command in self.commands.items() if command == wanted), None)

    def view(self) -> RobotView:
        views = (self._by_decoder.view(), self._by_keys.view())
        return RobotView(*views, self.keys_drive, self.stopped, self.commands)
