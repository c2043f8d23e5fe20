import numpy as np
import pytest

import bcigui
from bcigui.evaluation.training_request import refit_without
from bcigui.experiment.spectrum_meter import SpectrumMeter
from bcigui.features.quality import Quality
from bcigui.loop.offline import decode_recording
from tests import material

TEST = material.recording(session=1)
CLEAN = material.samples_of(TEST)
TIME = np.arange(len(CLEAN)) / 125
NOISE = np.random.default_rng(0).normal(0, 400, len(CLEAN))


def quality(samples):
    meter = SpectrumMeter(TEST.signal)
    meter.push(samples[:1000])
    return meter.spectrum().quality


@pytest.mark.parametrize(
    ("fault", "signal"),
    [
        (Quality.GOOD, CLEAN[:, 1] + 30_000),
        (Quality.FLAT, 0 * TIME),
        (Quality.FLAT, np.nan * TIME),
        (Quality.RAILED, 187_500 + 0 * TIME),
        (Quality.RAILED, np.clip(NOISE, -100, 100)),
        (Quality.NOISY, NOISE),
        (Quality.MAINS, CLEAN[:, 1] + 80 * np.sin(2 * np.pi * 50 * TIME)),
        (Quality.MAINS, CLEAN[:, 1] + 80 * np.sin(2 * np.pi * 60 * TIME)),
    ],
)
def test_each_fault_is_named_on_its_channel_alone(fault, signal):
    samples = CLEAN.copy()
    samples[:, 1] = signal
    assert quality(samples) == [Quality.GOOD, fault, *[Quality.GOOD] * 8]


@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3])
def test_a_wrong_unit(factor):
    assert set(quality(CLEAN * factor)) == {Quality.WRONG_UNIT}


def test_a_gross_artefact_gives_unknown_but_blinks_do_not():
    samples = CLEAN.copy()
    samples[1250:1375, 2:6] += NOISE[:500].reshape(125, 4)
    decoded = decode_recording(material.model("dbda"), material.with_samples(TEST, samples))
    assert (decoded.label[(decoded.time > 10.2) & (decoded.time < 11.8)] == -1).all()
    assert (decoded.label[(decoded.time <= 10) | (decoded.time >= 12)] >= 0).all()


def test_a_refit_leaves_the_channel_out_of_everything(tmp_path):
    path = material.save_as_fif(material.recording(), tmp_path / "run.fif")
    model = bcigui.train(path, "dbda", band=(8, 24))
    refitted = refit_without(model, ["c5"])
    assert set(model.layout.inputs) - set(refitted.layout.inputs) == {"C5"}
    assert refitted.layout.frequencies == model.layout.frequencies
    path.unlink()
    with pytest.raises(bcigui.BciguiError, match="not there as it was"):
        refit_without(model, ["C5"])


def test_bridged_and_alike_channels_show_without_a_model():
    samples = CLEAN.copy()
    samples[:, 3] = samples[:, 2] + NOISE / 4000
    assert [n for n, each in enumerate(quality(samples)) if each == Quality.BRIDGED] == [2, 3]
    samples = CLEAN[:, [4]] + np.random.default_rng(0).normal(0, 0.15, CLEAN.shape)
    assert set(quality(samples)) == {Quality.ALIKE}
