"""What keeps the training of wide caps and long files small. docs/speed.md has the figures."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import eigh

import bcigui
from bcigui.decoders.cvt import CVT, Scatter, class_means
from bcigui.decoders.decoder import held_out
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.evaluation.comparison import compare_decoders
from bcigui.experiment.demo import simulated_recording
from bcigui.features import recorded_frames
from bcigui.features.frames import FrameStream
from bcigui.features.layout import make_layout
from bcigui.recordings import recording as recording_module
from bcigui.sources.simulated_subject import SimulatedSubject
from benchmarks.speed.caps import wide_cap
from tests.material import CHANNELS, assert_same, recording, samples_of, training_on, with_samples


def clouds(features):
    random = np.random.default_rng(0)
    labels = random.integers(3, size=2000)
    noise = random.normal(size=(2000, features)) @ random.normal(size=(features, features))
    return noise + random.normal(size=(3, features))[labels] + 50, labels


@pytest.mark.parametrize("features", [1, 2, 30])
def test_the_canonical_axes_solve_the_full_eigenproblem(features):
    patterns, labels = clouds(features)
    means = class_means(patterns, labels)[labels]
    between, within = (np.atleast_2d(np.cov(e.T, bias=True)) for e in (means, patterns - means))
    shrunk = within + 1e-4 * (np.diag(np.diag(within)) - within)
    expected = eigh(between, shrunk)[1][:, ::-1][:, :2]
    expected /= np.sqrt((within @ expected * expected).sum(axis=0))
    axes = CVT().fit(patterns, labels).axes_
    np.testing.assert_allclose(axes * np.sign(axes[0] * expected[0]), expected, atol=1e-5)


def test_a_scatter_in_pieces_is_that_of_the_whole():
    patterns, labels = clouds(30)
    whole, pieces = Scatter(patterns), Scatter(lambda: np.split(patterns, [1, 700, 700, 1500]))
    np.testing.assert_allclose(pieces.total, np.cov(patterns.T, bias=True), atol=1e-10)
    np.testing.assert_allclose(pieces.class_means(labels), whole.class_means(labels), atol=1e-10)
    np.testing.assert_allclose(pieces.along(np.eye(30)), patterns - whole.mean, atol=1e-10)


@pytest.mark.parametrize("rate", [125.0, 499.7])
@pytest.mark.parametrize("span", [50, 700])
def test_samples_that_are_read_again_are_those_of_the_stream(monkeypatch, rate, span):
    monkeypatch.setattr(recording_module, "_VALUES_PER_CHUNK", span * len(CHANNELS))
    source = recording(rounds=1, rate=rate)
    samples, gap = samples_of(source).copy(), 1001
    samples[[300, 1400], 3] = np.nan, 1e200
    source = with_samples(source, samples, gaps=(gap,))
    layout = make_layout(source.signal, CHANNELS)
    stretches = recorded_frames.unbroken_frames(source, layout)
    for frames, (start, stop) in zip(stretches, [(0, gap), (gap, None)], strict=True):
        streamed = FrameStream(layout, source.signal, start).push(samples[start:stop])
        assert_same(frames, streamed, ignore=["window"])
        beats = frames.on_beat
        for ours, theirs in zip(frames.window[beats], streamed.window[beats], strict=True):
            np.testing.assert_array_equal(ours.samples, theirs.samples)
            np.testing.assert_array_equal(ours.covariance(8, 30), theirs.covariance(8, 30))


def test_samples_are_read_again_only_for_a_decoder_that_needs_them_and_only_once():
    source, reads = recording(), []

    def read(start, stop):
        reads.append(stop - start)
        return source.read(start, stop)

    training = training_on(replace(source, read=read))
    compare_decoders(training, ["dbda"])  # whatever describes the files has now been read
    reads.clear()
    compare_decoders(training, ["bayes"])
    assert not reads
    compare_decoders(training, ["csp-lda", "riemann"])
    assert sum(reads) == source.sample_count


def test_held_out_stretches_keep_no_copy_of_the_frames_around_an_artefact():
    samples = samples_of(recording()).copy()
    samples[1000::2000, 3] += 5000
    data = training_on(with_samples(recording(), samples)).data
    stretches = held_out(RecentredDiscriminant(), data)
    assert not all(each.session.frames.valid.all() for each in stretches)
    for each in stretches:
        assert np.shares_memory(each.session.frames.spectra, data.sessions[0].frames.spectra)
        assert len(each.observations.frames) == len(each.cues) == len(each.evidence)


@pytest.mark.parametrize("named", [True, False])
def test_all_128_channels_learn_a_task(named):
    cap = wide_cap(128)
    names = tuple(cap if named else (f"E{number}" for number in range(128)))

    def session(number, rounds):
        subject = SimulatedSubject(session=number, rate=128, channels=cap)
        made = simulated_recording(subject, ("feet", "left"), rounds, seconds=6)
        return replace(made, signal=replace(made.signal, channels=names))

    model = training_on(session(0, 6), channels=names).fit("bayes")
    assert len(model.layout.channels) == 128
    assert len(model.layout.decoded) <= 36
    assert bcigui.evaluate(model, session(1, 4)).balanced_accuracy > 0.8
