"""The path that the robot took in a recording, found by replaying it."""

import math
from dataclasses import dataclass, field

from bcigui.common.progress import Progress
from bcigui.control.commands import Command
from bcigui.experiment.feedback.robot_feedback import ROBOT, RobotFeedback, RobotView
from bcigui.loop.changes import Change, SetCaution, SetFeedback, SetModel
from bcigui.loop.decision import Decision
from bcigui.loop.loop import Listener, Loop
from bcigui.loop.replayer import Replayer
from bcigui.loop.script import read_script, starts_of
from bcigui.review.review import Review

_MOST_SECONDS = 600  # a longer path is a tangle
_BREAK = (math.nan, math.nan)


@dataclass(eq=False)
class DrivenPath:
    """Places are in metres, one a step. NaN stands where a robot went back to its start."""

    end: RobotView
    as_run: bool
    """Whether the run's own models decided, and not one that was chosen afterwards."""
    seconds: float = 0.0
    by_decoder: list[tuple[float, float]] = field(default_factory=list)
    by_keys: list[tuple[float, float]] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    commands: list[tuple[float, dict[str, Command]]] = field(default_factory=list)
    """Each mapping, with the time from which it held."""
    models: int = 0
    warnings: tuple[str, ...] = ()


class _Tracker(Listener):
    """Fills in the path while the loop is fed."""

    def __init__(self, loop: Loop, as_run: bool) -> None:
        robot = loop.feedback.all[ROBOT]
        assert isinstance(robot, RobotFeedback)
        self._loop, self.robot, self._chosen = loop, robot, loop.feedback.chosen
        self.path = DrivenPath(robot.scene(), as_run)

    def changed(self, change: Change) -> None:
        path, time, commands = self.path, self._loop.time, dict(self.robot.scene().commands)
        if isinstance(change, SetFeedback) and change.name != self._chosen:
            self._chosen = change.name
            for places in (path.by_decoder, path.by_keys):
                places.extend([_BREAK] * bool(places))
        path.commands = [each for each in path.commands if each[0] < time]
        if commands and (not path.commands or path.commands[-1][1] != commands):
            path.commands.append((time, commands))

    def decided(self, decisions: list[Decision]) -> None:
        self.path.decisions += decisions

    def stepped(self) -> None:
        if self._chosen == ROBOT:
            places = self.path.by_keys if self.robot.by_hand else self.path.by_decoder
            places.append(self.robot.place)


def drive_again(review: Review, progress: Progress) -> DrivenPath:
    """As the window replays it: with the run's own models, if the reviewed one is among them."""
    recording = review.recording
    script, as_run = read_script(recording), bool(starts_of(review.model, recording))
    if not as_run:
        script = script.overruled(SetModel(review.model))
    if review.caution is not None:
        script = script.overruled(SetCaution(review.caution))
    loop = Loop(recording.signal)
    tracker = _Tracker(loop, as_run)
    loop.listeners.append(tracker)
    replayer = Replayer(recording, script, loop)
    replayer.begin()
    count = min(recording.sample_count, round(_MOST_SECONDS * recording.signal.rate))
    for start, stop in recording.spans(0, count):
        progress(start / count, "Driving the robot")
        replayer.play_to(stop)
    path = tracker.path
    path.end, path.seconds = tracker.robot.scene(), loop.time
    path.models, path.warnings = len(script.models), script.warnings
    return path
