import random
from collections import Counter
from itertools import pairwise
from time import perf_counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bcigui
from bcigui import BciguiError
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs.conductor import Conductor
from bcigui.experiment.runs.cueing import Cueing, Prompt, Showing
from bcigui.experiment.runs.freeze_watch import FreezeWatch
from bcigui.experiment.runs.protocol import Protocol, find_protocols, load_protocol, save_protocol
from bcigui.experiment.runs.subjects import add_subject, find_subjects
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

TEXT = 'version = 1\nname = "Séance"\ntasks = ["left", "right"]\ntask_seconds = 2.5\n'


def test_the_shipped_protocols_load_and_a_bad_own_one_is_named(tmp_path):
    (tmp_path / "bad.TOML").write_text("tasks = 3")
    protocols, problems = find_protocols(tmp_path)
    assert [len(protocol.tasks) for protocol in protocols.values()][:4] == [3, 3, 2, 4]
    assert "bad.TOML needs the line 'version = 1'" in problems[0]
    for protocol in protocols.values():
        save_protocol(protocol, tmp_path / "copy.toml")
        assert load_protocol(tmp_path / "copy.toml") == protocol


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_protocol_saved_on_windows(tmp_path, encoding):
    (tmp_path / "p.toml").write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert load_protocol(tmp_path / "p.toml") == Protocol(
        name="Séance", tasks=("left", "right"), task_seconds=2.5
    )


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "p.toml").write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(BciguiError, match=r"Line 2 .* Save it as UTF-8"):
        load_protocol(tmp_path / "p.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.5", "2,5", "decimals with a point"),
        ("2.5", "-1", "'task_seconds': write 1 or more, not -1"),
        ("2.5", "nan", "'task_seconds': write a number"),
        ("2.5", '"2 s"', 'write a number, not "2 s"'),
        ('["left", "right"]', '"left"', "'tasks': write a list in"),
        ('"right"', "2", "'tasks' 2: write text in quotes"),
        ("task_seconds = 2.5", 'order = "any"', "'fixed', 'operator' or 'cursor'"),
        ("task_seconds", "task_secs", "'task_secs': no such key"),
        ("right", "left", "listed twice"),
        ("task_seconds = 2.5", 'order = "fixed"', "'fixed' needs the line 'version = 2'"),
        ("version = 1", 'version = 2\nwords.redy = "x"', "no word 'redy'"),
        ("version = 1", 'version = 2\ncues.lft.text = "x"', "cue 'lft' is none of left and right"),
        ("version = 1", 'version = 2\ncues.left.picture = "../a.png"', "in the protocol's folder"),
        ("version = 1", 'version = 2\ncues.left.picture = "C:/a.png"', "in the protocol's folder"),
        ("version = 1", 'version = 2\ncues.left.picture = "a.png"', "a.png, which is missing"),
        ("version = 1", 'version = 2\ncues.left.picture = "p.toml"', "Use PNG or JPEG"),
        ("version = 1", 'version = 2\ncues.left.sound = "p.toml"', "PCM WAV"),
        ("version = 1", "version = 2\nbaseline = true\nfeedback = true", "has no feedback"),
        ("version = 1", "version = 3", "update bcigui"),
        ("task_seconds = 2.5", "bar = true", "'bar' needs the line 'version = 2'"),
        ("version = 1", "version = 2\nbar = true\njitter_seconds = 1", "no jitter"),
    ],
)
def test_a_bad_protocol_names_its_fault(tmp_path, old, new, message):
    (tmp_path / "p.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(BciguiError, match=message):
        load_protocol(tmp_path / "p.toml")


@given(st.integers(2, 6), st.integers(1, 9), st.integers())
def test_the_order_is_balanced_and_always_switches(tasks, repetitions, seed):
    protocol = Protocol(name="p", tasks=tuple("abcdef"[:tasks]), repetitions=repetitions)
    order = protocol.balanced_order(random.Random(seed))
    assert set(Counter(order).values()) == {repetitions}
    assert all(first != second for first, second in pairwise(order))


def test_a_prompt_waits_to_be_painted():
    cueing = Cueing(Protocol(name="p", tasks=("a",)))
    cueing.advance(100)
    assert cueing.prompt.showing == Showing.READY
    cueing.painted(cueing.prompt.serial, 100)
    cueing.advance(102)
    assert cueing.prompt.task == "a"


def simulated_rig():
    return SimulatedRig(SimulatedSubject(3, 0.9, rate=125, channels=material.CHANNELS))


def test_a_discarded_trial_is_made_up_for_and_a_paused_one_repeated(tmp_path):
    rig = simulated_rig()
    rig.start_run(
        tmp_path / "run.xdf",
        Protocol(name="p", tasks=("left", "right"), repetitions=6, pause_seconds=1),
    )
    rig.play(5 * 125)
    rig.conductor.discard()
    rig.play(6 * 125)
    rig.conductor.pause(True)
    rig.play(20 * 125)
    rig.conductor.pause(False)
    while rig.conductor.recorder:
        rig.play(125)
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    assert Counter(e.name for e in recording.events if e.duration >= 4) == {"left": 6, "right": 6}
    assert not any(12 < event.onset < 31 for event in recording.events)
    assert bcigui.evaluate(material.model("dbda", 2), recording).accuracy > 0.7


def test_a_late_cue_is_flagged_and_counts_from_its_painting(tmp_path):
    rig = simulated_rig()
    conductor = Conductor(rig.loop, rig, print)
    conductor.start_run(tmp_path / "run.xdf", Protocol(name="p", tasks=("left",), repetitions=1))
    rig.conductor.feed = conductor.feed
    for seconds_until_painted, seconds_shown in ((0, 2), (1, 4)):
        rig.play(125 * seconds_until_painted)
        conductor.painted(conductor.cueing.prompt.serial, rig.clock())
        rig.play(125 * seconds_shown)
        conductor.tick()
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    assert [(event.onset, event.duration) for event in recording.events] == [(3, 4)]
    assert "shown late" in recording.warnings[0]


@pytest.mark.parametrize("frozen", ["window", "engine", "window, and then Stop"])
def test_a_trial_that_a_freeze_stretched_is_left_out_and_repeated(tmp_path, frozen):
    rig, told = simulated_rig(), []
    conductor = Conductor(rig.loop, rig, told.append)
    conductor.start_run(tmp_path / "run.xdf", Protocol(name="p", tasks=("a", "b"), repetitions=1))
    rig.conductor.feed = conductor.feed

    def go_on(seconds, window=True, engine=True):
        for _ in range(2 * seconds):
            if conductor.cueing and window:
                conductor.painted(conductor.cueing.prompt.serial, rig.clock())
            rig.play(63)
            if engine:
                conductor.tick()

    go_on(3)
    task = conductor.cueing.prompt.task
    go_on(20, window=False, engine=frozen != "engine")
    if "Stop" in frozen:
        conductor.stop_run()
    go_on(12)
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    assert sorted(e.name for e in recording.events) == ([] if "Stop" in frozen else ["a", "b"])
    assert all(event.duration < 4.1 for event in recording.events)
    assert [note.name for note in recording.notes] == [f"stretched: {task}"]
    assert "1 trial(s) were stretched by a freeze, and are left out." in recording.warnings
    assert "instead of 4. It is left out" in told[0].text


@pytest.mark.parametrize("frozen", ["window", "engine", "nothing"])
def test_a_called_trial_with_a_freeze_in_it_is_left_out(tmp_path, frozen):
    rig, told = simulated_rig(), []
    conductor = Conductor(rig.loop, rig, told.append)
    protocol = Protocol(name="p", tasks=("a", "b"), order="operator")
    conductor.start_run(tmp_path / "run.xdf", protocol)
    rig.conductor.feed = conductor.feed

    def go_on(seconds):
        for _ in range(2 * seconds):
            conductor.painted(conductor.cueing.prompt.serial, rig.clock())
            rig.play(63)
            conductor.tick()

    conductor.call(0)
    go_on(3)
    if frozen == "engine":
        rig.play(round(125 * protocol.seconds))  # which must not finish the run
    conductor.hear_window(perf_counter() - 2 * (frozen == "window"))
    conductor.tick()
    conductor.hear_window(perf_counter() + 3600)  # however slow this computer is
    assert conductor.cueing.prompt.task == ("a" if frozen == "nothing" else None)
    go_on(1)
    conductor.call(1)
    go_on(3)
    conductor.stop_run()
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    if frozen == "nothing":
        assert [event.name for event in recording.events] == ["a", "b"]
    else:
        assert [event.name for event in recording.events] == ["b"]
        assert [note.name for note in recording.notes] == ["stretched: a"]
        assert "call the task again" in told[0].text


def test_a_trial_that_waits_for_a_long_block_of_samples_is_kept():
    now = [0.0]
    watch = FreezeWatch(lambda: now[0])
    watch.begin(Prompt(Showing.TASK, 4.0, "left"), 0.0)
    for now[0] in range(8):
        watch.tick()
    assert watch.end(7.0) is None


def test_subjects_sessions_and_runs_are_numbered_and_never_reused(tmp_path):
    first, second = add_subject(tmp_path), add_subject(tmp_path)
    assert find_subjects(tmp_path) == [first, second]
    (second.folder / "session-01_2020-01-01").mkdir()
    run = second.next_run("../a: b?")
    run.touch()
    assert (second.name, run.parent.name[:11], run.name) == (
        "S002",
        "session-02_",
        "run-01_a-b.xdf",
    )
    assert second.next_run("c") == run.with_name("run-02_c.xdf")
