"""The processor time and peak memory of `bcigui train`, on wide caps and long files."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.experiment.demo import simulated_recording
from bcigui.export.exporting import export_recording
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Event, Recording, Signal
from bcigui.recordings.stream_header import eeg_header, make_header
from bcigui.recordings.xdf import chunks
from bcigui.sources.simulated_subject import SimulatedSubject
from benchmarks.speed.caps import CAP_64, wide_cap
from benchmarks.speed.timing import Row, duration

_TASKS = ("left", "rest", "right")
_TRIAL_SECONDS, _SIMULATED_ROUNDS = 8, 15  # six minutes
_SECONDS_TO_AN_ARTEFACT = 100
_WIDE_SECONDS, _WIDE_MEGABYTES, _LONG_MEGABYTES = 30, 1000, 600
# A child's peak starts at its parent's size, so a small process stands in between.
_LAUNCHER = """
import json, resource, subprocess, sys
if (done := subprocess.run(sys.argv[1:], capture_output=True, text=True)).returncode:
    sys.exit(done.stderr)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
unit = 1 if sys.platform == "darwin" else 1024
print(json.dumps([used.ru_utime + used.ru_stime, used.ru_maxrss * unit / 1e6]))
"""


def measure() -> Iterator[Row]:
    if sys.platform == "win32":  # it has no getrusage
        return
    with TemporaryDirectory() as folder:
        path, model = Path(folder) / "simulated.edf", Path(folder) / "model"
        cap, unlabelled = wide_cap(128), [f"E{number}" for number in range(1, 129)]
        for names, kind in ((cap, "named"), (unlabelled, "unlabelled")):
            write_simulated(path, cap, names, 512, minutes=6)
            work = f"6 minutes of all 128 {kind} channels at 512 Hz"
            yield _wide(work, [path], names, model)
        folder_of_runs = Path(os.environ.get("BCIGUI_TEST_DATA", "")) / "eegmmidb"
        runs = [folder_of_runs / f"S001R{run:02}.edf" for run in (4, 8, 12)]
        if all(map(Path.is_file, runs)):
            channels = read_recording(runs[0]).signal.channels
            yield _wide("three runs of eegmmidb, all 64 channels", runs, channels, model)
        for rate, kind in ((160, "EDF"), (512, "EDF"), (512, "XDF")):
            path = path.with_suffix(f".{kind.lower()}")
            write_simulated(path, CAP_64, CAP_64, rate, minutes=60)
            seconds, megabytes = _train([path], model)
            work = f"an hour of 64 channels at {rate} Hz, {kind}, default channels"
            met = megabytes <= _LONG_MEGABYTES
            yield _row(work, seconds, megabytes, f"{_LONG_MEGABYTES} MB", met)


def write_simulated(
    path: Path, cap: Sequence[str], names: Sequence[str], rate: int, minutes: int
) -> None:
    """Six simulated minutes over and over. Artefacts are added, as leaving them out has a cost."""
    subject = SimulatedSubject(rate=rate, channels=cap)
    once = simulated_recording(subject, _TASKS, _SIMULATED_ROUNDS, _TRIAL_SECONDS)
    samples = once.read(0, once.sample_count)
    samples[_SECONDS_TO_AN_ARTEFACT * rate :: _SECONDS_TO_AN_ARTEFACT * rate, ::2] += 3000

    def read(start: int, stop: int) -> Floats:
        return samples[np.arange(start, stop) % len(samples)]

    events = tuple(
        Event(n * _TRIAL_SECONDS, _TRIAL_SECONDS, once.events[n % len(once.events)].name)
        for n in range(60 * minutes // _TRIAL_SECONDS)
    )
    path.unlink(missing_ok=True)
    signal = Signal(tuple(names), float(rate))
    recording = Recording(once.path, signal, 60 * minutes * rate, read, events)
    if path.suffix == ".xdf":
        _write_xdf(recording, path)
    else:
        export_recording(recording, path)


def _write_xdf(recording: Recording, path: Path) -> None:
    """Twice a second, as LabRecorder does."""
    rate = int(recording.signal.rate)
    with path.open("wb") as file:
        file.write(chunks.file_start())
        file.write(chunks.stream_header(1, eeg_header("EEG", recording.signal).xml))
        file.write(chunks.stream_header(2, make_header("Cues", "Markers", ["cue"]).xml))
        file.writelines(chunks.texts(2, [each.name], each.onset) for each in recording.events)
        for start in range(0, recording.sample_count, rate // 2):
            values = recording.read(start, start + rate // 2).astype(np.float32)
            file.write(chunks.numbers(1, values, (start + np.arange(len(values))) / rate))


def _wide(work: str, files: Sequence[Path], channels: Sequence[str], model: Path) -> Row:
    seconds, megabytes = _train([*files, "--channels", ",".join(channels)], model)
    met = seconds <= _WIDE_SECONDS and megabytes <= _WIDE_MEGABYTES
    return _row(work, seconds, megabytes, f"{_WIDE_SECONDS} s, {_WIDE_MEGABYTES:,} MB", met)


def _row(work: str, seconds: float, megabytes: float, target: str, met: bool) -> Row:
    result = f"{duration(seconds)}, {megabytes:,.0f} MB"
    return Row(f"`bcigui train` on {work}", result, "", "", f"at most {target}", met)


def _train(arguments: Sequence[Path | str], model: Path) -> list[float]:
    """The processor seconds and the most resident megabytes of the whole command."""
    command = [sys.executable, "-m", "bcigui", "train", *map(str, arguments), "-o", str(model)]
    return json.loads(subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command]))
