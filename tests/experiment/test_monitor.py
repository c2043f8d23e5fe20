import numpy as np
import pytest
from scipy.signal import welch

from bcigui.experiment.monitor import DisplayFilter, Monitor
from bcigui.recordings.recording import Signal
from bcigui.sources.chunk import Chunk


@pytest.mark.parametrize("rate", [128, 250, 512])
def test_each_spectrum_is_welchs_of_the_last_three_seconds(rate):
    samples = np.random.default_rng(0).normal(20_000, 10, (6 * rate, 2)).astype(np.float32)
    monitor = Monitor(Signal(("C3", "C4"), rate), DisplayFilter())
    for stop in range(rate // 2, len(samples) + 1, rate // 2):
        monitor.push(Chunk(samples[stop - rate // 2 : stop], False))
        if stop < rate:
            assert monitor.spectrum() is None
            continue
        recent = samples[:stop][-3 * rate :].astype(float)
        hertz, power = welch(recent, rate, nperseg=rate, axis=0)
        shown = slice(1, min(71, rate // 2))
        np.testing.assert_allclose(monitor.spectrum().frequencies, hertz[shown])
        np.testing.assert_allclose(monitor.spectrum().power, power[shown].T, rtol=1e-3)
