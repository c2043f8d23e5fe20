"""What keeps a real robot from wrong commands, and a run going, over real LSL."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

import bcigui
from bcigui.experiment.outputs.lsl_outlets import LslOutlets
from bcigui.experiment.outputs.stand_by import is_stand_by
from bcigui.loop.decision import Decision
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.discovery import Directory
from tests import material
from tests.live.bench import client_of, command, find, output_of, posix_only, pull_until, until
from tests.live.sender import Script, Sender, assert_none_lost_or_doubled, counting_sender


@posix_only
def test_after_a_freeze_all_is_recorded_and_nothing_old_is_sent(tmp_path):
    path, model = tmp_path / "run.xdf", tmp_path / "m.bcimodel"
    bcigui.save_model(material.unguarded_model("dbda"), model)
    options = ("--model", model, "--record", path, "--wait", 60)
    with Sender() as sender, command("run", "--stream", sender.name, *options) as run:
        find(Directory(), DECISION_STREAM, f"{DECISION_STREAM} for {sender.name}")
        client, eeg = client_of(DECISION_STREAM), client_of(sender.name)
        pull_until(client, lambda labels: labels[-1] != ["unknown"])
        run.send_signal(signal.SIGSTOP)
        eeg.flush()
        pull_until(eeg, lambda samples: len(samples) > 2.5 * 125)
        client.flush()
        thawed = lsl().local_clock()
        run.send_signal(signal.SIGCONT)
        labels, stamps = pull_until(
            client, lambda labels: ["unknown"] in labels and labels[-1] != ["unknown"]
        )
        run.terminate()
        assert "over 1 s old" in output_of(run)
    assert min(stamps[labels.index(["unknown"]) :]) > thawed - 1
    assert labels.index(["unknown"]) <= 1  # one may have been on its way
    assert_none_lost_or_doubled(path, sender.name)
    holds = [each.value for each in bcigui.read_recording(path).changes if each.setting == "held"]
    assert "stale" in holds
    assert material.live_decisions(path) == material.replayed_decisions(path)


@pytest.mark.parametrize("elsewhere", [False, True], ids=["this computer", "another"])
def test_a_robot_follows_a_restart_but_no_second_bcigui(elsewhere, tmp_path, monkeypatch):
    name, model, directory = Script().name, material.unguarded_model(), Directory()
    first, second, restarted = (LslOutlets(name) for _ in range(3))

    def commands():
        for outlets, task in ((second, "second"), (restarted, "restarted")):
            outlets.send(Decision(0, task, dict.fromkeys(model.tasks, 0.0), {}), 0.0)
        return [label for (label,) in robot.pull_chunk()[0] if label != "unknown"]

    first.announce(model)
    robot = lsl().StreamInlet(find(directory, DECISION_STREAM, f"bcigui-decisions for {name}").info)
    robot.open_stream(20)
    if elsewhere:  # its locks are not ours
        monkeypatch.setenv("BCIGUI_HOME", str(tmp_path / "other"))
    second.announce(model)
    assert "Another bcigui" in second.warning
    assert find(directory, "bcigui-decisions-2", f"bcigui-decisions-2 for {name}").is_ours
    first.close()
    second.announce(material.unguarded_model("dbda"))
    restarted.announce(model)
    assert (first.warning, restarted.warning) == ("", "")
    assert set(until(commands)) == {"restarted"}
    second.close()
    restarted.close()


def test_the_robot_of_a_killed_bcigui_is_halted_by_the_second_until_a_restart(tmp_path):
    model, directory, heard = material.unguarded_model("dbda"), Directory(), []
    bcigui.save_model(model, path := tmp_path / "m.bcimodel")

    def hears(wanted, **senders):
        for task, outlets in senders.items():
            outlets.send(Decision(0, task, dict.fromkeys(model.tasks, 0.0), {}), 0.0)
        heard.extend(label for (label,) in robot.pull_chunk()[0])
        return wanted in heard

    with (
        Sender() as sender,
        command("run", "--stream", sender.name, "--model", path, "--wait", 60) as first,
        closing(LslOutlets(sender.name)) as second,
        closing(LslOutlets(sender.name)) as restarted,
    ):
        source_id = f"{DECISION_STREAM} for {sender.name}"
        robot = lsl().StreamInlet(find(directory, DECISION_STREAM, source_id).info)
        robot.open_stream(20)
        pull_until(robot, lambda labels: labels[-1] != ["unknown"])
        second.announce(model)
        assert [is_stand_by(each) for each in directory.alive(source_id)] == [False]

        first.kill()
        first.wait()
        until(lambda: any(map(is_stand_by, directory.alive(source_id))))
        until(lambda: hears("unknown", second=second))
        restarted.announce(model)
        assert restarted.warning == ""
        until(lambda: hears("restarted", second=second, restarted=restarted))
        assert [is_stand_by(each) for each in directory.alive(source_id)] == [False]
        assert "second" not in heard

        restarted.close()
        heard.clear()
        until(lambda: hears("unknown", second=second))
        assert set(heard) <= {"restarted", "unknown"}
    assert list(directory.alive(source_id)) == []


@posix_only
def test_a_paused_console_does_not_stop_the_recording(tmp_path):
    import pty
    import termios

    path, (screen, console) = tmp_path / "run.xdf", pty.openpty()
    with counting_sender() as sender:
        words = [sys.executable, "-m", "bcigui", "run", "--stream", sender.name, "--record", path]
        with subprocess.Popen(words, stdout=console, stderr=console) as run:
            try:
                shown = b""
                while b"is live" not in shown:
                    shown += os.read(screen, 4096)
                termios.tcflow(console, termios.TCOOFF)
                size = until(path.exists) and path.stat().st_size
                until(lambda: path.stat().st_size > size + 500_000)
                run.terminate()
                until(lambda: b"<sample_count>" in path.read_bytes()[-4000:])
                termios.tcflow(console, termios.TCOON)
                while b"samples received" not in shown:
                    shown += os.read(screen, 4096)
            finally:
                run.kill()
                os.close(screen)
                os.close(console)
    assert b"Saved" in shown
    assert_none_lost_or_doubled(path, sender.name)


def test_run_stays_awake_and_warns_of_a_cloud(tmp_path):
    (folder := tmp_path / "Dropbox").mkdir()
    spy = (
        "from wakepy import keep; real = keep.presenting\n"
        "keep.presenting = lambda **options: print('kept awake') or real(**options)"
    )
    options = ("--record", folder / "run.xdf", "--duration", 0.5)
    with Sender() as sender, command("run", "--stream", sender.name, *options, first=spy) as run:
        output = output_of(run)
    assert "kept awake" in output
    assert "is synchronised by Dropbox" in output
