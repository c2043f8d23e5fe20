"""`run`, `stream` and `doctor`, each in a process of its own."""

import signal
from dataclasses import replace

import numpy as np
import pytest

from bcigui import decode, load_model
from bcigui.decoders.model_file import save_model
from bcigui.experiment.runs.unfinished import take_interrupted_recordings
from bcigui.loop.offline import decode_and_learn
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Event
from bcigui.sources.lsl import stand_in
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.discovery import Directory
from bcigui.sources.lsl.receiver import Link
from tests import material
from tests.live.bench import (
    Bench,
    assert_replay_decides_alike,
    command,
    find,
    output_of,
    posix_only,
    until,
)
from tests.live.sender import (
    Script,
    Sender,
    assert_none_lost_or_doubled,
    counting_sender,
    recorded_stream,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.xdf"


def wait_for_size(path, size):
    until(lambda: path.exists() and path.stat().st_size > size, 60)


def test_after_a_kill_the_file_opens_and_is_offered_once(path):
    with (
        counting_sender() as sender,
        command("run", "--stream", sender.name, "--record", path) as run,
    ):
        wait_for_size(path, 10**6)
        assert take_interrupted_recordings() == [], "its writer still lives"
        killed = lsl().local_clock()
        run.kill()
        run.wait()
    assert killed - recorded_stream(path, sender.name)["time_stamps"][-1] < 1
    recording = read_recording(path)
    assert recording.sample_count == assert_none_lost_or_doubled(path, sender.name)
    assert "interrupted" in recording.warnings[-1]
    assert until(take_interrupted_recordings) == [path]
    assert take_interrupted_recordings() == []


@posix_only
def test_ctrl_c_and_sigterm_close_the_file(tmp_path):
    paths = {signal.SIGINT: tmp_path / "int.xdf", signal.SIGTERM: tmp_path / "term.xdf"}
    with (
        Sender() as sender,
        command("run", "--stream", sender.name, "--record", paths[signal.SIGINT]) as first,
        command("run", "--stream", sender.name, "--record", paths[signal.SIGTERM]) as second,
    ):
        for (number, path), run in zip(paths.items(), (first, second), strict=True):
            wait_for_size(path, 8000)
            stopped = lsl().local_clock()
            run.send_signal(number)
            assert f"Saved {path}" in output_of(run)
            stream = recorded_stream(path, sender.name)
            assert stream["footer"]["info"]["sample_count"] == [str(len(stream["time_stamps"]))]
            assert stream["time_stamps"][-1] > stopped - 0.05
            assert read_recording(path).warnings == ()
    assert take_interrupted_recordings() == []


@posix_only
def test_a_disk_that_fills_ends_the_run_and_keeps_the_file(path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))"
    with (
        counting_sender() as sender,
        command("run", "--stream", sender.name, "--record", path, first=limit) as run,
    ):
        output = output_of(run, code=1)
    assert "cannot be written" in output
    assert "What was written is kept" in output
    assert read_recording(path).sample_count == assert_none_lost_or_doubled(path, sender.name)


def test_run_without_its_stream(path):
    with command("run", "--stream", "Nobody", "--wait", 0.3, "--record", path) as run:
        assert "No stream named Nobody appeared within 0.3 s" in output_of(run, code=1)
    assert not path.exists()


@pytest.mark.parametrize(
    ("name", "words"),
    [("run.xdf", "never overwritten"), ("no/run.xdf", "folder that exists"), ("a.edf", "in .xdf")],
)
def test_run_refuses_a_bad_file_before_it_waits(path, name, words):
    path.write_bytes(b"precious")
    with command("run", "--stream", "Nobody", "--record", path.parent / name) as run:
        assert words in output_of(run, code=1)
    assert path.read_bytes() == b"precious"


def test_run_takes_the_unlabelled_stream_and_not_its_empty_twin(path):
    script = Script(channels=3, labels=[])
    with (
        Sender(script),
        Sender(replace(script, silent=True)),
        command("run", "--stream", script.name, "--record", path, "--duration", 0.5) as run,
    ):
        assert "no usable label" in output_of(run)
    recording = read_recording(path)
    assert recording.signal.channels == ("Ch1", "Ch2", "Ch3", "Ch4")
    assert recording.duration >= 0.5


def test_a_streamed_file_is_recorded_and_decoded_with_its_events(tmp_path, path):
    samples = material.samples_of(material.recording())[:125]
    source = material.with_samples(material.recording(), samples, events=(Event(0.4, 0, "left"),))
    file, name = material.save_as_fif(source, tmp_path / "a_raw.fif"), Script().name
    save_model(material.unguarded_model(), tmp_path / "model")
    options = ("--model", tmp_path / "model", "--record", path, "--duration", 2.2, "--wait", 60)
    with command("stream", file, "--name", name), command("run", "--stream", name, *options) as run:
        assert ", 0 lost" in output_of(run)
    recording = read_recording(path)
    received = material.samples_of(recording)
    first = np.abs(samples - received[0]).sum(axis=1).argmin()
    np.testing.assert_allclose(received, samples[(first + np.arange(len(received))) % 125], 1e-5)
    assert {event.name for event in recording.events} == {"left"}
    for event in recording.events:
        assert (first + event.onset * 125) % 125 == pytest.approx(50, abs=1)
    assert_replay_decides_alike(material.unguarded_model(), path)


def test_a_live_run_learns_from_markers_and_decode_agrees(tmp_path, path):
    cued = material.recording(2, session=1, rounds=2, seconds=3)
    file, name = material.save_as_fif(cued, tmp_path / "a_raw.fif"), Script().name
    model = replace(material.model("bayes", 2), length=3.0)
    save_model(model, tmp_path / "model")
    options = ("--model", tmp_path / "model", "--record", path, "--duration", 13, "--wait", 60)
    with (
        command("stream", file, "--name", name),
        command(
            "run", "--stream", name, *options, "--learn", "--save-model", tmp_path / "new"
        ) as run,
    ):
        assert "Learned from" in output_of(run)
    recording, learned = read_recording(path), load_model(tmp_path / "new")
    assert learned.trials.learned >= 2
    assert learned.has_learned_from(recording)
    decoded, again = decode_and_learn(model, recording, model.mapping())
    labels = [model.label_names[label] for label in decoded.decisions().label]
    assert labels == [label for _, label in material.live_decisions(path)]
    assert decode(again, cued) == decode(learned, cued)


def test_the_simulated_stream_takes_its_cues_from_a_rig():
    class Subject:
        rate, task = 32, None

        def intend(self, task):
            self.task = task

        def read(self, count):
            return np.zeros((count, 1))

    name, subject = Script().name, Subject()
    with command("stream", "--simulated", "--name", name) as stream, Bench(name) as bench:
        bench.reaches(Link.LIVE)
        assert bench.rig.loop.signal.simulated
        assert find(Directory(), f"{name}-markers").header.is_markers
        # A second subject for the same rig, whose thoughts can be seen from here.
        blocks = stand_in.simulated_blocks(subject, name, seed=0)
        for task in ("word", None):

            def follows(task=task):
                bench.rig.cued(task, bench.rig.clock())
                next(blocks)
                return subject.task == task

            until(follows)
        blocks.close()
        assert stream.poll() is None


def test_doctor(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    with command("doctor") as well:
        monkeypatch.setenv("BCIGUI_HOME", str(tmp_path / "file" / "home"))
        with command("doctor") as ill:
            assert "FAIL  Data folder" in output_of(ill, code=1)
        assert "a test stream was found and received" in output_of(well)
