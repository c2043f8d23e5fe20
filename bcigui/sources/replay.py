"""A recording as a source of chunks."""

from collections.abc import Iterator

from bcigui.recordings.recording import Recording
from bcigui.sources.chunk import Chunk

_READ_AHEAD_SECONDS = 4


class ReplaySource:
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.position = 0
        self._ahead_start = 0
        self._ahead = recording.read(0, 1)

    @property
    def finished(self) -> bool:
        return self.position >= self.recording.sample_count

    def read(self, count: int) -> Iterator[Chunk]:
        recording = self.recording
        for start, stop in recording.spans(self.position, self.position + count):
            if not self._ahead_start <= start < stop <= self._ahead_start + len(self._ahead):
                # Readers decode whole records, which is wasteful for a few samples at a time.
                end = max(stop, start + round(_READ_AHEAD_SECONDS * recording.signal.rate))
                self._ahead = recording.read(start, min(end, recording.sample_count))
                self._ahead_start = start
            self.position = stop
            samples = self._ahead[start - self._ahead_start : stop - self._ahead_start]
            yield Chunk(samples, after_gap=recording.has_gap_before(start))
