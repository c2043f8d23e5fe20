"""The simulated subject in closed loop: it sees the robot, and the robot obeys the decoder."""

from bcigui.experiment.loop import Loop
from bcigui.experiment.rig import PacedRig
from bcigui.recordings.recording import Signal
from bcigui.sources.chunk import Chunk
from bcigui.sources.simulated_subject import SimulatedSubject

_GLANCE_SECONDS = 0.25
_SHORTEST_THOUGHT_SECONDS = 1.0


def simulated_signal(subject: SimulatedSubject) -> Signal:
    return Signal(subject.channels, subject.rate, simulated=True)


class SimulatedRig(PacedRig):
    def __init__(self, subject: SimulatedSubject, seed: int = 0) -> None:
        super().__init__("Simulated subject", Loop(simulated_signal(subject), seed))
        self.subject = subject
        self._glance = round(_GLANCE_SECONDS * subject.rate)
        self._task: str | None = None
        self._since = -_SHORTEST_THOUGHT_SECONDS

    def set_skill(self, skill: float) -> None:
        self.subject.skill = skill

    def play(self, count: int) -> None:
        while count > 0:
            into_glance = self.loop.sample_count % self._glance
            if into_glance == 0:
                self._look()
            size = min(count, self._glance - into_glance)
            self.loop.feed(Chunk(self.subject.read(size)))
            count -= size

    def _look(self) -> None:
        now = self.loop.time
        if now - self._since < _SHORTEST_THOUGHT_SECONDS:
            return
        wanted = self.loop.robot.wanted_task()
        if wanted != self._task:
            self._task, self._since = wanted, now
            self.subject.intend(wanted)
            self.loop.cues.cue(wanted, now)
