"""A stand-in amplifier: a recording or the simulated subject, sent over LSL in real time."""

import math
import threading
from collections.abc import Callable, Iterator
from itertools import count
from queue import SimpleQueue

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.markers import marker_text
from bcigui.recordings.recording import Recording, Signal
from bcigui.recordings.run_log import CUE_STREAM, NO_TASK
from bcigui.recordings.stream_header import eeg_header, make_header
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.discovery import Directory
from bcigui.sources.lsl.outlets import companion_name, open_outlet, own_source_id
from bcigui.sources.lsl.receiver import Delivery, Link, Receiver, Samples
from bcigui.sources.replay import ReplaySource
from bcigui.sources.simulated_subject import SimulatedSubject

Block = tuple[Floats, list[tuple[float, str]]]
"""Samples, and markers with their seconds from the first of them."""

_BLOCKS_A_SECOND = 32
_OWN_TASKS = ("left", "right", "feet")
_OWN_TRIAL_SECONDS = 4


def send(
    name: str,
    signal: Signal,
    blocks: Iterator[Block],
    stop: threading.Event,
    ready: Callable[[], object],
) -> None:
    """Sends each block when it is due, until they end or `stop` is set.

    `ready` is called once both streams, the EEG and its markers, can be found.
    """
    clock = lsl().local_clock
    eeg = open_outlet(eeg_header(name, signal), f"bcigui stream {name}")
    marker_header = make_header(companion_name(name), "Markers", ["marker"])
    markers = open_outlet(marker_header, f"bcigui stream {companion_name(name)}")
    ready()
    start, sent = clock(), 0
    for samples, marks in blocks:
        stamps = start + (sent + np.arange(len(samples))) / signal.rate
        if stop.wait(max(0.0, stamps[-1] - clock())):
            return
        eeg.push_chunk(samples, stamps.tolist())
        for seconds, text in marks:
            markers.push_sample([text], stamps[0] + seconds)
        sent += len(samples)
    stop.wait(0.5)  # closing an outlet drops what its readers have not yet fetched


def recording_blocks(recording: Recording, repeat: bool) -> Iterator[Block]:
    """The recording in blocks of 1/32 s, with its events as markers."""
    rate = recording.signal.rate
    for _ in count() if repeat else range(1):
        source, waiting = ReplaySource(recording), sorted(recording.events, key=lambda e: -e.onset)
        while not source.finished:
            start = source.position / rate
            samples = np.concatenate(
                [each.samples for each in source.read(math.ceil(rate / _BLOCKS_A_SECOND))]
            )
            marks = []
            while waiting and waiting[-1].onset < source.position / rate:
                event = waiting.pop()
                marks.append((event.onset - start, event.name))
            yield samples, marks


def simulated_blocks(subject: SimulatedSubject, name: str, seed: int) -> Iterator[Block]:
    """The subject follows the cues of a bcigui window that is connected to it, or else its own."""
    size, random = math.ceil(subject.rate / _BLOCKS_A_SECOND), np.random.default_rng(seed)
    own_cues = (str(task) for _ in count() for task in random.permutation(_OWN_TASKS))
    directory, deliveries = Directory(), SimpleQueue[Delivery]()
    window: Receiver | None = None
    try:
        for block in count():
            marks = []
            if window and window.link == Link.LOST:
                window.close()
                window = None
            if (
                window is None
                and block % 8 == 0
                and (window := _find_window(name, directory, deliveries))
            ):
                subject.intend(None)
            while not deliveries.empty():
                if isinstance(cue := deliveries.get(), Samples):
                    task = marker_text(cue.values[-1])
                    subject.intend(None if task == NO_TASK else task)
            if window is None and block % (_OWN_TRIAL_SECONDS * _BLOCKS_A_SECOND) == 0:
                marks.append((0.0, next(own_cues)))
                subject.intend(marks[0][1])
            yield subject.read(size), marks
    finally:
        if window:
            window.close()


def _find_window(
    name: str, directory: Directory, deliveries: SimpleQueue[Delivery]
) -> Receiver | None:
    """A started receiver of the cues that a window sends for this amplifier, if there are any."""
    for stream in directory.streams():
        if stream.header.source_id == own_source_id(CUE_STREAM, name):
            try:
                receiver = Receiver(stream, directory, deliveries)
            except BciguiError:
                continue
            receiver.start()
            return receiver
    return None
