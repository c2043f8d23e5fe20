"""The seam for feedback: what the decisions move on the subject's screen."""

import json
import math
from typing import Any, ClassVar

from bcigui.common.plugins import Seam
from bcigui.decoders.model import Model
from bcigui.loop.decision import Decision


class Feedback:
    """A model without Qt. Override what you need.

    It must depend on nothing but these calls and its attributes: no wall clock, no unseeded
    chance. Then a replay shows the same. It is copied for seeks, so its state is plain data.
    """

    view: ClassVar[str] = ""
    """'module:Class' of a QWidget that takes no arguments and has `show_scene(scene)`."""
    shows_evidence: ClassVar[bool] = False
    """Whether the subject sees the decoder's bars below the view."""
    suits_cues: ClassVar[bool] = True
    """False if it sets goals of its own, which cues would contradict."""

    model: Model | None = None
    second_model: Model | None = None
    by_hand = False
    """Whether the operator's keys steer, in place of the decoder."""
    key: str | None = None

    def __init__(self) -> None:
        self.settings: dict[str, Any] = {}
        """In JSON's terms. They are logged when a run starts, and when one is changed."""
        self.entries: list[tuple[float, str, dict[str, Any]]] = []

    @property
    def tasks(self) -> tuple[str, ...]:
        """The model's, or none without a model."""
        return self.model.tasks if self.model else ()

    def start(self) -> None:
        """Begin afresh: when it is made, when it is chosen, and when a run starts."""

    def changed(self) -> None:
        """A model or a setting is another."""
        self.start()

    def decide(self, decision: Decision) -> None:
        """Take one decision."""

    def step(self, seconds: float) -> None:
        """Move on by a sixteenth of a second of signal."""

    def halt(self) -> None:
        """Come to rest: the operator has pressed Stop, or the signal has broken off."""

    def scene(self) -> Any:
        """All that the view needs. It is pickled, and so reaches the window's process."""

    def wanted_task(self) -> str | None:
        """What a subject who plays along would think of now. The simulated subject does so."""

    def thought(self) -> str | None:
        """The wanted task, with any mood that a second model should find."""
        return self.wanted_task()

    def settings_for_new_run(self) -> dict[str, Any]:
        """Those that should differ from the last run's, such as a seed."""
        return {}

    def log(self, time: float, kind: str, details: dict[str, Any]) -> None:
        """Put a result in the recording, as the log entry '<feedback's name>_<kind>'."""
        if not math.isfinite(time):
            raise ValueError(f"the time of '{kind}' is {time}")
        self.entries.append((float(time), str(kind), json.loads(json.dumps(dict(**details)))))


FEEDBACK = Seam[type[Feedback]](
    "bcigui.feedback",
    "feedback",
    {
        "robot": "bcigui.experiment.feedback.robot_feedback:RobotFeedback",
        "cursor": "bcigui.experiment.feedback.cursor_feedback:CursorFeedback",
        "bar": "bcigui.experiment.feedback.bar_feedback:BarFeedback",
    },
    lambda part: isinstance(part, type) and issubclass(part, Feedback),
    "a subclass of bcigui.Feedback",
)
DEFAULT_FEEDBACK = next(iter(FEEDBACK.built_in))
