"""Opening a file of 64 channels and reading all of it: an hour against six minutes."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bcigui.export.exporting import export_recording
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording, Signal
from bcigui.recordings.stream_header import eeg_header
from bcigui.recordings.xdf import chunks as xdf_chunks
from benchmarks.speed.timing import Row, duration, medians

_SIGNAL = Signal(tuple(f"E{number}" for number in range(1, 65)), 256.0)
_SECOND = np.random.default_rng(0).normal(0, 20, (256, 64)).astype(np.float32)
_LINEAR = 12  # ten times the data, and a fifth for noise


def measure() -> Iterator[Row]:
    writers: dict[str, Callable[[Path, int], None]] = {"edf": _edf, "xdf": _xdf, "csv": _csv}
    for suffix, write in writers.items():
        with TemporaryDirectory() as folder:
            short, long = (Path(folder) / f"{minutes}.{suffix}" for minutes in (6, 60))
            write(short, 6 * 60)
            write(long, 60 * 60)
            times = medians(partial(_read, short), partial(_read, long), repeats=2)
            sizes = [_peak_megabytes(path) for path in (short, long)]
        slower, larger = times[1] / times[0], sizes[1] / sizes[0]
        yield Row(
            f"Reading 60 minutes of 64 channels at 256 Hz, {suffix.upper()}",
            f"{duration(times[1])}, {sizes[1]:.0f} MB",
            f"{duration(times[0])}, {sizes[0]:.0f} MB for 6 minutes",
            f"{slower:.1f}× the time, {larger:.1f}× the memory",
            "linear",
            max(slower, larger) <= _LINEAR,
        )


def _read(path: Path) -> None:
    recording = read_recording(path)
    for start, stop in recording.spans():
        recording.read(start, stop)


def _peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    try:
        _read(path)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _edf(path: Path, seconds: int) -> None:
    def read(start: int, stop: int) -> np.ndarray:
        return _SECOND[np.arange(start, stop) % len(_SECOND)].astype(float)

    export_recording(Recording(Path("noise"), _SIGNAL, seconds * len(_SECOND), read), path)


def _xdf(path: Path, seconds: int) -> None:
    with path.open("wb") as file:
        file.write(
            xdf_chunks.file_start() + xdf_chunks.stream_header(1, eeg_header("EEG", _SIGNAL).xml)
        )
        for half in range(2 * seconds):  # LabRecorder writes twice a second
            file.write(xdf_chunks.numbers(1, _SECOND[:128], half / 2 + np.arange(128) / 256))


def _csv(path: Path, seconds: int) -> None:
    rows = [",".join(f"{value:.2f}" for value in row) for row in _SECOND]
    with path.open("w") as file:
        file.write(",".join(["time", *_SIGNAL.channels]) + "\n")
        for second in range(seconds):
            file.writelines(f"{second + n / 256:.6f},{row}\n" for n, row in enumerate(rows))
