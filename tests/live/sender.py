"""A scriptable LSL amplifier in a process of its own. It uses pylsl alone, nothing of bcigui.

    with counting_sender() as sender:       # 64 EEG channels and a counter, at 2,048 Hz
        ...                                 # connect to sender.name, and record to `path`
    count = assert_none_lost_or_doubled(path, sender.name)

`Sender(Script(...))` starts one with the faults of real amplifiers. A sender is ready when its
constructor returns, and ends with its parent.
"""

import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
import uuid
from dataclasses import asdict, dataclass, field

import numpy as np

CAP = (  # noqa: SIM905
    "Fp1 F3 C5 C3 Cz C4 C6 P3 Pz P4 AF7 AF3 F1 F5 F7 FT7 FC5 FC3 FC1 C1 T7 TP7 CP5 CP3 CP1 P1 P5 "
    "P7 P9 PO7 PO3 O1 Iz Oz POz CPz Fpz Fp2 AF8 AF4 AFz Fz F2 F4 F6 F8 FT8 FC6 FC4 FC2 FCz C2 T8 "
    "TP8 CP6 CP4 CP2 P2 P6 P8 P10 PO8 PO4 O2"
).split()
"""It starts with the channels of `tests.material`."""
NOISE_MICROVOLTS = 10.0


@dataclass
class Script:
    name: str = field(default_factory=lambda: f"amp-{uuid.uuid4().hex[:8]}")
    source_id: str | None = "serial-1"
    """None lets pylsl make one up."""
    channels: int = 10
    """Of EEG. One more, the last, counts the samples."""
    rate: float = 125.0
    true_rate: float | None = None
    labels: list[str] | None = None
    """Of the EEG channels; those of CAP unless given. With [] nothing is described at all."""
    unit: str = "microvolts"
    scale: float = 1.0
    """Values are (microvolts + offset) * scale."""
    offset: float = 0.0
    format: str = "float32"
    chunk_seconds: float = 0.03
    stamps: str = "exact"
    """Or "pushed", liblsl's own at each push, or "alike", one for a whole chunk."""
    clock_shift: float = 0.0
    silent: bool = False
    marker_rate: float | None = None
    """If given, there is a text stream NAME-markers that declares this rate."""


class Sender:
    def __init__(self, script=None):
        self.script = script or Script()
        self.name = self.script.name
        self.process = subprocess.Popen(
            [sys.executable, __file__, json.dumps(asdict(self.script))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        assert self.process.stdout.readline() == "ready\n"

    def tell(self, command):
        """Returns when it is done.

        mute, unmute: samples in between are lost. drop N: the next N are lost. shift SECONDS: the
        clock jumps. mark TEXT: a marker. junk: a sample of arbitrary bits, and the outlet closes.
        """
        print(command, file=self.process.stdin, flush=True)
        assert self.process.stdout.readline() == "done\n"

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.process.stdin.close()
        self.process.stdout.close()


def counting_sender(channels=64, rate=2048.0, **script):
    return Sender(Script(channels=channels, rate=rate, **script))


def recorded_stream(path, name):
    """As pyxdf reads it, with the stamps untouched."""
    import pyxdf

    streams, _ = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)
    (stream,) = (each for each in streams if each["info"]["name"] == [name])
    return stream


def assert_none_lost_or_doubled(path, name):
    """Returns how many samples the file holds."""
    counter = recorded_stream(path, name)["time_series"][:, -1]
    assert len(counter) > 1
    np.testing.assert_array_equal(np.diff(counter), 1)
    return len(counter)


def _outlets(pylsl, script):
    info = pylsl.StreamInfo(
        script.name, "EEG", script.channels + 1, script.rate, script.format, script.source_id
    )
    if labels := CAP[: script.channels] if script.labels is None else script.labels:
        channels = info.desc().append_child("channels")
        for label in [*labels, "counter"]:
            channel = channels.append_child("channel")
            channel.append_child_value("label", label)
            channel.append_child_value("unit", script.unit)
    markers = None
    if script.marker_rate is not None:
        name = f"{script.name}-markers"
        marker_info = pylsl.StreamInfo(name, "Markers", 1, script.marker_rate, "string", name)
        markers = pylsl.StreamOutlet(marker_info)
    return pylsl.StreamOutlet(info), markers


def _send(script):
    assert os.environ.get("LSLAPICFG"), "without a configuration, liblsl broadcasts"
    import pylsl

    def listen():
        for line in sys.stdin:
            commands.put(line.rstrip("\n").partition(" ")[::2])
        os._exit(0)

    answers, sys.stdout = sys.stdout, sys.stderr  # pylsl prints
    commands, random = queue.SimpleQueue(), np.random.default_rng(0)
    threading.Thread(target=listen, daemon=True).start()
    eeg, markers = _outlets(pylsl, script)
    rate = script.true_rate or script.rate
    size = max(1, round(script.chunk_seconds * rate))
    start, count, muted, shift = pylsl.local_clock(), 0, script.silent, script.clock_shift
    print("ready", file=answers, flush=True)
    while True:
        numbers = count + np.arange(size)
        stamps = start + numbers / rate
        try:
            command, argument = commands.get(timeout=max(0, stamps[-1] - pylsl.local_clock()))
        except queue.Empty:
            noise = random.normal(script.offset, NOISE_MICROVOLTS, (size, script.channels))
            given = {
                "exact": (stamps + shift).tolist(),
                "pushed": pylsl.local_clock() + shift,
                "alike": [pylsl.local_clock() + shift] * size,
            }
            if not muted:
                eeg.push_chunk(np.c_[noise * script.scale, numbers], given[script.stamps])
            count += size
            continue
        match command:
            case "mute" | "unmute":
                muted = command == "mute"
            case "drop":
                count += int(argument)
            case "shift":
                shift += float(argument)
            case "mark":
                markers.push_sample([argument])
            case "junk":
                junk = np.resize([np.nan, 3e38, -np.inf, 1e-40], script.channels + 1)
                eeg.push_sample(junk.tolist(), float(argument or 0))
                time.sleep(0.2)
                eeg, muted = None, True
        print("done", file=answers, flush=True)


if __name__ == "__main__":
    _send(Script(**json.loads(sys.argv[1])))
