"""The wizard's default fit and validation, from an EDF file of 12 minutes."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from bcigui.ui.interpreter import load_libraries, wait_for_libraries
from benchmarks.speed.timing import Row, duration

_SECONDS = 12 * 60
_SHARE = 0.02


def measure() -> Iterator[Row]:
    from bcigui.experiment.demo import simulated_recording
    from bcigui.export.exporting import export_recording
    from benchmarks.speed.caps import subject

    with TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.edf"
        export_recording(simulated_recording(subject(), rounds=_SECONDS // 24), path)
        # In a new process each time, so that nothing is remembered from the last.
        command = [sys.executable, "-m", __name__, str(path)]
        runs = [json.loads(subprocess.check_output(command)) for _ in range(3)]
    loading, seconds = np.median(runs, axis=0).tolist()
    yield Row(
        "The wizard's default fit and validation, 12 minutes of 64 channels at 512 Hz",
        f"{duration(seconds)}, after loading the libraries in {duration(loading)}",
        f"{_SECONDS} s, the recording",
        f"{100 * seconds / _SECONDS:.2f} % of it",
        f"under {100 * _SHARE:g} %",
        seconds < _SHARE * _SECONDS,
    )


def _fit_and_validate(path: Path) -> None:
    from bcigui.decoders.cued import CuedRecording
    from bcigui.decoders.presets import PRESETS
    from bcigui.decoders.settings import TrainingSettings
    from bcigui.decoders.training import prepare_training
    from bcigui.evaluation.comparison import compare_decoders
    from bcigui.recordings.readers import read_recording
    from bcigui.recordings.trials import TaskMapping

    names = [name for name, preset in PRESETS.items() if not preset.slow]
    inputs = [CuedRecording(read_recording(path), TaskMapping())]
    comparison = compare_decoders(prepare_training(inputs, TrainingSettings()), names)
    assert list(comparison.scores) == names


if __name__ == "__main__":
    start = perf_counter()
    load_libraries()
    wait_for_libraries()
    loaded = perf_counter()
    _fit_and_validate(Path(sys.argv[1]))
    print(json.dumps([loaded - start, perf_counter() - loaded]))
