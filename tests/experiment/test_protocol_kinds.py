"""Orders, breaks and baselines."""

import random
from collections import Counter

import bcigui
from bcigui.common.files import resource_path
from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs.cueing import Cueing
from bcigui.experiment.runs.protocol import changed_protocol, load_protocol
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

FRENCH = material.STORED / "v2/french.toml"


def prompts_of(protocol):
    cueing, prompts = Cueing(protocol), []
    while not cueing.finished:
        prompts.append(cueing.prompt)
        cueing.conclude()
    return prompts


def test_a_stored_protocol_with_a_fixed_order_breaks_and_words():
    protocol = load_protocol(FRENCH)
    shown = [each.task or each.showing.value for each in prompts_of(protocol)]
    assert shown == ["ready", "left", "right", "break", "ready", "left", "right"]
    assert protocol.seconds == 5
    assert (protocol.wording.say("break"), protocol.wording.say("hit")) == ("Repos", "Hit")


def test_a_shuffled_order_is_balanced_but_not_in_rounds():
    protocol = changed_protocol(load_protocol(FRENCH), {"order": "shuffled", "repetitions": 20})
    order = protocol.trial_order(random.Random(0))
    assert Counter(order) == {"left": 20, "right": 20}
    assert any(a == b for a, b in zip(order[::2], order[1::2], strict=True))


def test_a_change_raises_the_version_only_if_it_must():
    old = load_protocol(material.STORED / "v1/protocols/hands.toml")
    assert changed_protocol(old, {"break_every": 0, "break_seconds": 30}) == old
    assert changed_protocol(old, {"break_every": 4}).version == 2
    assert [*changed_protocol(load_protocol(FRENCH), {"tasks": ["left", "feet"]}).cues] == ["left"]


def test_a_baseline_is_kept_as_notes_and_ends_with_a_beep(tmp_path):
    shipped = load_protocol(resource_path("protocols", "9a-baseline.toml"))
    assert [each.beep for each in prompts_of(shipped)] == [False, True, True, True]
    rig = SimulatedRig(SimulatedSubject(3, rate=125, channels=material.CHANNELS))
    rig.start_run(tmp_path / "run.xdf", changed_protocol(shipped, {"task_seconds": 3}))
    while rig.conductor.recorder:
        rig.play(50)
    recording = bcigui.read_recording(tmp_path / "run.xdf")
    assert (recording.events, rig.messages.get().cued) == ((), False)
    notes = [(each.name, round(each.duration)) for each in recording.notes]
    assert notes == [("eyes open", 3), ("eyes closed", 3)]
