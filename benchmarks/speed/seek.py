"""Seeks in the window's replay of an hour of 64 channels, until the goal is shown."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import bcigui
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.engine.requests import Play
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.loop.changes import SetModel
from bcigui.ui.main_window import MainWindow
from benchmarks.speed import qt
from benchmarks.speed.caps import subject
from benchmarks.speed.timing import Row, duration

_HOUR = 3600
_SEEKS = 40
_LIMIT = 0.5


def measure() -> Iterator[Row]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, qt.main_window() as window:
        _record_an_hour(path := Path(folder) / "hour.xdf")
        window.bench.open_recording(path)
        qt.wait_until(lambda: window.bench.recording)
        window.bench.send(Play(False))
        from_the_start = _seek(window, _HOUR)
        # Just before a saved state is the longest way from the one before.
        goals = [_HOUR - 15, _HOUR - 0.25, *np.random.default_rng(0).integers(1, _HOUR, _SEEKS)]
        seconds = [_seek(window, float(goal)) for goal in goals]
    yield Row(
        f"The longest of {len(goals)} seeks in an hour, 64 channels at 512 Hz",
        f"{duration(max(seconds))} (median {duration(float(np.median(seconds)))})",
        f"{duration(from_the_start)} from the start to the end, before any state is saved",
        f"{from_the_start / max(seconds):.0f}× faster",
        f"under {duration(_LIMIT)}",
        max(seconds) < _LIMIT,
    )


def _record_an_hour(path: Path) -> None:
    rig = SimulatedRig(subject(session=1))
    rig.apply(SetModel(bcigui.train(simulated_recording(subject(), rounds=4))))
    rig.start_run(path, None)
    rig.seek(_HOUR)
    rig.close()


def _seek(window: MainWindow, goal: float) -> float:
    start, bench = perf_counter(), window.bench
    window.transport.seek(goal)
    while not (bench.snapshot and bench.snapshot.time == goal):
        qt.run_for(0.002)
    return perf_counter() - start
