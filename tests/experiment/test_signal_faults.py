import numpy as np
import pytest

import bcigui
from bcigui.evaluation.training_request import refit_without
from bcigui.experiment.rigs.channel_watch import ChannelWatch
from bcigui.experiment.spectrum_meter import SpectrumMeter
from bcigui.features.quality import Quality
from bcigui.loop.changes import SetModel
from bcigui.loop.loop import Loop
from bcigui.loop.offline import decode_recording
from bcigui.sources.chunk import Chunk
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


@pytest.mark.parametrize("signal", [NOISE, np.nan * TIME], ids=["noise", "no numbers"])
def test_an_electrode_that_dies_is_marked_and_spares_the_others(signal):
    def accuracy(samples, watched):
        loop = Loop(TEST.signal)
        loop.apply(SetModel(material.model("dbda")))
        watch, died, heard = ChannelWatch(loop), [], material.Decided(loop)
        for chunk in np.split(samples, len(samples) // 125):
            loop.feed(Chunk(chunk))
            died += watch.look() if watched else []
        labels = np.array([each.task or "unknown" for each in heard.decisions])
        return died, np.mean((labels == bcigui.decode(loop.model, TEST)["label"])[-200:])

    samples = CLEAN.copy()
    samples[1250:, 1] = signal[1250:]
    assert accuracy(CLEAN, watched=True) == ([], 1)
    assert accuracy(samples, watched=False)[1] < 0.6
    died, agreement = accuracy(samples, watched=True)
    assert died == ["F3"]
    assert agreement > 0.9


def test_a_refit_leaves_the_channel_out_of_everything(tmp_path):
    path = material.save_as_fif(material.recording(), tmp_path / "run.fif")
    model = bcigui.train(path, "dbda", band=(8, 24))
    refitted = refit_without(model, ["c5"])
    assert set(model.layout.inputs) - set(refitted.layout.inputs) == {"C5"}
    assert refitted.layout.frequencies == model.layout.frequencies
    path.unlink()
    with pytest.raises(bcigui.BciguiError, match="not there as it was"):
        refit_without(model, ["C5"])
