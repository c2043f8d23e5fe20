"""The one replayer: it feeds a recording and its script to a loop, for every use of a replay."""

from bisect import bisect_left, bisect_right

from bcigui.loop.loop import Loop
from bcigui.loop.script import Script
from bcigui.recordings.recording import Recording
from bcigui.sources.replay import ReplaySource


class Replayer:
    """Its place is the loop's sample count. The changes at that sample have been applied."""

    def __init__(self, recording: Recording, script: Script, loop: Loop) -> None:
        self.recording = recording
        self.loop = loop
        self._lines = script.lines
        self._samples = [sample for sample, _ in script.lines]
        self._source = ReplaySource(recording)

    @property
    def finished(self) -> bool:
        return self.loop.sample_count >= self.recording.sample_count

    def begin(self) -> None:
        """For a loop that is new. One that was restored goes on from where it is."""
        self._apply_due()

    def play_to(self, sample: int) -> None:
        loop, sample = self.loop, min(sample, self.recording.sample_count)
        while loop.sample_count < sample:
            following = bisect_right(self._samples, loop.sample_count)
            stop = min([sample, *self._samples[following : following + 1]])
            self._source.position = loop.sample_count
            for chunk in self._source.read(stop - loop.sample_count):
                loop.feed(chunk)
            self._apply_due()

    def _apply_due(self) -> None:
        now = self.loop.sample_count
        due = slice(bisect_left(self._samples, now), bisect_right(self._samples, now))
        for _, change in self._lines[due]:
            self.loop.apply(change)
