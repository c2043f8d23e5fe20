from dataclasses import replace

import numpy as np
import pytest

import bcigui
from bcigui import BciguiError
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.decoders.ready_made import ready_made_model
from bcigui.evaluation.wording import standing_text
from bcigui.loop.offline import decode_recording
from bcigui.recordings.recording import Signal
from tests import material

CUED = material.recording(2)


@pytest.mark.parametrize(
    ("tasks", "least"), [(("left", "right"), 0.85), (("rest", "left", "right"), 0.6)]
)
def test_it_serves_a_stranger(data, tasks, least):
    test = bcigui.read_recording(data / "eegmmidb/S007R12.edf")
    model = model_from_bytes(model_to_bytes(bcigui.ready_made(test, tasks)), "saved")
    assert bcigui.evaluate(model, test).balanced_accuracy > least
    decisions = decode_recording(model, test).decisions()
    assert (decisions.label == -1).tolist() == (decisions.time < 3).tolist()
    centres = model.decoder.analysis_.spaces.intentional_.dbda_
    assert (
        centres.predict(decisions.intentional) == decisions.evidence.argmax(axis=1)
    ).mean() > 0.9


def test_it_uses_only_the_channels_and_the_rate():
    other = material.recording(3, session=2, rounds=1)
    assert model_to_bytes(bcigui.ready_made(CUED)) == model_to_bytes(bcigui.ready_made(other))


@pytest.mark.parametrize(
    "channels",
    [
        "C3 C4",
        "Fz C3 Cz C4 Pz PO7 Oz PO8",
        "Fp1 Fp2 C3 C4 T5 T6 O1 O2",
        "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4",
    ],
)
@pytest.mark.parametrize("rate", [125, 250, 1000])
def test_it_runs_on_common_caps(channels, rate):
    signal = Signal(tuple(channels.split()), rate)
    noise = np.random.default_rng(0).normal(0, 10, (6 * rate, signal.columns))
    decisions = ready_made_model(signal).start(signal).push(noise).decisions()
    assert set(decisions.label[decisions.time >= 3]) <= {0, 1}


@pytest.mark.parametrize(
    ("signal", "why"),
    [
        (Signal(("TP9", "AF7", "AF8", "TP10"), 256), "no electrode over the left or right motor"),
        (Signal(("C3", "Cz", "Pz"), 256), "needs C4, or a neighbour"),
        (Signal(("Ch1", "Ch2", "Ch3"), 256), "does not say where its electrodes sit"),
        (Signal(("C3", "C4"), 50), "cannot hold frequencies"),
        (Signal(("C3", "C4"), 16, (8.0, 10.0)), "needs raw EEG"),
    ],
)
def test_a_cap_that_it_cannot_serve_is_told_why(signal, why):
    with pytest.raises(BciguiError, match=why):
        ready_made_model(signal)


@pytest.mark.parametrize("tasks", [["left", "feet"], ["left"], ["left", "Left"], []])
def test_other_tasks_need_a_calibration(tasks):
    with pytest.raises(BciguiError, match="need a calibration"):
        bcigui.ready_made(CUED, tasks)


def test_it_is_unvalidated_until_cued_trials_have_tested_it():
    model = bcigui.ready_made(CUED)
    assert standing_text(model) == "unvalidated"
    assert (
        standing_text(bcigui.learn(model, replace(CUED, events=CUED.events[:4]))[1])
        == "unvalidated"
    )
    scores, tested = bcigui.learn(model, CUED)
    assert tested.trials.confusion.tolist() == scores.confusion
    assert standing_text(tested) == f"{100 * scores.balanced_accuracy:.0f} % in 12 cued trials"


@pytest.mark.parametrize("gain", [0, 60])
def test_it_does_not_decide_on_a_dead_or_wild_electrode(gain):
    samples = material.samples_of(CUED)
    samples[1000:, material.CHANNELS.index("C3")] *= gain
    decoded = decode_recording(bcigui.ready_made(CUED), material.with_samples(CUED, samples))
    assert (decoded.label[decoded.time > 11] == -1).all()
    assert decoded.verdict[-1].channels == ("C3",)


def test_its_spaces_stay_true_as_it_learns():
    learned = bcigui.learn(bcigui.ready_made(CUED), CUED)[1]
    test = material.recording(2, session=1)
    decided = decode_recording(learned, test).decisions()
    centres = learned.decoder.analysis_.spaces.intentional_.dbda_
    assert (centres.predict(decided.intentional) == decided.evidence.argmax(axis=1)).all()
    assert 0.5 < np.median(abs(decided.intentional)) / abs(centres.centres_).max() < 2


def test_it_keeps_the_usual_meaning_of_events_and_warns_of_its_own_people(data, caplog):
    first, test = (data / f"eegmmidb/S004R{run}.edf" for run in ("04", "12"))
    ready = bcigui.ready_made(first)
    assert standing_text(bcigui.learn(ready, first)[1]) == "unvalidated"
    assert bcigui.evaluate(bcigui.train_further(ready, first), test).trials == 15
    assert "prior was made of" in caplog.text
