"""A live rig on its engine, and bcigui's commands in processes of their own."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from bcigui import api
from bcigui.experiment.engine.engine import ThreadEngine
from bcigui.experiment.engine.requests import StartRun, Stop
from bcigui.experiment.messages import Problem, RunEnded
from bcigui.experiment.rigs.devices import open_rig
from bcigui.loop.changes import SetModel
from bcigui.recordings.readers import read_recording
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.discovery import Directory
from bcigui.sources.lsl.receiver import Link
from tests.live.sender import recorded_stream

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or files")


def until(condition, seconds=30):
    """The condition's first true value. The limit is generous, since only a failure meets it."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.01)
    return value


def client_of(name):
    info, *_ = lsl().resolve_byprop("name", name, timeout=20)
    inlet = lsl().StreamInlet(info)
    inlet.open_stream(20)
    return inlet


def pull_until(inlet, condition):
    """The samples and stamps that came until `condition(samples)` held."""
    samples, stamps = [], []

    def pulled():
        for kept, new in zip((samples, stamps), inlet.pull_chunk(), strict=True):
            kept.extend(new)
        return samples and condition(samples)

    until(pulled)
    return samples, stamps


def find(directory, name, source_id=None):
    def matches():
        named = (each for each in directory.streams() if each.header.name == name)
        return [each for each in named if source_id in (None, each.header.source_id)]

    return until(matches)[0]


class Bench:
    def __init__(self, name, source_id=None, markers=(), model=None, directory=None):
        self.directory = directory or Directory()
        eeg = find(self.directory, name, source_id)
        headers = [find(self.directory, each).header for each in markers]
        self.rig = open_rig("lsl", eeg=eeg.header, markers=headers)
        self.rig.apply(SetModel(model))
        self.engine = ThreadEngine(self.rig)
        self.facts = self.engine.rig
        self._messages = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.engine.close()

    @property
    def status(self):
        return self.engine.status

    def messages(self, kind):
        self._messages += self.engine.take_messages()
        return [each for each in self._messages if isinstance(each, kind)]

    def problems(self):
        return " ".join(each.text for each in self.messages(Problem))

    def reaches(self, *links):
        until(lambda: self.status.link.state in links)

    def receive(self, seconds):
        end = self.status.snapshot.time + seconds
        until(lambda: self.status.snapshot.time >= end)

    def record(self, path):
        self.reaches(Link.LIVE)
        self.engine.send(StartRun(path))
        until(lambda: self.status.run)

    def finish(self):
        self.engine.send(Stop())
        return read_recording(until(lambda: self.messages(RunEnded))[-1].path)


def assert_replay_decides_alike(model, path):
    """Returns the times of the decisions."""
    live = recorded_stream(path, DECISION_STREAM)["time_series"]
    table = api.decode(model, path)
    assert [(label, float(at), json.loads(belief)) for label, at, belief in live] == [
        (label, at, {task: table[f"p_{task}"][row] for task in model.tasks})
        for row, (label, at) in enumerate(zip(table["label"], table["time"], strict=True))
    ]
    return table["time"]


@contextmanager
def command(*arguments, first=""):
    """`first` is Python code that runs before the command."""
    code = f"{first}\nfrom bcigui.cli import main\nmain()"
    with subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def output_of(process, code=0):
    output = process.communicate(timeout=90)[0]
    assert process.returncode == code, output
    assert "Traceback" not in output
    assert "unexpected" not in output
    return output
