"""The signal guard. These are tests of mechanism; benchmarks/guard.py measures it on real EEG."""

import json
from copy import deepcopy
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import iirnotch, lfilter

import bcigui
from bcigui.cli import main
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import prepare_training
from bcigui.experiment.feedback.robot_feedback import set_commands
from bcigui.experiment.rigs.simulated_rig import simulated_rig
from bcigui.features.quality import Quality
from bcigui.guard import comparing
from bcigui.guard.glance import EEG_BAND, glance_at, log_power, rows_of
from bcigui.guard.norms import spread_of
from bcigui.guard.stand_in import StandIn
from bcigui.loop.changes import SetModel
from bcigui.loop.offline import decode_recording, signal_warnings
from bcigui.recordings.edits import Edits, Stretch
from bcigui.recordings.recording import LoggedChange
from bcigui.recordings.trials import TaskMapping
from bcigui.review.findings import findings_of
from bcigui.review.review import review_recording
from bcigui.ui.panels.quality_marks import quality_of
from benchmarks import guard as planted
from benchmarks import material as real
from tests import material

TEST = material.recording(session=1, rounds=3)
ONSET, C3 = 10, material.CHANNELS.index("C3")
CAUSES = planted.CAUSES


def model():
    return material.model("bayes")


def spoiled(kind, column=C3, until=None):
    samples, first = material.samples_of(TEST).copy(), ONSET * 125
    site = planted.Site(column, column - 1, 125, np.random.default_rng(0))
    plant = (planted.OF_A_CHANNEL | planted.OF_ALL)[kind]
    stop = until * 125 if until else len(samples)
    samples[first:stop] = plant(samples[first:stop].copy(), site)[: stop - first]
    return material.with_samples(TEST, samples)


@cache
def decided(kind, column=C3):
    return decode_recording(model(), spoiled(kind, column)).decisions()


def test_a_sound_signal_is_decided_as_without_the_guard(monkeypatch):
    guarded = decode_recording(model(), TEST)
    assert not any(verdict.faults for verdict in guarded.verdict)
    monkeypatch.setattr("bcigui.decoders.model_run.SignalGuard", lambda *_: None)
    material.assert_same(guarded, decode_recording(model(), TEST))


@pytest.mark.parametrize("kind", [kind for kind in CAUSES if "160" not in kind])
def test_each_fault_is_named_within_three_seconds_and_not_before(kind):
    decisions = decided(kind)
    assert not any(verdict.faults for verdict in decisions.verdict[decisions.time <= ONSET])
    (verdict,) = decisions.verdict[decisions.time == ONSET + 3]
    assert verdict.faults[0].cause in CAUSES[kind], verdict.text
    assert ("C3" in verdict.channels) == (kind in planted.OF_A_CHANNEL)
    assert (decisions.label[decisions.time >= ONSET + 3] == -1).mean() > 0.95, verdict.text


def test_it_goes_on_without_an_electrode_that_the_model_can_spare():
    name = model().layout.inputs[model().norms.importance.argmin()]
    decisions, clean = (
        decided("Railed", material.CHANNELS.index(name)),
        decode_recording(model(), TEST),
    )
    later = decisions.time > ONSET + 3
    assert {(each.channels, each.withheld) for each in decisions.verdict[later]} == {
        ((name,), False)
    }
    assert np.mean(decisions.label[later] == clean.decisions().label[later]) > 0.9


def test_a_stand_in_is_as_strong_as_the_channel_was():
    def level(inputs):
        parts = np.array([glance_at(each, 125).parts for each in np.split(inputs[: 62 * 80], 80)])
        return log_power(parts)[:, rows_of(EEG_BAND, 99), 2].mean()

    inputs = material.samples_of(TEST)[:, model().layout.columns_in(TEST.signal)]
    StandIn(model().norms, [2], 125).fill(filled := inputs.copy(), 0)
    assert level(filled) == pytest.approx(level(inputs), abs=0.3)


def test_decisions_return_when_the_fault_is_mended():
    decisions = decode_recording(model(), spoiled("Railed", until=20)).decisions()
    assert (decisions.label[decisions.time > 24] >= 0).all()
    assert not decisions.verdict[-1].faults


@given(st.lists(st.integers(1, 700), min_size=3, max_size=9))
def test_any_chunks_and_a_copy_give_the_same(sizes):
    samples = material.samples_of(spoiled("Three times its size", 1, until=14))[1000:2200]
    whole, run, parts = model().start(TEST.signal).push(samples), model().start(TEST.signal), []
    for chunk in np.split(samples, np.cumsum(sizes)):
        run = deepcopy(run)
        parts.append(run.push(chunk))
    assert any(verdict.faults for verdict in whole.verdict)
    material.assert_same(whole, Decoded.join(parts))


