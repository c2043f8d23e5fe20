"""256 channels at 2,048 Hz from another process over LSL, recorded and decoded for a minute."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import pyxdf
from mne.channels import make_standard_montage

import bcigui
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.engine.engine import ThreadEngine
from bcigui.experiment.engine.requests import StartRun
from bcigui.experiment.headless import connect_stream
from bcigui.experiment.rigs.live_rig import LiveRig
from bcigui.loop.changes import SetModel
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.sources.lsl.stand_in import Block, send
from bcigui.sources.simulated_subject import SimulatedSubject
from benchmarks.speed.caps import CAP_64
from benchmarks.speed.timing import Row, duration

_NAME, _RATE, _CHUNK = "wide", 2048, 64
_SECONDS = 60
_COMPARED_SECONDS = 10
_COUNTER = CAP_64.index("Fp1")  # carries the sample's number; no model reads it


def measure() -> Iterator[Row]:
    model = bcigui.train(simulated_recording(_subject(), rounds=2, seconds=6))
    assert "Fp1" not in model.layout.inputs
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen([sys.executable, "-m", __name__]) as sender,
    ):
        try:
            rig = connect_stream(_NAME, (), 60, threading.Event())
            rig.apply(SetModel(model))
            lags, load = _run(rig, path := Path(folder) / "wide.xdf")
        finally:
            sender.kill()
        streams = {each["info"]["name"][0]: each for each in pyxdf.load_xdf(path)[0]}
    numbers = streams[_NAME]["time_series"][:, _COUNTER].astype(int)
    lost = int(np.abs(np.diff(numbers) - 1).sum())
    decisions = len(streams[DECISION_STREAM]["time_stamps"])
    due = len(numbers) * 4 // _RATE - 3  # from the end of the first second on
    share = len(lags) * _COMPARED_SECONDS // _SECONDS
    first, last = median(lags[:share]), median(lags[-share:])
    yield Row(
        f"256 channels at 2,048 Hz over LSL, recorded and decoded for {_SECONDS} s",
        f"lag {duration(first)} in the first {_COMPARED_SECONDS} s, {duration(last)} in the last; "
        f"{100 * load:.0f} % of a core",
        f"real time, in chunks of {duration(_CHUNK / _RATE)}",
        f"{lost} of {len(numbers):,} samples and {due - decisions} of {due} decisions lost",
        "nothing lost, no growing lag",
        len(numbers) >= _SECONDS * _RATE
        and (lost, decisions) == (0, due)
        and last - first < _CHUNK / _RATE / 2,
    )


def _run(rig: LiveRig, path: Path) -> tuple[list[float], float]:
    """How far the engine's snapshot is behind the sender, and the share of a core used."""
    engine, lags = ThreadEngine(rig), []
    try:
        while engine.status.snapshot.time < 2:
            time.sleep(0.1)
        engine.send(StartRun(path))
        while not engine.status.run:
            time.sleep(0.01)
        start, used = time.monotonic(), time.process_time()
        while time.monotonic() - start < _SECONDS + 0.5:
            time.sleep(0.013)
            lags.append(rig.clock() - rig.stamp_of(engine.status.snapshot.time))
        return lags, (time.process_time() - used) / (time.monotonic() - start)
    finally:
        engine.close()


def _subject() -> SimulatedSubject:
    others = [n for n in make_standard_montage("spherical_1005").ch_names if n not in CAP_64]
    return SimulatedSubject(rate=_RATE, channels=[*CAP_64, *others][:256])


def _blocks(subject: SimulatedSubject) -> Iterator[Block]:
    """Eight seconds over and over, so that simulating does not take the other core."""
    chunks = subject.read(8 * _RATE).reshape(-1, _CHUNK, len(subject.channels))

    def numbered(number: int) -> Block:
        chunk = chunks[number % len(chunks)]
        chunk[:, _COUNTER] = number * _CHUNK + np.arange(_CHUNK)
        return chunk, []

    return map(numbered, count())


if __name__ == "__main__":
    simulated = _subject()
    send(_NAME, simulated.signal, _blocks(simulated), threading.Event(), lambda: None)
