import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import welch

from bcigui import BciguiError
from bcigui.common.arrays import Tail
from bcigui.features.filters import CausalFilter, design_filter
from bcigui.features.frames import Frames, FrameStream
from bcigui.features.layout import make_layout
from bcigui.features.spatial import spatial_matrix
from bcigui.features.spectra import Welch, normalise
from bcigui.recordings.recording import Signal
from tests.material import CHANNELS, assert_same

HERTZ = np.arange(8, 31, 2)
RATES = [125, 160, 250, 256, 499.7, 512]


def stream(rate, spatial_filter=None):
    signal = Signal(CHANNELS, rate)
    return FrameStream(make_layout(signal, CHANNELS, spatial_filter=spatial_filter), signal)


@pytest.mark.parametrize("rate", [160, 512])
def test_spectra_equal_scipys_welch(rate):
    window = np.random.default_rng(0).normal(500, 10, (rate, 3))
    frequencies, power = welch(window, rate, nperseg=rate // 2, axis=0)
    np.testing.assert_allclose(Welch(rate, HERTZ)(window), power[np.isin(frequencies, HERTZ)].T)


@pytest.mark.parametrize("rate", RATES)
def test_neither_the_grid_nor_the_frequencies_drift(rate):
    seconds = np.arange(int(np.ceil(60 * rate))) / rate
    tone = 3000 + 10 * np.sin(2 * np.pi * 22 * seconds)
    frames = stream(rate, "none").push(np.tile(tone[:, None], len(CHANNELS)))
    np.testing.assert_array_equal(frames.time, np.arange(16, 60 * 16 + 1) / 16)
    assert set(HERTZ[frames.spectra.argmax(axis=2)].ravel()) == {22}
    assert frames.spectra[:, 0].sum(axis=1) * 2 == pytest.approx(10**2 / 2, rel=0.03)


@given(st.sampled_from(RATES), st.lists(st.integers(0, 1200), max_size=12))
def test_any_chunking_gives_the_same_frames(rate, cuts):
    samples = np.random.default_rng(1).normal(0, 10, (1200, len(CHANNELS)))
    chunked = stream(rate)
    parts = [chunked.push(chunk) for chunk in np.split(samples, sorted(cuts))]
    joined, whole = Frames.join(parts), stream(rate).push(samples)
    assert_same(joined, whole, ignore=["window"])
    for ours, theirs in zip(
        joined[joined.on_beat].window, whole[whole.on_beat].window, strict=True
    ):
        np.testing.assert_array_equal(ours.samples, theirs.samples)


@pytest.mark.parametrize("rate", RATES)
def test_work_shared_between_windows_changes_nothing(rate):
    samples = np.random.default_rng(2).normal(0, 10, (1200, len(CHANNELS)))
    frames = stream(rate).push(samples)
    beats = frames[frames.on_beat]
    windows = [window.samples for window in beats.window]
    np.testing.assert_array_equal(beats.spectra, list(map(Welch(rate, HERTZ), windows)))
    np.testing.assert_array_equal(beats.size[:, 0], np.ptp(windows, axis=1).max(axis=1))


def test_normalised_channels_sum_to_one_even_without_power():
    spectra = np.random.default_rng(0).random((5, 3, 12))
    spectra[:, 1] = 0
    np.testing.assert_allclose(normalise(spectra).reshape(5, 3, 12).sum(axis=2), 1)


def test_spatial_filters():
    cap = ["C3", "C1", "C5", "FC3", "CP3", "Oz"]
    car, laplacian = (spatial_matrix(kind, cap, ["C3"])[:, 0] for kind in ("car", "laplacian"))
    np.testing.assert_allclose(car, [5 / 6, *[-1 / 6] * 5])
    np.testing.assert_allclose(laplacian, [1, -0.25, -0.25, -0.25, -0.25, 0], atol=0.02)
    assert laplacian.sum() == pytest.approx(0)
    with pytest.raises(BciguiError, match="none is known for Mine"):
        spatial_matrix("laplacian", [*cap, "Mine"], ["Mine"])


def test_blinks_reach_no_default_feature():
    assert "Fp1" not in make_layout(Signal(CHANNELS, 256), CHANNELS).inputs


@given(st.lists(st.integers(0, 300), max_size=5), st.integers(0, 299))
def test_a_filter_forgets_a_nan_however_it_is_chunked(cuts, place):
    samples = np.random.default_rng(0).normal(0, 1, (300, 2))
    samples[place : place + 3, 0] = np.nan
    sections = design_filter(100, 8, 30)
    chunked = CausalFilter(sections)
    filtered = np.concatenate([chunked.push(part) for part in np.split(samples, sorted(cuts))])
    assert np.isfinite(filtered).all()
    np.testing.assert_array_equal(filtered, CausalFilter(sections).push(samples))


@given(st.lists(st.integers(0, 25), max_size=20))
def test_a_tail_never_changes_what_it_handed_out(sizes):
    tail, count, views = Tail(10), 0, []
    for size in sizes:
        tail.append(np.arange(count, count + size))
        count += size
        views.append((tail.view(), np.arange(max(0, count - 10), count)))
    for view, expected in views:
        np.testing.assert_array_equal(view, expected)
