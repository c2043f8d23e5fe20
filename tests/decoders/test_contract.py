"""What every decoder promises."""

import tracemalloc
from copy import deepcopy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bcigui
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.decoding import Decoding
from bcigui.decoders.learning import WAIT_SECONDS
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.decoders.presets import PRESETS
from bcigui.decoders.settings import TrainingSettings
from bcigui.loop.changes import SetLearning, SetModel
from bcigui.loop.loop import Loop
from bcigui.loop.offline import decode_and_learn, decode_recording
from bcigui.loop.replayer import Replayer
from bcigui.loop.script import Script
from bcigui.loop.teaching import with_trials
from tests import material
from tests.material import assert_same, with_samples

VARIANTS = {"bayes gated": {"rest_gate": True}, "hierarchical whole": {"whole_trials": True}}
pytestmark = pytest.mark.parametrize("name", [*PRESETS, *VARIANTS])
TEST = material.recording_with_rest(session=1, rounds=1)
SAMPLES = material.samples_of(TEST)


@cache
def training(tasks):
    """Shared by the decoders, as in a comparison."""
    recordings = [material.recording_with_rest(tasks, session, rounds=4) for session in (0, 2)]
    return material.training_on(*recordings)


@cache
def fitted(name, tasks=3):
    chosen = TrainingSettings(**VARIANTS.get(name, {}))
    return replace(training(tasks), settings=chosen).fit(name.split()[0])


@cache
def decoded_whole(name):
    return decode_recording(fitted(name), TEST)


@settings(max_examples=6)
@given(cuts=st.lists(st.integers(0, len(SAMPLES)), max_size=30))
def test_any_chunking_gives_the_same_decisions(name, cuts):
    run = fitted(name).start(TEST.signal)
    chunks = np.split(SAMPLES, sorted([*cuts, *range(300, 400)]))
    assert_same(Decoded.join([run.push(chunk) for chunk in chunks]), decoded_whole(name))


@pytest.mark.parametrize("cut", [0, 50, 131, 1003])
def test_a_copy_in_mid_stream_goes_on_alike_and_alone(name, cut):
    original = Decoding(TEST.signal)
    original.set_model(fitted(name))
    before = original.push(SAMPLES[:cut])
    saved = deepcopy(original)
    assert saved.model is original.model
    deepcopy(original).push(SAMPLES[::-1] * 2)
    for decoding in (original, deepcopy(saved), saved):
        after = [decoding.push(chunk) for chunk in np.split(SAMPLES[cut:], [1, 9, 40])]
        assert_same(Decoded.join([before, *after]), decoded_whole(name))


def test_a_copy_keeps_little_of_a_long_push(name):
    original = Decoding(TEST.signal)
    original.set_model(fitted(name))
    tracemalloc.start()
    try:
        original.push(SAMPLES)
        saved = deepcopy(original)
        del original
        with_copy = tracemalloc.get_traced_memory()[0]
        del saved
        size = with_copy - tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    epoch_seconds = getattr(fitted(name).decoder.evidence, "seconds_", 1)
    centres = 20_000 * fitted(name).can_learn
    assert size < 40_000 + centres + (4 * epoch_seconds - 3) * 1.2 * SAMPLES[:125].nbytes


def test_half_a_file_gives_the_first_half_of_the_decisions_and_labels_play_no_part(name):
    whole = decoded_whole(name)
    half = decode_recording(fitted(name), with_samples(TEST, SAMPLES[:1000], events=()))
    assert half.time[-1] == 8
    assert_same(half, whole[: len(half)])


def test_a_saved_model_decides_alike(name, tmp_path):
    bcigui.save_model(fitted(name), tmp_path / "model")
    loaded = bcigui.load_model(tmp_path / "model")
    assert_same(decode_recording(loaded, TEST), decoded_whole(name))


def test_after_a_gap_it_starts_afresh_but_for_the_signals_centre(name):
    broken = decode_recording(fitted(name), replace(TEST, gaps=(777,)))
    fresh = decode_recording(fitted(name), with_samples(TEST, SAMPLES[777:]))
    after = broken[broken.time > 777 / 125]
    centred = ["label", "belief", "evidence", "transition"] * fitted(name).can_learn
    assert_same(after, fresh, ignore=["time", *centred])
    assert (after.label == fresh.label).mean() > 0.9
    np.testing.assert_allclose(after.time, fresh.time + 777 / 125)


def test_channels_are_matched_by_name(name):
    signal = replace(TEST.signal, channels=tuple(f"{c.upper()}." for c in material.CHANNELS[::-1]))
    reordered = with_samples(TEST, SAMPLES[:, ::-1], signal=signal)
    assert_same(decode_recording(fitted(name), reordered), decoded_whole(name))


@pytest.mark.parametrize("junk", [np.nan, np.inf, 1e300])
def test_a_sample_that_is_no_number_gives_unknown_and_then_passes(name, junk):
    samples = SAMPLES.copy()
    samples[500, 4] = junk
    decoded = decode_recording(fitted(name), with_samples(TEST, samples))
    spoiled = (decoded.time > 4) & (decoded.time <= 5)
    assert (decoded.label[spoiled] == -1).all()
    assert np.isfinite(decoded.belief[~spoiled]).all()
    assert np.isfinite(decoded.index[~spoiled]).all()


@pytest.mark.parametrize("tasks", [2, 3, 4, 5])
def test_it_learns_two_to_five_tasks(name, tasks):
    model = fitted(name, tasks)
    test = material.recording_with_rest(tasks, session=1, rounds=3, seconds=14)
    decoded = decode_recording(model, test)
    assert decoded.intentional.shape == decoded.measured.shape == (len(decoded), tasks - 1)
    np.testing.assert_allclose(decoded.belief.sum(axis=1), 1)
    assert bcigui.evaluate(model, test).balanced_accuracy > 1 / tasks + 0.1


def test_it_learns_in_use_or_says_that_it_cannot(name):
    model = fitted(name)
    if not model.can_learn:
        with pytest.raises(bcigui.BciguiError, match="cannot learn in use"):
            bcigui.learn(model, TEST)
        return
    content = model_to_bytes(model)
    decoded, learned = decode_and_learn(model, TEST, model.mapping())
    assert learned.trials.learned == len(TEST.events)
    assert model_to_bytes(model) == content
    first_lesson = decoded.time <= TEST.events[0].duration + WAIT_SECONDS
    assert_same(decoded[first_lesson], decoded_whole(name)[first_lesson])
    assert (decoded.evidence[-1] != decoded_whole(name).evidence[-1]).all()
    loaded = model_from_bytes(model_to_bytes(learned), "learned")
    assert_same(decode_recording(loaded, TEST), decode_recording(learned, TEST))


@settings(max_examples=2)
@given(size=st.integers(30, 700))
def test_it_learns_alike_in_any_chunks_and_from_a_saved_state(name, size):
    model = fitted(name)
    script = Script(((0, SetModel(model)), (0, SetLearning(True))))
    loop = Loop(TEST.signal, with_feedback=False)
    trials = model.mapping().trials(TEST.events)
    replayer = Replayer(TEST, with_trials(script, TEST, trials), loop)
    replayer.begin()
    while not replayer.finished:
        replayer.play_to(loop.sample_count + size)
        if loop.sample_count % 3 == 0:
            loop.restore(loop.saved())
    whole = decode_and_learn(model, TEST, model.mapping())[0] if model.can_learn else None
    assert_same(loop.recent.decoded, whole or decoded_whole(name))
