"""What amplifiers do to people, over real LSL. Untidy stamps are in test_timing.py too."""

import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from bcigui.common.errors import BciguiError
from bcigui.control.commands import Command
from bcigui.experiment.engine.requests import StartRun, Stop
from bcigui.experiment.feedback.robot_feedback import set_commands
from bcigui.experiment.messages import Problem, RunEnded
from bcigui.experiment.rigs.devices import open_rig
from bcigui.features.quality import Quality
from bcigui.recordings.readers import read_recording
from bcigui.recordings.run_log import DECISION_STREAM, EVIDENCE_STREAM
from bcigui.sources.amplifiers import remember_channels
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.discovery import Directory, distinct_name
from bcigui.sources.lsl.receiver import Link, Receiver
from tests import material
from tests.live.bench import (
    Bench,
    assert_replay_decides_alike,
    client_of,
    find,
    posix_only,
    pull_until,
    until,
)
from tests.live.sender import (
    NOISE_MICROVOLTS,
    Script,
    Sender,
    assert_none_lost_or_doubled,
    counting_sender,
    recorded_stream,
)

PLAYER = """
import sys, mne, numpy as np
from mne_lsl.player import PlayerLSL
from tests.live.sender import CAP
count = 60 * 2048
volts = np.random.default_rng(0).normal(0, 10e-6, (64, count))
info = mne.create_info([*CAP, "n"], 2048, ["eeg"] * 64 + ["misc"])
raw = mne.io.RawArray(np.r_[volts, [np.arange(count)]], info, verbose="error")
with PlayerLSL(raw, chunk_size=64, name=sys.argv[1]):
    sys.stdin.read()
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.xdf"


def breaks_in_counter(path, name):
    counter = recorded_stream(path, name)["time_series"][:, -1]
    return tuple(np.flatnonzero(np.diff(counter) != 1) + 1)


@pytest.mark.parametrize("chunk_seconds", [0.03, 0], ids=["chunks", "one by one"])
def test_no_sample_is_lost_or_doubled(path, chunk_seconds):
    with counting_sender(chunk_seconds=chunk_seconds) as sender, Bench(sender.name) as bench:
        bench.record(path)
        bench.receive(2)
        recording = bench.finish()
        health = bench.status.link.health
        # On a busy computer the sender itself falls behind, which looks like a loss.
        assert health.lost == 0 or health.true_rate < 0.98 * 2048
    assert assert_none_lost_or_doubled(path, sender.name) == recording.sample_count >= 2 * 2048
    assert (len(recording.signal.channels), recording.gaps, recording.warnings) == (64, (), ())
    assert len(recorded_stream(path, sender.name)["clock_times"]) >= 1


def test_the_player_of_mne_lsl_which_sends_volts(path):
    name = Script().name
    with subprocess.Popen([sys.executable, "-c", PLAYER, name], stdin=subprocess.PIPE) as player:
        try:
            with Bench(name) as bench:
                bench.record(path)
                bench.receive(2)
                recording = bench.finish()
        finally:
            player.kill()
    assert assert_none_lost_or_doubled(path, name) >= 2 * 2048
    assert (len(recording.signal.channels), recording.gaps, bench.facts.warnings) == (64, (), ())
    assert material.samples_of(recording).std() == pytest.approx(10, rel=0.05)


def test_odd_labels_and_millivolts_with_an_offset(path):
    labels = ["T3", "T5", "uV", "SN-0042", "SN-0042", "", "c3", "HEOG"]
    script = Script(channels=8, labels=labels, unit="mV", scale=1e-3, offset=8000)
    with Sender(script), Bench(script.name) as bench:
        bench.record(path)
        check = until(lambda: (s := bench.status.snapshot.spectrum) and s.quality)
        recording = bench.finish()
    assert recording.signal.channels == ("T7", "P7", "Ch3", "Ch4", "Ch5", "Ch6", "C3")
    assert "4 of its channels have no usable label" in bench.facts.warnings[0]
    assert set(check) == {Quality.GOOD}
    assert material.samples_of(recording).mean() == pytest.approx(8000, abs=2)


def test_raw_counts_are_corrected_once_and_recorded_as_they_came(path):
    script = Script(unit="counts", scale=100, format="int32")
    with Sender(script):
        directory = Directory()
        _, header = find(directory, script.name).open()
        assert "no known unit" in header.doubts[0]
        remember_channels(header, [replace(each, microvolts=0.01) for each in header.channels])
        with Bench(script.name, directory=directory) as bench:
            bench.record(path)
            bench.receive(0.5)
            recording = bench.finish()
    assert bench.facts.warnings == ()
    assert material.samples_of(recording).std() == pytest.approx(NOISE_MICROVOLTS, rel=0.2)
    assert recorded_stream(path, script.name)["time_series"].dtype == np.int32


def test_markers_with_a_rate_find_their_sample_although_the_eeg_has_its_own_clock(path):
    script = Script(stamps="alike", clock_shift=1.7e9, marker_rate=100)
    with Sender(script) as sender, Bench(script.name, markers=[f"{script.name}-markers"]) as bench:
        bench.record(path)
        bench.receive(0.5)
        sender.tell("shift -100")
        bench.receive(0.3)
        before = bench.status.snapshot.time
        for text in ("", "0", "gauche é"):
            sender.tell(f"mark {text}")
        until(lambda: bench.status.snapshot.events)
        after = bench.status.snapshot.time
        recording = bench.finish()
        assert bench.status.link.health.delay is None
    (event,) = recording.events
    assert event.name == "gauche é"
    assert before - 0.5 < event.onset < after + 0.5
    assert recorded_stream(path, script.name)["time_stamps"][0] > 1e9
    assert_none_lost_or_doubled(path, script.name)


def test_an_empty_marker_stream_and_a_junk_last_sample(path):
    script, model = Script(marker_rate=0), material.unguarded_model()
    markers = [f"{script.name}-markers"]
    with Sender(script) as sender, Bench(script.name, markers=markers, model=model) as bench:
        with pytest.raises(BciguiError, match="not EEG"):
            open_rig("lsl", eeg=find(bench.directory, markers[0]).header)
        bench.record(path)
        bench.receive(1.5)
        sender.tell("junk 1e300")
        bench.reaches(Link.LOST)
        recording = bench.finish()
        assert bench.status.link.health.lost < 250
        assert bench.problems() == ""
    assert recording.events == ()
    assert_replay_decides_alike(model, path)


def test_a_marker_stream_that_dies_alone_is_reported():
    with (
        Sender() as sender,
        Sender(Script(marker_rate=0)) as other,
        Bench(sender.name, markers=[f"{other.name}-markers"]) as bench,
    ):
        eeg = find(bench.directory, sender.name)
        with pytest.raises(BciguiError, match="not markers"):
            open_rig("lsl", eeg=eeg.header, markers=[eeg.header])
        other.kill()
        assert f"{other.name}-markers is lost" in until(bench.problems)


def test_half_the_declared_samples_arrive():
    with Sender(Script(rate=250, true_rate=125)) as sender, Bench(sender.name) as bench:
        assert "states 250 Hz but delivers 12" in until(bench.problems)
        until(lambda: bench.status.link.health.lost > 0)


def test_long_chunks_do_not_cost_the_end_of_the_recording(path):
    with counting_sender(chunk_seconds=2) as sender, Bench(sender.name) as bench:
        bench.record(path)
        stopped = lsl().local_clock()
        recording = bench.finish()
        assert "sends blocks of 2.0 s" in bench.problems()
    assert recorded_stream(path, sender.name)["time_stamps"][-1] >= stopped
    assert assert_none_lost_or_doubled(path, sender.name) % 4096 == 0
    assert recording.gaps == ()


def test_the_sender_is_killed_and_restarted(path):
    script, model = Script(source_id=None), material.unguarded_model()
    with Sender(script) as sender, Bench(script.name, model=model) as bench:
        client = client_of(DECISION_STREAM)
        bench.record(path)
        bench.engine.send(set_commands(dict.fromkeys(model.tasks, Command.FORWARD)))
        until(lambda: bench.status.snapshot.scenes["robot"].by_decoder.speed > 0)
        sender.kill()
        bench.reaches(Link.LOST)
        robot = bench.status.snapshot.scenes["robot"].by_decoder
        assert (robot.speed, robot.command) == (0, None)
        pull_until(client, lambda labels: labels[-1] == ["unknown"] != labels[0])
        with Sender(script):
            bench.reaches(Link.LIVE)
            bench.receive(1.6)
            recording = bench.finish()
        assert bench.status.link.health.lost > 0
        assert bench.problems() == ""
    assert recording.gaps == breaks_in_counter(path, script.name)
    (gap,) = np.array(recording.gaps) / script.rate
    times = np.array(assert_replay_decides_alike(model, path))
    assert times[0] < gap < times[-1]
    assert not np.any((times > gap) & (times < gap + 1)), "a window of 1 s spans the gap"


def test_a_sender_that_falls_silent_without_an_error(path):
    with Sender() as sender, Bench(sender.name) as bench:
        bench.record(path)
        bench.receive(1.1)
        sender.tell("mute")
        bench.reaches(Link.STALLED)
        sender.tell("unmute")
        bench.reaches(Link.LIVE)
        sender.tell("drop 1")
        bench.receive(0.3)
        recording = bench.finish()
        lost = bench.status.link.health.lost
    counter = recorded_stream(path, sender.name)["time_series"][:, -1]
    assert len(recording.gaps) == 2
    assert recording.gaps == breaks_in_counter(path, sender.name)
    assert lost == counter[-1] - counter[0] + 1 - len(counter)


@posix_only
def test_a_frozen_sender_that_catches_up_has_lost_nothing(path):
    with Sender(Script(stamps="pushed")) as sender, Bench(sender.name) as bench:
        bench.record(path)
        sender.freeze()
        bench.reaches(Link.STALLED)
        sender.thaw()
        bench.reaches(Link.LIVE)
        bench.receive(0.3)
        recording = bench.finish()
        assert bench.problems() == ""
    assert_none_lost_or_doubled(path, sender.name)
    assert recording.gaps == ()


@pytest.mark.parametrize(
    ("change", "words"),
    [({"rate": 250}, "at 250 Hz, not"), ({"channels": 8}, "with 9 channels")],
    ids=["rate", "channels"],
)
def test_the_sender_comes_back_changed(path, change, words):
    with Sender() as sender, Bench(sender.name) as bench:
        bench.record(path)
        bench.receive(0.2)
        sender.kill()
        with Sender(replace(sender.script, **change)):
            bench.reaches(Link.CHANGED)
        (problem,) = until(lambda: bench.messages(Problem))
        assert problem.alarm
        assert words in problem.text
        assert [each.path for each in bench.messages(RunEnded)] == [path]
        bench.engine.send(StartRun(path.with_stem("next")))
        until(lambda: "Connect to it again" in bench.problems())
    assert read_recording(path).warnings == ()
    assert_none_lost_or_doubled(path, sender.name)


def test_no_twin_takes_the_place_of_a_lost_amplifier(monkeypatch):
    script, directory = Script(), Directory()
    twin = replace(script, offset=5000)  # even its source id is the same

    def twins():
        return [each for each in directory.streams() if each.header.name == script.name]

    with Sender(script) as sender, Bench(script.name, directory=directory) as bench, Sender(twin):
        until(lambda: len(twins()) == 2)
        assert len({distinct_name(each, twins()) for each in twins()}) == 2
        bench.receive(1.2)
        sender.kill()
        bench.reaches(Link.LOST)
        count = bench.status.snapshot.sample_count
        with Sender(replace(twin, source_id="serial-2")):
            find(directory, script.name, "serial-2")
            looks, look = [], Receiver._namesakes
            monkeypatch.setattr(Receiver, "_namesakes", lambda own: looks.append(1) or look(own))
            until(lambda: len(looks) >= 3)
            assert bench.status.link.state == Link.LOST
            assert bench.status.snapshot.sample_count == count


def test_a_restart_that_leaves_an_empty_twin_behind():
    with Sender() as sender, Bench(sender.name) as bench:
        bench.reaches(Link.LIVE)
        sender.tell("mute")
        with Sender(sender.script):
            bench.receive(1)


def test_many_directories_leave_ports_for_outlets():
    directories = [Directory() for _ in range(40)]
    with Sender() as sender:
        info = find(directories[-1], sender.name).info.as_xml()
    assert 16572 <= int(re.search(r"<v4service_port>(\d+)", info)[1]) < 16604


def test_a_plain_client_reads_decisions_and_evidence(path):
    model = material.unguarded_model()
    with Sender() as sender, Bench(sender.name, model=model) as bench:
        decisions, evidence = client_of(DECISION_STREAM), client_of(EVIDENCE_STREAM)
        assert evidence.info(20).get_channel_labels() == list(model.tasks)
        bench.record(path)
        bench.receive(1.8)
        bench.engine.send(Stop())
        until(lambda: bench.messages(RunEnded))
        # The stop key must reach a real robot too.
        labels, stamps = pull_until(decisions, lambda labels: labels[-1] == ["unknown"])
        beliefs, _ = pull_until(evidence, lambda beliefs: len(beliefs) >= 3)
    stored = recorded_stream(path, DECISION_STREAM)
    sent = dict(zip(stamps, labels, strict=True))
    assert [sent[at] for at in stored["time_stamps"][:3]] == [
        row[:1] for row in stored["time_series"][:3]
    ]
    np.testing.assert_allclose(np.sum(beliefs, axis=1), 1, rtol=1e-5)


def test_a_few_lost_samples_do_not_mute_the_decoder(path):
    model = material.unguarded_model()
    with Sender() as sender, Bench(sender.name, model=model) as bench:
        bench.record(path)
        bench.receive(1.2)
        sender.tell("drop 1")
        until(lambda: bench.status.link.health.lost)
        bench.receive(1)
        recording = bench.finish()
    assert set(recording.gaps) == recording.slips != set()
    assert set(np.diff(assert_replay_decides_alike(model, path))) == {0.25}