@pytest.mark.parametrize("kind", ["Railed", "All alike", "Millivolts for microvolts", "Bridged"])
def test_a_model_without_norms_is_guarded_too(kind):
    old = model_from_bytes(model_to_bytes(replace(model(), norms=None)), "old")
    assert not any(verdict.faults for verdict in decode_recording(old, TEST).verdict)
    decisions = decode_recording(old, spoiled(kind)).decisions()
    assert (decisions.label[decisions.time >= ONSET + 3] == -1).all()
    assert decisions.verdict[-1].faults[0].cause in CAUSES[kind]


def test_evaluate_and_review_name_what_the_guard_found():
    recording = spoiled("A third of its size")
    assert "C3 is too weak (1/" in " ".join(bcigui.evaluate(model(), recording).warnings)
    titles = [each.title for each in findings_of(review_recording(model(), recording))]
    assert titles[0].startswith("C3 is too weak")
    assert not any("Artefacts" in title for title in titles)


def test_it_says_why_most_decisions_are_unknown():
    rejecting = material.model("hr1")
    decoded = decode_recording(rejecting, TEST, caution=1.0)
    assert "not sure enough" in signal_warnings(rejecting, TEST, decoded)[-1]


def test_the_robot_stops_and_the_recording_names_the_fault(tmp_path, monkeypatch):
    rig = simulated_rig(seed=3, skill=0.9, session=1, rate=125.0, channels=material.CHANNELS)
    rig.apply(SetModel(model()))
    rig.apply(set_commands(dict.fromkeys(model().tasks, "forward")))
    rig.start_run(path := tmp_path / "run.xdf", None)
    rig.seek(4)
    assert material.scene(rig).shown.speed > 0
    read = rig.subject.read
    monkeypatch.setattr(rig.subject, "read", lambda count: read(count) / 1000)
    rig.seek(6)
    assert material.scene(rig).shown.speed == 0
    assert "wrong unit" in rig.loop.signal_alarm
    rig.close()
    note = bcigui.read_recording(path).notes[0]
    assert (4 < note.onset < 6, "wrong unit" in note.name) == (True, True)
    assert material.replayed_decisions(path) == material.live_decisions(path)


def test_training_and_info_name_electrodes_that_failed(tmp_path):
    samples = material.samples_of(material.recording()).copy()
    samples[4000:, C3] = 187_500
    samples[:, 8] = samples[:, 7] + np.random.default_rng(0).normal(0, 0.15, len(samples))
    path = material.save_as_fif(
        material.with_samples(material.recording(), samples), tmp_path / "a_raw.fif"
    )
    warnings = " ".join(
        json.loads(CliRunner().invoke(main, ["info", str(path), "--json"]).stdout)["warnings"]
    )
    assert "flat or at the rail: C3 for 58 s" in warnings
    trained = CliRunner().invoke(main, ["train", str(path), "-o", str(tmp_path / "m.bcimodel")])
    assert "failed during a recording: C3" in trained.stderr
    assert all("P3 with Pz" in text for text in (warnings, trained.stderr))
    assert "C3" not in bcigui.load_model(tmp_path / "m.bcimodel").layout.inputs


def test_on_real_eeg_planted_faults_are_caught_and_a_sound_run_passes(data):
    trains, test = real.eegmmidb(data / "eegmmidb")["S007"]
    trained = real.training_on(trains).fit("bayes")
    clean = decode_recording(trained, test).decisions()
    assert not any(verdict.withheld for verdict in clean.verdict)
    for seed, kind in enumerate(("Railed", "Three times its size", "Bridged", "250 Hz for 160 Hz")):
        outcome = planted.plant(trained, test, clean, kind, [seed])
        assert (outcome.named, outcome.safe) == (True, True), kind


def test_the_tone_of_another_day_is_named_and_a_moved_cap_is_not(data):
    events = {f"{n}.000000000000000": task for n, task in enumerate(("rest", "left", "right"), 1)}
    first, *later = (bcigui.read_recording(data / f"three-days/day{n}-1.xdf") for n in (1, 2, 3))
    names = {event.name for event in first.events}
    events = events if set(events) <= names else {key[0]: task for key, task in events.items()}
    trained = bcigui.train(first, "dbda", events=events)
    day2, day3 = (decode_recording(trained, each).decisions().verdict for each in later)
    assert np.mean(["Ch4 carries a tone" in verdict.text for verdict in day2]) > 0.95
    assert np.mean([verdict.withheld for verdict in day3]) < 0.02

    # Check's mark, Drive's line and Review's finding all come from that verdict.
    verdict = next(each for each in day2 if "Ch4" in each.channels)
    shown = SimpleNamespace(model=trained, signal=later[0].signal, verdict=verdict, spectrum=None)
    assert quality_of(shown, 3) == Quality.TONE
    review = review_recording(trained, later[0])
    (finding,) = (each for each in findings_of(review) if each.channel == "Ch4")
    assert finding.title.startswith("Ch4 carries a tone")
    assert finding.title in verdict.text
    assert review.faults.commonest(review.faults.channels.index("Ch4")) == Quality.TONE


