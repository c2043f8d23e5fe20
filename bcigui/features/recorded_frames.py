"""The frames of a whole recording, in as little memory as they can be kept."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.progress import Progress, silent
from bcigui.features.frames import Frames, FrameStream
from bcigui.features.layout import FeatureLayout
from bcigui.features.sliding import step_end
from bcigui.recordings.recording import PATTERN_RATE, Recording


def unbroken_frames(
    recording: Recording, layout: FeatureLayout, progress: Progress = silent
) -> list[Frames]:
    """The recording's frames, one entry for each stretch between gaps.

    Their windows hold no samples until a decoder asks for them, which most never do.
    """
    most = int(recording.duration * PATTERN_RATE) + 1
    columns: dict[str, np.ndarray] = {}
    starts, count = [], 0
    for frames, is_first in _frames_by_span(recording, layout, progress):
        # Filled in place, since joining the parts would take twice the memory.
        for name, part in vars(frames).items():
            if name not in columns:
                columns[name] = np.empty((most, *part.shape[1:]), part.dtype)
            columns[name][count : count + len(part)] = part
        starts += [count] * is_first
        count += len(frames)
    stretches = zip(starts, [*starts[1:], count], strict=False)
    return [Frames(**columns)[start:stop] for start, stop in stretches if stop > start]


def _frames_by_span(
    recording: Recording, layout: FeatureLayout, progress: Progress
) -> Iterator[tuple[Frames, bool]]:
    """With each, whether a stretch begins there."""
    rate = recording.signal.rate
    for start, stop in recording.spans():
        progress(start / recording.sample_count, f"Computing the patterns of {recording.name}")
        if is_first := start == 0 or recording.breaks_before(start):
            stream, origin = FrameStream(layout, recording.signal, start), start
        frames = stream.push(recording.read(start, stop))
        first = max(origin, start - int(rate))
        span = _Span(partial(_filtered, recording, layout, first, stop))
        for step, window in zip(frames.step.tolist(), frames.window.tolist(), strict=True):
            if window is not None:
                end = origin + step_end(step, rate) - first
                window.release(partial(span.samples_between, end - int(rate), end))
        yield frames, is_first


def _filtered(recording: Recording, layout: FeatureLayout, start: int, stop: int) -> Floats:
    stream = FrameStream(layout, recording.signal, start)
    return stream.filtered(stream.inputs_of(recording.read(start, stop)))


class _Span:
    """Samples that are read again when first needed, and then shared by their windows."""

    def __init__(self, read: Callable[[], Floats]) -> None:
        self._read = read

    @cached_property
    def _samples(self) -> Floats:
        return np.asfortranarray(self._read())  # as in a stream, so that products round alike

    def samples_between(self, start: int, stop: int) -> Floats:
        return self._samples[start:stop]
