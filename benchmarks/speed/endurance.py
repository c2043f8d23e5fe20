"""An hour's run of 64 channels at 512 Hz: decoded, recorded and shown, as fast as it will go."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np
import psutil

import bcigui
from bcigui.common.arrays import Floats
from bcigui.decoders.model_file import load_model, save_model
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.loop.changes import SetModel
from bcigui.recordings.readers import read_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from benchmarks.speed.caps import CAP_64, subject
from benchmarks.speed.timing import Row, duration
from benchmarks.speed.watching import watching

_RATE = 512
_CHUNK = _RATE // 4
_CHUNKS_A_MINUTE = 60 * _RATE // _CHUNK
_NOISE = 1.05


def measure() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        save_model(bcigui.train(simulated_recording(subject(), rounds=4)), Path(folder) / "model")
        # In a new process, where a leak cannot hide in memory that training has freed.
        result = json.loads(subprocess.check_output([sys.executable, "-m", __name__, folder]))
        assert read_recording(Path(folder) / "hour.xdf").sample_count == 61 * 60 * _RATE
    (early_bytes, late_bytes), (early, late) = result["bytes"], result["seconds"]
    yield Row(
        "An hour's run, 64 channels at 512 Hz: at its end",
        f"{late_bytes / 1e6:.0f} MB, {duration(late)} a minute",
        f"{early_bytes / 1e6:.0f} MB, {duration(early)} in its fifth minute",
        f"{late_bytes / early_bytes:.2f}× the memory, {late / early:.2f}× the time",
        "memory within 10 %, no slower (±5 %)",
        late_bytes <= 1.1 * early_bytes and late <= _NOISE * early,
    )


class _TimedSubject(SimulatedSubject):
    seconds = 0.0

    def read(self, count: int) -> Floats:
        start = process_time()
        samples = super().read(count)
        self.seconds = process_time() - start
        return samples


class _Run:
    def __init__(self, folder: Path, name: str) -> None:
        self.subject = _TimedSubject(session=1, rate=_RATE, channels=CAP_64)
        self.rig = SimulatedRig(self.subject)
        self.rig.apply(SetModel(load_model(folder / "model")))
        self.shown = watching(self.rig)
        self.rig.start_run(folder / name, None)

    def step(self) -> float:
        """What the engine does with a chunk, in processor seconds, less those of simulating."""
        start = process_time()
        self.rig.play(_CHUNK)
        self.shown()
        return process_time() - start - self.subject.seconds

    def minutes(self, count: int) -> int:
        """The most resident bytes in the last of them."""
        process, most = psutil.Process(), 0
        for chunk in range(count * _CHUNKS_A_MINUTE):
            self.step()
            if chunk >= (count - 1) * _CHUNKS_A_MINUTE:
                most = max(most, process.memory_info().rss)
        return most


def _hour(folder: Path) -> dict[str, list[float]]:
    """The machine's pace wanders, so the minute after takes turns with another run's fifth."""
    hour = _Run(folder, "hour.xdf")
    sizes = [hour.minutes(5), hour.minutes(55)]
    young = _Run(folder, "young.xdf")
    young.minutes(4)
    seconds = np.sum([(young.step(), hour.step()) for _ in range(_CHUNKS_A_MINUTE)], axis=0)
    for run in (young, hour):
        run.rig.close()
    return {"bytes": [*sizes], "seconds": seconds.tolist()}


if __name__ == "__main__":
    print(json.dumps(_hour(Path(sys.argv[1]))))
