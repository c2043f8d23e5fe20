"""A process that sends simulated EEG over LSL and times the answers, and one that only relays."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from bcigui.recordings.recording import Signal
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.recordings.stream_header import eeg_header
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.outlets import open_outlet
from benchmarks.speed.caps import CAP_64, subject

NAME, RELAY = "Benchmark", "Relay"
RATE, CHUNK = 512, 8
_BEAT = RATE // 4


@contextmanager
def started(role: str) -> Iterator[subprocess.Popen[str]]:
    """An amplifier prints the delays so far, as a line of JSON, for each line that it is given."""
    command = [sys.executable, "-m", "benchmarks.speed.amplifier", role]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def take_delays(amplifier: subprocess.Popen[str]) -> dict[str, list[float]]:
    assert amplifier.stdin
    assert amplifier.stdout
    print(file=amplifier.stdin, flush=True)
    return dict(json.loads(amplifier.stdout.readline()))


def _amplify() -> None:
    samples, clock = subject(session=1).read(30 * RATE), lsl().local_clock
    outlet = open_outlet(eeg_header(NAME, Signal(CAP_64, RATE)), NAME)
    pushed: list[float] = []
    delays: dict[str, list[float]] = {DECISION_STREAM: [], RELAY: []}
    origin = clock()

    def listen(name: str) -> None:
        inlet = lsl().StreamInlet(lsl().resolve_byprop("name", name)[0])
        while True:
            stamp, now = inlet.pull_sample()[1], clock()
            # An answer bears the stamp of the last sample that it used, to within a sample.
            chunk = round((stamp - origin) * RATE / CHUNK) - 1
            if 0 <= chunk < len(pushed):
                delays[name].append(now - pushed[chunk])

    def send() -> None:
        while True:
            due, start = (
                origin + (len(pushed) + 1) * CHUNK / RATE,
                len(pushed) * CHUNK % len(samples),
            )
            time.sleep(max(0.0, due - clock()))
            pushed.append(clock())
            outlet.push_chunk(samples[start : start + CHUNK], due)

    threading.Thread(target=send, daemon=True).start()
    for name in delays:
        threading.Thread(target=listen, args=[name], daemon=True).start()
    for _ in sys.stdin:
        print(json.dumps(delays), flush=True)
        for each in delays.values():
            each.clear()


def _relay() -> None:
    pylsl, count = lsl(), 0
    outlet = pylsl.StreamOutlet(pylsl.StreamInfo(RELAY, "Decisions", 1, 0, "string", RELAY))
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", NAME)[0])
    buffer = np.empty((CHUNK, inlet.channel_count), np.float32)
    while True:
        stamps = inlet.pull_chunk(1.0, CHUNK, buffer)[1]
        count += len(stamps)
        if len(stamps) and count % _BEAT == 0:
            outlet.push_sample(["left"], stamps[-1])


if __name__ == "__main__":
    {"amplifier": _amplify, "relay": _relay}[sys.argv[1]]()
