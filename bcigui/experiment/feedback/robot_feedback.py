"""The robot as a feedback: decisions or arrow keys become its commands."""

from collections.abc import Mapping
from dataclasses import dataclass

from bcigui.control.arena import load_arena
from bcigui.control.commands import Command, default_commands
from bcigui.control.drive import Drive, DriveView
from bcigui.loop.changes import Tune
from bcigui.loop.decision import Decision
from bcigui.loop.feedback import Feedback

ROBOT = "robot"


@dataclass(frozen=True, eq=False)
class RobotView:
    """Both robots at one moment."""

    by_decoder: DriveView
    by_keys: DriveView
    keys_drive: bool
    commands: Mapping[str, Command]

    @property
    def shown(self) -> DriveView:
        return self.by_keys if self.keys_drive else self.by_decoder


def set_commands(commands: Mapping[str, str]) -> Tune:
    """A command for each task of the model."""
    return Tune(ROBOT, "commands", dict(commands))


def set_course(seed: int) -> Tune:
    """The order of the targets."""
    return Tune(ROBOT, "seed", seed)


class RobotFeedback(Feedback):
    """The decoder and the keys each have their own robot on the same course, to compare them."""

    view = "bcigui.ui.feedback_views:RobotSubjectView"
    shows_evidence = True

    def __init__(self) -> None:
        super().__init__()
        self.settings |= {"commands": {}, "seed": 0}
        self._arena = load_arena()

    @property
    def place(self) -> tuple[float, float]:
        """Of the robot that is being driven."""
        return (self._by_keys if self.by_hand else self._by_decoder).place

    def start(self) -> None:
        self._seed = self.settings["seed"]
        self._by_decoder = Drive(self._arena, self._seed)
        self._by_keys = Drive(self._arena, self._seed, cruise=True)
        self._waiting: list[str | None] = []
        self.changed()

    def changed(self) -> None:
        """The drive goes on. A new model with the same tasks keeps the operator's commands."""
        if self.settings["seed"] != self._seed:
            self.start()
        if set(self.tasks) != set(self.settings["commands"]):
            self.settings["commands"] = default_commands(self.tasks)
        self._commands = {task: Command(each) for task, each in self.settings["commands"].items()}
        self._by_decoder.cruise = Command.FORWARD not in self._commands.values()

    def decide(self, decision: Decision) -> None:
        self._waiting.append(decision.task)

    def step(self, seconds: float) -> None:
        for task in self._waiting:
            self._by_decoder.decide(self._commands.get(task or ""))
        self._waiting.clear()
        if self.by_hand:
            self._by_keys.decide(Command(self.key or Command.STOP))
            self._by_keys.step(seconds)
        elif self._commands:
            self._by_decoder.step(seconds)

    def halt(self) -> None:
        self._waiting.clear()
        self._by_decoder.halt()
        self._by_keys.halt()

    def wanted_task(self) -> str | None:
        if self.by_hand or not self._commands:
            return None
        wanted = self._by_decoder.wanted_command()
        return next((task for task, command in self._commands.items() if command == wanted), None)

    def scene(self) -> RobotView:
        views = (self._by_decoder.view(), self._by_keys.view())
        return RobotView(*views, self.by_hand, self._commands)
