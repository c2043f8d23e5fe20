"""A recording as a source of chunks."""

from collections.abc import Iterator

from bcigui.recordings.recording import Recording
from bcigui.sources.chunk import Chunk


class ReplaySource:
    """Reads a recording from `position` on, as fast as it is asked. Setting that is a seek."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.position = 0
        recording.read(0, 1)  # a file that is gone is reported now, not in the middle of a step

    @property
    def finished(self) -> bool:
        return self.position >= self.recording.sample_count

    def read(self, count: int) -> Iterator[Chunk]:
        """The next `count` samples, or those that are left, cut at each gap and change."""
        recording = self.recording
        for start, stop in recording.spans(self.position, self.position + count):
            samples = recording.read(start, stop)
            self.position = stop
            yield Chunk(samples, after_gap=recording.breaks_before(start))
