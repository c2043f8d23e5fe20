"""The parts of `bayes` for raw EEG."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bcigui
from bcigui import BciguiError
from bcigui.decoders.recentred.centre import Centre, feature_keys
from bcigui.decoders.recentred.population import TABLE, mirror_of, shipped_population
from bcigui.decoders.recentred.sums import Sums
from bcigui.evaluation.training_request import refit_without
from bcigui.features.layout import DEFAULT_FREQUENCIES
from bcigui.features.sites import MOTOR_SITES, WHOLE_HEAD
from bcigui.loop.offline import decode_recording
from tests import material
from tests.material import PHYSIONET_EVENTS


def runs(data, subject):
    return [bcigui.read_recording(data / f"eegmmidb/{subject}R{n:02}.edf") for n in (4, 8, 12)]


def people_of(model):
    return model.decoder.evidence.knowledge_.people


def renamed(recording, **names):
    events = (replace(each, name=names.get(each.name, each.name)) for each in recording.events)
    return replace(recording, events=tuple(events))


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 30)), min_size=2), st.integers(0, 99))
def test_sums_add_up_to_those_of_all_trials(trials, seed):
    random = np.random.default_rng(seed)
    rows = [(task, task + random.normal(size=(count, 4))) for task, count in trials]
    cut = seed % len(rows)
    whole, added = Sums.of(rows, 3, 4), Sums.of(rows[:cut], 3, 4) + Sums.of(rows[cut:], 3, 4)
    for name in ("seconds", "means", "noise"):
        np.testing.assert_allclose(getattr(added, name), getattr(whole, name), atol=1e-4)
    own = np.concatenate([each for task, each in rows if task == rows[0][0]])
    np.testing.assert_allclose(whole.means[rows[0][0]], own.mean(axis=0), atol=1e-9)


@given(st.floats(-6, 6), st.integers(0, 99))
def test_features_do_not_depend_on_the_unit(power, seed):
    waves = np.random.default_rng(seed).normal(size=(20, 46, 5)) * np.arange(1, 6)
    plain, scaled = (
        Centre.around(each, DEFAULT_FREQUENCIES).features(each)
        for each in (waves, waves * 10**power)
    )
    np.testing.assert_allclose(scaled, plain, atol=1e-6)


def test_a_centre_that_moves_to_a_changed_signal_centres_its_features():
    random = np.random.default_rng(0)
    centre = Centre.around(random.normal(size=(50, 46, 4)), DEFAULT_FREQUENCIES)
    mixing = np.eye(4) + random.normal(size=(4, 4)) / 3
    changed = random.normal(size=(100, 8, 46, 4)) @ mixing
    before = np.abs(centre.features(np.concatenate(changed)).mean(axis=0)).max()
    for waves in changed:
        centre = centre.moved(waves, centre.features(waves).mean(axis=0), 0.08)
    assert np.abs(centre.features(np.concatenate(changed)).mean(axis=0)).max() < 0.08 < before / 5


def test_the_mirror_swaps_the_sides_and_skips_what_has_no_twin():
    sites = ["C3", "Cz", "c4.", "P3", "Ch5"]
    keys = feature_keys(sites, 1)
    twins = {keys[n]: keys[m] for n, m in enumerate(mirror_of(sites, 1)) if m >= 0}
    assert twins[-1, frozenset({"C3", "Cz"})] == (-1, frozenset({"c4.", "Cz"}))
    assert twins[0, frozenset({"c4."})] == (0, frozenset({"C3"}))
    assert not any(of & {"P3", "Ch5"} for _, of in twins)
    assert mirror_of(["Ch1", "Ch2"], 1) is None


def test_the_population_is_small_and_says_that_a_hand_calms_the_other_side():
    population = shipped_population()
    assert TABLE.stat().st_size < 2e6
    assert len(population) > 10
    assert "S007" not in population.name
    left, rest, right = population.means_at(["C3", "C4"])
    c3_at_12_hertz = feature_keys(["C3", "C4"], 5).index((1, frozenset({"C3"})))
    assert right[c3_at_12_hertz] < left[c3_at_12_hertz] < rest[c3_at_12_hertz]


def test_the_table_is_what_its_command_builds(data):
    from benchmarks.population import person

    shipped = shipped_population()
    own, built = shipped[shipped.name == "S004"], person("S004", runs(data, "S004"))
    np.testing.assert_allclose(built.means, own.means, atol=2e-3)
    np.testing.assert_allclose(built.noise_at(["C3", "C4"]), own.noise_at(["C3", "C4"]), atol=2e-3)


def test_nobody_is_scored_with_their_own_share_of_the_population(data):
    first, _, test = runs(data, "S004")
    model = bcigui.train(first, events=PHYSIONET_EVENTS)
    assert set(people_of(model)) == set(shipped_population().name) - {"S004"}
    assert not any("prior" in each for each in bcigui.evaluate(model, test).warnings)
    assert any("prior" in each for each in bcigui.evaluate(bcigui.ready_made(first), test).warnings)


def test_one_run_of_a_stranger_is_enough(data):
    first, _, test = runs(data, "S007")
    model = bcigui.train(first, events=PHYSIONET_EVENTS)
    assert set(model.layout.decoded) == set(WHOLE_HEAD)
    assert bcigui.evaluate(model, test).balanced_accuracy > 0.68
    assert set(refit_without(model, ["O1"]).layout.decoded) == set(WHOLE_HEAD) - {"O1"}


def test_a_subject_who_contradicts_the_population_is_believed(data):
    *trains, test = runs(data, "S007")
    model = bcigui.train(trains, events={"T1": "right", "T2": "left"})
    assert bcigui.evaluate(model, test).balanced_accuracy > 0.75


def test_sensorimotor_only_is_deaf_to_every_other_channel(data):
    first, _, test = runs(data, "S007")
    model = bcigui.train(first, events=PHYSIONET_EVENTS, sensorimotor_only=True)
    samples = material.samples_of(test)
    samples[:, [name not in MOTOR_SITES for name in test.signal.channels]] = 0
    material.assert_same(
        *(decode_recording(model, each) for each in (test, material.with_samples(test, samples)))
    )


def test_sensorimotor_only_needs_to_know_where_that_is():
    cued = material.recording()
    numbered = replace(cued, signal=replace(cued.signal, channels=tuple("abcdefghij")))
    with pytest.raises(BciguiError, match="10-20 names"):
        bcigui.train(numbered, sensorimotor_only=True)
    with pytest.raises(BciguiError, match="F3 is chosen, but not sensorimotor"):
        bcigui.train(cued, channels=["F3", "C3"], sensorimotor_only=True)


@pytest.mark.parametrize("how", ["other tasks", "unlabelled channels", "another band"])
def test_what_the_population_does_not_know_is_learned_without_it(how):
    def varied(recording):
        if how == "unlabelled channels":
            return replace(
                recording, signal=replace(recording.signal, channels=tuple("abcdefghij"))
            )
        return renamed(recording, left="song", right="sums") if how == "other tasks" else recording

    band = (6, 34) if how == "another band" else (8, 30)
    model = bcigui.train(varied(material.recording()), band=band)
    assert people_of(model) == ()
    assert bcigui.evaluate(model, varied(material.recording(session=1))).balanced_accuracy > 0.8


def test_recordings_of_one_task_each_are_not_centred_away():
    cued = material.recording(2, rounds=8)
    files = []
    for task in ("left", "right"):
        spans = [(e.onset, e.onset + e.duration) for e in cued.events if e.name == task]
        samples = np.concatenate([cued.read(round(a * 125), round(b * 125)) for a, b in spans])
        events = tuple(replace(cued.events[0], onset=5.0 * n, name=task) for n in range(len(spans)))
        files.append(material.with_samples(cued, samples, events=events))
    assert bcigui.evaluate(bcigui.train(files), material.recording(2, 1)).balanced_accuracy > 0.8


def test_a_fault_leaves_no_trace_in_the_centre():
    model, test = material.model("bayes"), material.recording(session=1)
    samples = material.samples_of(test)
    samples[2000:2600, 3] *= 8
    clean, faulty = (
        decode_recording(model, e) for e in (test, material.with_samples(test, samples))
    )
    later = clean.time > 26
    assert (clean.label[later] == faulty.label[later]).mean() > 0.93