def test_a_hum_that_has_gone_is_no_wrong_rate(data):
    trains, test = real.eegmmidb(data / "eegmmidb")["S007"]
    trained = real.training_on(trains).fit("dbda")
    notched = lfilter(*iirnotch(60, 8, fs=160), material.samples_of(test), axis=0)
    decisions = decode_recording(trained, material.with_samples(test, notched)).decisions()
    assert not any(verdict.withheld for verdict in decisions.verdict)


def test_a_gap_clears_no_fault():
    broken = replace(spoiled("A third of its size"), gaps=(2500, 2800))
    decisions = decode_recording(model(), broken).decisions()
    assert (decisions.label[decisions.time >= ONSET + 3] == -1).all()


@pytest.mark.parametrize("marked", [("C3",), material.CHANNELS])
def test_marking_a_channel_that_the_model_needs_releases_nothing(marked):
    changes = (LoggedChange(15 * 125, "bad_channels", marked),)
    decisions = decode_recording(model(), replace(spoiled("Railed"), changes=changes)).decisions()
    assert (decisions.label[decisions.time >= ONSET + 3] == -1).all()
    assert "is marked as bad" in decisions.verdict[-1].text


def test_one_value_that_is_no_number_is_no_fault():
    samples = material.samples_of(TEST).copy()
    samples[2000] = np.nan
    decoded = decode_recording(model(), material.with_samples(TEST, samples))
    assert not any(verdict.faults for verdict in decoded.verdict)


def test_a_bridge_shows_among_three_channels():
    small = bcigui.train(
        material.recording(), "dbda", channels=["C5", "C3", "C4"], spatial_filter="none"
    )
    assert "C5 and C3 are bridged" in decode_recording(small, spoiled("Bridged")).verdict[-1].text


def test_what_was_excluded_does_not_become_the_norm():
    source = material.recording()
    samples = material.samples_of(source).copy()
    samples[: 55 * 125, C3] /= 4
    edits = Edits(stretches=(Stretch(0, 55),))
    item = CuedRecording(material.with_samples(source, samples), TaskMapping(), edits)
    trained = prepare_training([item], TrainingSettings()).fit("dbda")
    assert not any(verdict.faults for verdict in decode_recording(trained, TEST).verdict)


def faults_in(trained, recording, samples):
    verdicts = decode_recording(trained, material.with_samples(recording, samples)).verdict
    return {(fault.cause, *fault.channels) for verdict in verdicts for fault in verdict.faults}


@pytest.fixture(scope="module")
def s007(data):
    trains, test = real.eegmmidb(data / "eegmmidb")["S007"]
    return real.training_on(trains).fit("dbda"), test


def test_without_norms_a_weak_channel_shows_through_the_spatial_filter(s007):
    old, test = replace(s007[0], norms=None), s007[1]
    samples = material.samples_of(test)[: 30 * 160]
    assert not faults_in(old, test, samples)
    samples[1600:, test.signal.channels.index("C3")] /= 3
    assert faults_in(old, test, samples) == {(Quality.WEAK, "C3")}


@pytest.mark.parametrize(("in_training", "now"), [(1 / 3, 1 / 3), (5, 1)])
def test_without_norms_one_that_was_always_weak_or_is_mended_is_not_too_weak(in_training, now):
    source, samples = material.recording(), material.samples_of(TEST).copy()
    trained_on = material.samples_of(source).copy()
    trained_on[:, C3] *= in_training
    samples[:, C3] *= now
    old = replace(bcigui.train(material.with_samples(source, trained_on), "dbda"), norms=None)
    assert (Quality.WEAK, "C3") not in faults_in(old, TEST, samples)


def test_white_noise_shows_above_the_band_of_the_eeg(s007):
    trained, test = s007
    samples = material.samples_of(test)[: 30 * 160]
    noise = np.random.default_rng(0).normal(0, 25, len(samples))
    samples[:, test.signal.channels.index("C3")] += noise
    assert (Quality.NOISY, "C3") in faults_in(trained, test, samples)


def test_a_tense_muscle_is_no_wrong_rate(data):
    runs = {p.stem: p for p in data.rglob("A6-*.edf")}
    if not runs:
        pytest.skip("needs feedback-runs")
    trains = [bcigui.read_recording(runs[name]) for name in sorted(runs) if "calibration" in name]
    trained = bcigui.train(trains, "dbda", events={t: t for t in ("left", "right", "rest")})
    for name in ("A6-feedback1-1", "A6-feedback2-1"):
        run = bcigui.read_recording(runs[name])
        assert (Quality.WRONG_RATE,) not in faults_in(trained, run, material.samples_of(run))


@pytest.mark.parametrize(("with_norms", "calls"), [(True, 1), (False, 0)])
def test_the_spread_is_computed_only_as_often_as_needed(with_norms, calls, monkeypatch):
    seen = []
    monkeypatch.setattr(comparing, "spread_of", lambda parts: seen.append(1) or spread_of(parts))
    trained = model() if with_norms else replace(model(), norms=None)
    trained.start(TEST.signal).push(material.samples_of(TEST)[:100])  # one glance
    assert len(seen) == calls
