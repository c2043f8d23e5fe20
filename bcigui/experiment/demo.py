"""The demo: calibrate a simulated subject, train the real decoder, and let the subject drive."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.progress import Progress, portion, silent
from bcigui.control.arena import load_arena
from bcigui.control.commands import Command
from bcigui.control.drive import Drive
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.model import Model
from bcigui.decoders.settings import TrainingSettings
from bcigui.evaluation.training_request import TrainingRequest, train_model
from bcigui.experiment.feedback.robot_feedback import ROBOT, set_course
from bcigui.experiment.rigs.simulated_rig import simulated_rig
from bcigui.loop.changes import Change, SetModel
from bcigui.recordings.recording import PATTERN_RATE, Event, Recording, array_reader
from bcigui.recordings.trials import TaskMapping
from bcigui.sources.simulated_subject import SimulatedSubject

DEMO_TASKS = ("left", "right", "feet")
DEMO_SKILL = 0.8


@dataclass(frozen=True)
class DemoResult:
    """How the simulated subject drove, beside random commands on the same course."""

    decoder: str
    seconds: float
    targets_reached: int
    targets_by_chance: int
    collisions: int
    mean_time_to_target: float | None
    path_efficiency: float | None


def simulated_recording(
    subject: SimulatedSubject,
    tasks: Sequence[str] = DEMO_TASKS,
    rounds: int = 10,
    seconds: float = 8.0,
    seed: int = 0,
) -> Recording:
    """The subject follows cues: each task once a round, in random order."""
    random = np.random.default_rng(seed)
    order = [tasks[index] for _ in range(rounds) for index in random.permutation(len(tasks))]
    size = round(seconds * subject.rate)
    parts, events = [], []
    for number, task in enumerate(order):
        subject.intend(task)
        parts.append(subject.read(size))
        events.append(Event(number * size / subject.rate, size / subject.rate, task))
    samples = np.concatenate(parts)
    path = Path("simulated calibration")
    return Recording(path, subject.signal, len(samples), array_reader(samples), (*events,))


def demo_model(
    seed: int, skill: float, progress: Progress = silent, validate: bool = True
) -> Model:
    """The default decoder, trained on a calibration of the simulated subject."""
    progress(0.0, "Recording the simulated subject")
    calibration = simulated_recording(SimulatedSubject(seed, skill), seed=seed)
    inputs = [CuedRecording(calibration, TaskMapping())]
    request = TrainingRequest(inputs, TrainingSettings(), validate=validate)
    return train_model(request, portion(progress, 0.4, 1.0))


def demo_subject(seed: int, skill: float) -> dict[str, Any]:
    """The options of the simulated device: the person who was calibrated, in a new session."""
    return {"seed": seed, "skill": skill, "session": 1}


def demo_start(model: Model, seed: int) -> tuple[Change, ...]:
    return SetModel(model), set_course(seed)


def run_demo(seed: int, skill: float, seconds: int, progress: Progress = silent) -> DemoResult:
    model = demo_model(seed, skill, portion(progress, 0.0, 0.5), validate=False)
    rig = simulated_rig(**demo_subject(seed, skill))
    for change in demo_start(model, seed):
        rig.apply(change)
    for second in range(seconds):
        progress(0.5 + second / seconds / 2, "Driving")
        rig.play(round(rig.subject.rate))
    drive = rig.loop.feedback.all[ROBOT].scene().by_decoder
    return DemoResult(
        decoder=model.decoder_name,
        seconds=seconds,
        targets_reached=drive.targets_reached,
        targets_by_chance=targets_by_chance(seed, seconds),
        collisions=drive.collisions,
        mean_time_to_target=drive.mean_time_to_target,
        path_efficiency=drive.path_efficiency,
    )


def targets_by_chance(seed: int, seconds: int) -> int:
    """The same course with a random command four times a second."""
    drive = Drive(load_arena(), seed)
    random = np.random.default_rng(seed)
    for step in range(seconds * PATTERN_RATE):
        if step % 4 == 0:
            drive.decide((Command.LEFT, Command.RIGHT, Command.FORWARD)[random.integers(3)])
        drive.step(1 / PATTERN_RATE)
    return drive.view().targets_reached
