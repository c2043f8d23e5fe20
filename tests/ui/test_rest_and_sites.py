"""The sites that a model listens to, runs that are declared as rest, and adding a run."""

from dataclasses import replace

import pytest

from bcigui.decoders.settings import TrainingSettings
from bcigui.features.sites import MOTOR_SITES
from bcigui.recordings.readers import read_recording
from bcigui.reports.reproduction import reproduction_of
from bcigui.review.review import review_recording
from bcigui.review.what_if import Variant, try_variant
from tests import material


@pytest.fixture
def cued(tmp_path):
    return material.save_as_fif(material.recording_with_rest(), tmp_path / "cued_raw.fif")


@pytest.fixture
def resting(tmp_path):
    subject = material.SimulatedSubject(3, 0.9, session=5, rate=125, channels=material.CHANNELS)
    recording = replace(material.simulated_recording(subject, ["rest"], 8, 5), events=())
    return material.save_as_fif(recording, tmp_path / "resting_raw.fif")


def only_bayes(operator, wizard):
    operator.go_on(wizard, wizard.decoders_page)
    for name, box in wizard.decoders_page.decoders.items():
        box.setChecked(name == "bayes")
    operator.finish(wizard)
    return operator.bench.model


def test_the_default_channels_are_not_named_and_the_head_can_be_left_out(operator, cued):
    wizard = operator.start_wizard(cued)
    page = wizard.features_page
    operator.go_on(wizard, page)
    operator.wait(page.isComplete)
    assert wizard.draft.settings.channels is None
    assert "bayes listens to 9 sites of the whole head" in page.status.text()
    page.picker.tick(["C3", "C4"])
    assert wizard.draft.settings.channels == ("C3", "C4")

    assert "muscles" in page.motor_only.toolTip()
    page.motor_only.click()
    model = only_bayes(operator, wizard)
    assert model.settings.sensorimotor_only
    assert model.settings.channels is None
    assert {*model.layout.inputs, *model.layout.decoded} <= set(MOTOR_SITES)


def test_an_uncued_run_is_declared_as_rest_and_reviewed_as_rest(operator, cued, resting, tmp_path):
    window, desk = operator.window, operator.window.desk
    wizard = operator.start_wizard(cued, resting)
    page = wizard.recordings_page
    assert "declare it to be rest" in page.status.text()
    page.table.selectRow(0)
    assert "not a run of rest" in page.rest_button.toolTip()
    page.table.clearSelection()
    operator.click(page.rest_button)
    assert page.table.item(1, 4).text() == "declared as rest"
    model = only_bayes(operator, wizard)
    assert model.decoder.gate
    assert [file.at_rest for file in model.training_files] == [None, True]

    other = review_recording(model, material.recording_with_rest(session=1))
    again = try_variant(other, Variant("bayes")).model
    assert [file.at_rest for file in again.training_files] == [None, True]
    assert again.layout.decoded == model.layout.decoded

    desk.open(resting)
    operator.step("Review")
    review = window.panels["review"]
    operator.wait(lambda: desk.case and review.as_rest.isVisible())
    review.as_rest.click()
    operator.wait(lambda: "of this rest" in review.score.text())
    operator.look("review as rest")
    assert "--rest" in reproduction_of(desk.review, tmp_path / "r.html", None).commands[-1]
    held_out = try_variant(desk.review, Variant("bayes")).model
    assert [file.at_rest for file in held_out.training_files] == [None, True]


def test_what_if_does_not_narrow_the_sites_of_an_older_model(cued):
    recording = read_recording(cued)
    usual = material.training_on(recording).fit("dbda")
    older = replace(usual, settings=TrainingSettings(channels=usual.layout.channels))
    review = review_recording(older, material.recording_with_rest(session=1))
    assert len(try_variant(review, Variant("bayes")).model.layout.decoded) == 9


def test_runs_are_added_to_the_model_in_use(operator, cued, resting, home):
    bench, panel = operator.bench, operator.window.panels["model"]
    first = material.training_on(material.recording_with_rest(session=1)).fit("bayes")
    bench.use_model(first)
    operator.step("Train")
    operator.will_pick(cued)
    operator.click(panel.add_button)
    operator.wait(lambda: bench.model is not first)
    operator.will_pick(resting)
    operator.click(panel.add_button)
    operator.remedy("Add as rest")
    operator.wait(lambda: bench.model.decoder.gate)
    assert [file.name for file in bench.model.training_files[1:]] == [cued.name, resting.name]
    assert len(list(home.glob("data/models/*"))) == 2
    operator.will_pick(cued)
    operator.click(panel.add_button)
    operator.wait(lambda: "already" in operator.messages())
