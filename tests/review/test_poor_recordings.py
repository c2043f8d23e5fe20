"""What is said of a recording must be true, however little it holds."""

from dataclasses import replace

import numpy as np
import pytest

import bcigui
from bcigui.recordings.edits import Edits, save_edits
from bcigui.recordings.recording import LoggedChange
from bcigui.review.findings import findings_of, ruled_out, verdict
from bcigui.review.review import review_recording
from bcigui.review.what_if import Variant, try_variant
from tests import material

C3 = material.CHANNELS.index("C3")


@pytest.fixture
def run():
    return material.recording(session=1)


def reviewed(recording, samples=None, **changes):
    samples = material.samples_of(recording) if samples is None else samples
    changed = material.with_samples(recording, samples, **changes)
    return review_recording(material.model("bayes"), changed)


def test_only_what_could_be_judged_is_ruled_out(run):
    def said(review):
        return ruled_out(review, findings_of(review))

    samples = material.samples_of(run)
    assert "Could not" not in said(reviewed(run))
    assert said(reviewed(run, events=run.events[:1])).startswith(
        "Looked for, and not found: a faulty electrode; artefacts; drift. Could not be judged: "
    )
    assert "Looked for" not in said(reviewed(run, samples[:375]))
    assert "Looked for" not in said(reviewed(run, samples * np.nan))


def test_cues_that_no_decision_meets_are_not_called_missing(run):
    review = reviewed(run, events=(replace(run.events[0], onset=500),))
    assert verdict(review, []).startswith("Without a decision inside a trial")


def test_a_fading_electrode_is_named(run):
    samples = material.samples_of(run)
    samples[:, C3] *= np.linspace(1, 0.3, len(samples))
    review = reviewed(run, samples)
    assert findings_of(review)[0].title.startswith("C3 is too weak")
    # Without norms the guard cannot see it, and it passes for drift.
    review = review_recording(replace(review.model, norms=None), review.recording)
    assert "the power at C3 fell" in next(e.text for e in findings_of(review) if e.within_run)


def test_a_lasting_fault_is_named_as_a_cause_of_the_shift(run):
    samples = material.samples_of(run)
    samples[:, C3] *= 8
    marked = (LoggedChange(0, "bad_channels", ["C3"]),)
    # Without norms it is rebuilt from its neighbours, which moves the patterns.
    old = replace(reviewed(run).model, norms=None)
    spoiled = material.with_samples(run, samples, changes=marked)
    electrode, moved, *_ = findings_of(review_recording(old, spoiled))
    assert "marked bad" in electrode.text
    assert "The fault at C3 may be the cause" in moved.text


def test_a_decoder_of_whole_trials_is_not_blamed_for_single_patterns():
    training = material.training_on(material.recording_with_rest(rounds=4), whole_trials=True)
    review = review_recording(training.fit("hierarchical"), material.recording_with_rest(3, 1))
    assert [each.title for each in findings_of(review) if "mixes up" in each.title] == []


def test_what_if_names_the_task_that_the_run_lacks(run):
    review = reviewed(run, events=tuple(e for e in run.events if e.name != "feet"))
    with pytest.raises(bcigui.BciguiError, match="has no trial of feet"):
        try_variant(review, Variant("dbda", add_this_run=True))


def test_what_if_without_edits_takes_their_channels_back(tmp_path):
    path = material.save_as_fif(material.recording(2, rounds=3), tmp_path / "a_raw.fif")
    first = bcigui.read_recording(path)
    save_edits(first, Edits(("C5",)))
    model = material.training_on(first, exclude=("C6",)).fit("dbda")
    review = review_recording(model, material.recording(2, 1, 3))
    assert try_variant(review, Variant("dbda", use_edits=False)).model.settings.exclude == ("C6",)
