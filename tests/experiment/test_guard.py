"""The guard, on a clock that the test sets."""

import pytest

from bcigui.common.errors import BciguiError
from bcigui.experiment.feedback.robot_feedback import set_commands
from bcigui.experiment.guard import NO_SIGNAL, NO_WINDOW, STALE, STOPPED, Guard
from bcigui.experiment.outputs.dispatcher import Dispatcher
from bcigui.experiment.outputs.output import OUTPUTS, Output
from bcigui.loop.changes import Halt, Release, SetModel
from bcigui.loop.loop import Loop
from bcigui.sources.chunk import Chunk
from tests import material

HALT = "halt"


class Stand:
    """A guarded loop whose samples are measured at their own times of the clock `now`."""

    def __init__(self, monkeypatch):
        self.now, self.sent, self.told, self.sending_takes = 0.0, [], [], 0.0
        stand = self

        class Heard(Output):
            def send(self, decision, stamp):
                stand.sent.append(stand.now - decision.time)
                stand.now += stand.sending_takes

            def halt(self):
                stand.sent.append(HALT)

        monkeypatch.setattr(OUTPUTS, "load", lambda _: Heard)
        self.loop, model = Loop(material.recording().signal), material.model("dbda")
        self.outputs = Dispatcher(float, self.told.append)
        self.outputs.open("heard://robot")
        self.guard = Guard(
            self.loop, self.outputs, lambda at: self.now - at, self.told.append, lambda: self.now
        )
        self.loop.apply(SetModel(model))
        self.loop.apply(set_commands(dict.fromkeys(model.tasks, "forward")))

    def run(self, seconds, chunk=0.04, window=False):
        """Returns what reached the output: the age of each decision, or HALT."""
        self.sent, loop, size = [], self.loop, round(chunk * 125)
        for _ in range(round(seconds / chunk)):
            self.now = max(self.now, loop.time + chunk)
            if window:
                self.guard.hear_window(self.now)
            self.guard.before_chunk(more_waits=self.now > loop.time + 1.9 * chunk)
            loop.feed(Chunk(material.recording().read(loop.sample_count, loop.sample_count + size)))
            self.guard.look(flowing=True)
        return self.sent

    @property
    def speed(self):
        return material.scene(self).shown.speed


@pytest.fixture
def stand(monkeypatch):
    stand = Stand(monkeypatch)
    assert len(stand.run(3)) >= 8
    assert stand.speed > 0
    yield stand
    stand.outputs.close()


@pytest.mark.parametrize("chunk", [0.04, 20], ids=["queued", "in one chunk"])
def test_nothing_of_a_backlog_goes_out(stand, chunk):
    stand.now += 20
    assert stand.run(20 if chunk == 20 else 19.92, chunk) == [HALT]
    assert (stand.guard.reason, stand.speed, stand.told) == (STALE, 0, [STALE.text])
    assert max(stand.run(2)) < 0.1
    assert (stand.guard.reason, stand.speed > 0) == (None, True)


def test_a_freeze_in_the_middle_of_a_chunk_holds_its_other_decisions(stand):
    stand.sending_takes = 5
    assert stand.run(0.8, chunk=0.8)[1:] == [HALT]
    assert (stand.loop.held, stand.speed) == ("stale", 0)


def test_long_chunks_are_held_steadily(stand):
    assert stand.run(40, chunk=2) == [HALT]
    assert stand.told == [STALE.text]


def test_a_busy_computer_is_not_held(stand):
    stand.run(1, window=True)
    stand.now += 0.9
    assert HALT not in stand.run(1.6) + stand.run(1, window=True)
    assert stand.told == []


def test_commands_cease_within_two_seconds_of_the_windows_last_word(stand):
    stand.run(1, window=True)
    assert stand.run(1.96)[-1] == HALT
    assert stand.run(3) == []
    assert (stand.guard.reason, stand.speed, stand.told) == (NO_WINDOW, 0, [NO_WINDOW.text])
    assert stand.run(0.28, window=True) == [], "an Esc from the hang may still be on its way"
    assert len(stand.run(1, window=True)) >= 3


def test_only_release_ends_a_stop(stand):
    stand.sent = sent = []
    for change in (Halt(), Halt(), SetModel(None), SetModel(material.model())):
        stand.loop.apply(change)
    stand.loop.restart()
    stand.now = 0
    stand.guard.look(flowing=False)
    assert (sent, stand.guard.reason) == ([HALT], STOPPED)
    assert (stand.run(3), stand.speed, stand.told) == ([], 0, [])
    stand.loop.apply(Release())
    assert len(stand.run(1)) == 4


def test_a_lost_signal_halts_once(stand):
    stand.sent = []
    for _ in range(3):
        stand.guard.look(flowing=False)
    assert (stand.sent, stand.guard.reason) == ([HALT], NO_SIGNAL)


def test_an_output_in_use_is_refused_to_another_bcigui(stand):
    other = Dispatcher(float, print)
    with pytest.raises(BciguiError, match="Another bcigui sends to it"):
        other.open("heard://robot")
    other.open("heard://game")
    stand.outputs.close()
    other.open("heard://robot")
    other.close()
