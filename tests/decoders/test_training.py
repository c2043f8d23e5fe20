import json
import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bcigui
from bcigui import BciguiError
from bcigui.common.errors import Cancelled
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.evaluation.comparison import compare_decoders
from bcigui.recordings.recording import Signal
from tests import material
from tests.material import samples_of, training_on, with_samples

RECORDING = material.recording()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"events": {"left": "left"}}, "only one task, 'left'"),
        ({"events": {"T1": "left"}}, "Its events are feet, left and right"),
        ({"events": {"left": "unknown", "right": "right"}}, "another name"),
        ({"skip": 4.9}, "too little data"),
        ({"skip": 2, "length": 1}, "leaves nothing"),
        ({"channels": ["C3", "X9"]}, "working channel X9"),
        ({"exclude": ["X9"]}, "no channel X9"),
        ({"band": (8, 80)}, "cannot hold frequencies up to 80"),
        ({"band": (30, 8)}, "wrong way round"),
        ({"decoder": "magic"}, "Choose among"),
    ],
)
def test_nonsense_is_refused_in_words(options, message):
    with pytest.raises(BciguiError, match=message):
        bcigui.train(RECORDING, **options)


def test_unusable_recordings_are_refused():
    for recordings, message in [
        ([RECORDING, RECORDING], "the same samples"),
        ([replace(RECORDING, events=())], "no events"),
        ([with_samples(RECORDING, samples_of(RECORDING) * 0)], "flat"),
        ([with_samples(RECORDING, samples_of(RECORDING)[:50])], "too little data"),
    ]:
        with pytest.raises(BciguiError, match=message):
            bcigui.train(recordings)


def test_flat_channels_and_missing_samples_are_left_out():
    samples = samples_of(RECORDING)
    samples[:, 1], samples[:, 2], samples[2000:2100, 3] = 7.0, np.nan, np.nan
    training = training_on(with_samples(RECORDING, samples))
    assert training.warnings == [
        "Left out because they are flat, missing or marked bad: F3 and C5.",
        "2 s of artefacts or missing signal were left out.",
    ]
    model = training.fit("dbda")
    assert not {"F3", "C5"} & set(model.layout.inputs)
    assert bcigui.evaluate(model, material.recording(session=1)).accuracy > 0.6


def test_a_signal_that_does_not_fit_is_explained():
    with pytest.raises(BciguiError, match="lacks: F3, C5 and C3"):
        material.model().start(Signal(material.CHANNELS[4:], 125))
    with pytest.raises(BciguiError, match="is a pattern table"):
        material.model().start(Signal(material.CHANNELS, 16, (8.0, 10.0)))


def test_a_model_works_at_another_rate():
    assert bcigui.evaluate(material.model(), material.recording(session=1, rate=512)).accuracy > 0.6


def test_no_fold_tests_on_a_sample_that_it_trained_on():
    data = material.training().data
    tested = []
    for fold in data.folds:
        test_times = np.concatenate([test.frames.time for test in fold.tests])
        train_times = np.concatenate([each.frames.time for each in fold.training.sessions])
        assert np.abs(test_times[:, None] - train_times).min() >= 1
        tested += test_times.tolist()
    assert sorted(tested) == data.sessions[0].frames.time.tolist()


def test_one_trial_a_task_trains_but_claims_no_score():
    short = material.recording(rounds=1)
    events = tuple(
        replace(event, onset=30 * n, duration=30) for n, event in enumerate(short.events)
    )
    comparison = compare_decoders(training_on(replace(RECORDING, events=events)), ["hr2"])
    assert comparison.scores == {}
    assert comparison.models["hr2"].validated_accuracy is None
    assert "too few trials" in comparison.advice_on("hr2")


def test_a_fit_can_be_cancelled_midway():
    calls = []

    def progress(fraction, doing):
        calls.append(doing)
        if len(calls) == 4:
            raise Cancelled

    with pytest.raises(Cancelled):
        compare_decoders(training_on(RECORDING), ["hr2"], progress)


def test_scoring_on_a_training_file_or_an_excerpt_of_it_warns():
    excerpt = with_samples(RECORDING, samples_of(RECORDING)[1250:6000])
    assert "inflated" in bcigui.evaluate(material.model(), excerpt).warnings[0]
    assert "share samples" in training_on(RECORDING, excerpt).warnings[0]
    assert training_on(RECORDING, material.recording(session=1)).warnings == []
    assert "inflated" in bcigui.evaluate(material.model(), RECORDING).warnings[0]


@given(st.floats(0, 1), st.booleans())
def test_a_damaged_model_is_refused_or_whole(where, cut):
    content = model_to_bytes(material.model())
    place = int(where * (len(content) - 1))
    damaged = content[:place] + (
        b"" if cut else bytes([content[place] ^ 255]) + content[place + 1 :]
    )
    try:
        assert model_to_bytes(model_from_bytes(damaged, "it")) == content
    except BciguiError as error:
        assert str(error).startswith("it ")  # noqa: PT017


def test_a_newer_or_swollen_model_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "new", "w") as archive:
        archive.writestr("model.json", json.dumps({"format": "bcigui model", "version": 99}))
    with pytest.raises(BciguiError, match="Update bcigui"):
        bcigui.load_model(tmp_path / "new")
    with zipfile.ZipFile(tmp_path / "big", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("model.json", bytes(257 * 2**20))
    with pytest.raises(BciguiError, match="unpacks to more"):
        bcigui.load_model(tmp_path / "big")


def test_the_decoders_are_imported_without_scipy():
    code = (
        "import sys, bcigui.decoders.model_file, bcigui.decoders.presets;"
        "print({'scipy', 'sklearn', 'pyriemann'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
