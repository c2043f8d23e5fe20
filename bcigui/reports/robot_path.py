"""The path that a recording's decisions give the robot."""

from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.progress import Progress
from bcigui.control.commands import Command
from bcigui.control.drive import DriveView
from bcigui.experiment.feedback.robot_feedback import RobotFeedback
from bcigui.review.review import Review

_MOST_SECONDS = 600  # a longer path is a tangle


@dataclass(frozen=True, eq=False)
class DrivenPath:
    points: Floats
    seconds: float
    commands: dict[str, Command]
    end: DriveView


def drive_again(review: Review, progress: Progress) -> DrivenPath:
    model, robot = review.model, RobotFeedback()
    robot.set_tasks(model.tasks)
    for change in review.recording.changes:
        if change.setting == "commands" and set(change.value) == set(model.tasks):
            robot.set_commands({task: Command(each) for task, each in change.value.items()})
    decisions = review.decoded.decisions()
    decisions = decisions[decisions.time <= decisions.time[0] + _MOST_SECONDS]
    points = [robot.view().by_decoder.trail[0]]
    for time, label in zip(decisions.time.tolist(), decisions.label.tolist(), strict=True):
        progress(time / decisions.time[-1], "Driving the robot")
        robot.decide(time, model.tasks[label] if label >= 0 else None)
        robot.advance(time)
        points.append(robot.view().by_decoder.trail[-1])
    seconds = float(decisions.time[-1])
    return DrivenPath(np.array(points), seconds, dict(robot.commands), robot.view().by_decoder)
