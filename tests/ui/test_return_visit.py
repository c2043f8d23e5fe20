"""A subject who returns: the offer, the check of today's signal, retraining and notes."""

import pytest
from PySide6.QtWidgets import QDialogButtonBox

import bcigui
from bcigui.common.files import resource_path
from bcigui.common.folders import data_folder
from bcigui.experiment.engine.requests import SetSpeed
from bcigui.experiment.feedback.bar_feedback import set_thresholds
from bcigui.experiment.rigs.simulated_rig import simulated_rig
from bcigui.experiment.runs.notes import read_notes, save_note
from bcigui.experiment.runs.protocol import find_protocols, load_protocol
from bcigui.experiment.runs.subjects import add_subject
from bcigui.loop.changes import SetModel
from bcigui.ui.dialogs.note_dialog import NoteDialog
from tests import material
from tests.ui.test_subjects import choose

SMALL = {"rate": 125, "channels": material.CHANNELS}


def record(subject, protocol, session):
    rig = simulated_rig(session=session, **SMALL)
    rig.start_run(path := subject.next_run(f"simulated {protocol.name}"), protocol)
    while rig.conductor.recorder:
        rig.play(500)
    return path


@pytest.fixture
def visited(home):
    """Asked for before `operator`, the first visit is over when the window opens."""
    subject = add_subject(data_folder())
    graz = next(p for p in find_protocols(home)[0].values() if p.name.startswith("Graz"))
    short = graz.model_copy(update={"repetitions": 4})
    model = bcigui.train(record(subject, short, 1), band=(8, 28))
    bcigui.save_model(model, subject.model_folder / "first.bcimodel", make_folder=True)
    save_note(subject, "subject", "<b>Tires</b> quickly")
    return subject, short


def resume(operator, **person):
    operator.bench.connect_device("Simulating", "simulated", session=2, **SMALL | person)
    operator.wait(lambda: operator.bench.snapshot)
    choose(operator, "S001")
    operator.remedy("Go on from there")
    operator.wait(lambda: "Comparing" in operator.messages())
    operator.look("visit comparing")
    operator.bench.send(SetSpeed(16.0))


def test_choosing_the_subject_offers_their_last_set_up_and_connects_it(visited, operator):
    bench, protocol = operator.bench, visited[1]
    choose(operator, "S001")
    operator.wait(lambda: "last here" in operator.messages())
    offer = operator.messages()
    for part in ("the model 'first'", "Simulated subject", protocol.name, "<b>Tires</b> quickly"):
        assert part in offer
    assert bench.model is bench.rig is None
    operator.look("visit offered")
    operator.remedy("Go on from there")
    operator.wait(lambda: bench.snapshot and bench.snapshot.model)
    assert operator.window.panels["record"].setup.chosen().name == protocol.name


def test_the_same_person_goes_on(visited, operator):
    resume(operator)
    operator.wait(lambda: "is like the model's" in operator.messages())
    operator.look("visit go on")


def test_a_cap_that_sits_otherwise_is_recentred(visited, operator, monkeypatch):
    monkeypatch.setattr("bcigui.evaluation.day_check._AS_IN_ONE_SITTING", 0.01)
    sent = []
    resume(operator)
    monkeypatch.setattr(operator.bench, "send", sent.append)
    operator.remedy("Re-centre and go on")
    assert [type(each).__name__ for each in sent] == ["Recentre"]
    assert "signal" not in operator.messages()


def test_retraining_takes_one_step_and_keeps_the_settings(visited, operator):
    (subject, protocol), bench = visited, operator.bench
    second = record(subject, protocol, 3)
    resume(operator)
    first = bench.model
    operator.step("Train")
    operator.look("visit retrain")
    operator.click(operator.window.panels["model"].retrain_button)
    operator.wait(lambda: bench.model is not first)
    assert [each.name for each in bench.model.training_files][1:] == [second.name]
    assert bench.model.settings.band == (8, 28)
    assert len(list(subject.model_folder.iterdir())) == 2
    operator.step("Train")
    operator.click(operator.window.panels["model"].retrain_button)
    operator.wait(lambda: "no cued run that is newer" in operator.messages())


def test_a_note_on_a_run_is_kept_beside_the_others_and_never_over_a_damaged_file(visited, operator):
    subject = visited[0]
    choose(operator, "S001")
    operator.step("Connect")
    operator.step("Record")
    runs = operator.window.panels["runs"]
    operator.click(runs.note_button)
    dialog = operator.window.findChild(NoteDialog)
    dialog.text.setPlainText("Cz came loose\nat the end")
    operator.look("note", dialog)
    file = subject.folder / "notes.json"
    sound = file.read_text()
    file.write_text(sound[:-3])
    operator.click(ok := dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
    assert "damaged" in dialog.problem.text()
    file.write_text(sound)
    operator.click(ok)
    assert runs.tree.currentItem().text(0).endswith(".xdf · Cz came loose")
    assert sorted(read_notes(subject).values()) == [
        "<b>Tires</b> quickly",
        "Cz came loose\nat the end",
    ]
    operator.look("notes in the tree")


@pytest.fixture
def practised(visited):
    """The first visit ended with feedback trials, at a threshold of the operator's."""
    subject, rig = visited[0], simulated_rig(session=1, **SMALL)
    rig.apply(SetModel(bcigui.load_model(subject.model_folder / "first.bcimodel")))
    rig.apply(set_thresholds({"left": 0.11}))
    protocol = load_protocol(resource_path("protocols", "7-bar-training-with-rest.toml"))
    rig.start_run(subject.next_run(f"simulated {protocol.name}"), protocol)
    rig.seek(16)
    rig.stop_run()
    return protocol


def test_a_subject_who_practised_is_back_at_the_bar_in_three_clicks(practised, operator):
    bench, screen = operator.bench, operator.window.subject_screen
    screen.choose("preview")
    resume(operator)
    operator.remedy("Go to Practise")
    bench.send(SetSpeed(1.0))
    operator.click(operator.window.panels["practice"].setup.start_button)
    operator.wait(lambda: screen.trial_preview.cue.bar)
    assert bench.run.cueing.protocol == practised
    assert screen.trial_preview.cue.bar.rule.thresholds["left"] == 0.11
