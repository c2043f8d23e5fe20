"""States of a replay's loop at regular places, so that a seek need not play from the start."""

from contextlib import suppress

from bcigui.loop.loop import Loop, LoopState
from bcigui.loop.replayer import Replayer
from bcigui.loop.script import Script
from bcigui.recordings.recording import Recording

_SECONDS_APART = 15
_MOST_STATES = 360


class SavedStates:
    """A loop of its own goes ahead through the recording, a slice at a time, and leaves them."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        seconds = max(_SECONDS_APART, recording.duration / _MOST_STATES)
        self._apart = max(1, round(seconds * recording.signal.rate))
        self._states: dict[int, LoopState] = {}
        self._scout: Replayer | None = None

    @property
    def complete(self) -> bool:
        """Whether there is nothing left to do in `go_ahead`."""
        return self._scout is None

    @property
    def reach(self) -> int:
        """The sample that the scout has come to."""
        return self._scout.loop.sample_count if self._scout else self._recording.sample_count

    def forget_from(self, sample: int, script: Script, like: Loop) -> None:
        """The script has changed at `sample`. `like` is the replay's own loop."""
        self._states = {place: state for place, state in self._states.items() if place < sample}
        loop = Loop(like.signal)
        loop.cues = like.cues
        self._scout = Replayer(self._recording, script, loop)
        if state := self.before(sample):
            loop.restore(state[1])
        else:
            self._scout.begin()
            self._save(loop)

    def before(self, sample: int) -> tuple[int, LoopState] | None:
        """The last state that is not after `sample`, with its place."""
        place = max((place for place in self._states if place <= sample), default=None)
        return None if place is None else (place, self._states[place])

    def go_ahead(self, count: int) -> None:
        """By at most `count` samples."""
        if scout := self._scout:
            self._scout = None  # after an error it stays so; playing will meet it and tell it
            with suppress(Exception):
                due = (scout.loop.sample_count // self._apart + 1) * self._apart
                scout.play_to(min(due, scout.loop.sample_count + count))
                self._scout = None if scout.finished else scout
                if scout.loop.sample_count == due:
                    self._save(scout.loop)

    def _save(self, loop: Loop) -> None:
        try:
            self._states[loop.sample_count] = loop.saved()
        except Exception:  # a plug-in holds what cannot be copied, so seeks play up to their goal
            self._scout = None
