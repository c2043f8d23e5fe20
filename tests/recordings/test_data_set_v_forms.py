"""Data set V in its other forms, and tables that only look like it."""

from functools import partial

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from bcigui import BciguiError, read_recording
from bcigui.recordings.data_set_v import RAW_SIGNAL, SIGNAL
from bcigui.recordings.options import NeedsOptions
from tests.recordings.made_tables import COUNT, NOISE, raw_data_set_v, text

POWERS = np.random.default_rng(0).random((24, 96))
SPECTRA = POWERS / POWERS.sum(axis=1, keepdims=True)
LABELS = np.repeat([2.0, 7.0], [8, 16])[:, None]


def written(path, content):
    path.write_text(content)
    return path


def events_of(recording):
    return [(event.onset, event.duration, event.name) for event in recording.events]


def save_v73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            file.create_dataset(name, data=values.T).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


@pytest.mark.parametrize("save", [savemat, save_v73])
def test_patterns_in_matlab_files(tmp_path, save):
    save(tmp_path / "train.mat", {"X": SPECTRA, "Y": LABELS})
    save(tmp_path / "test.mat", {"X": SPECTRA})
    save(tmp_path / "labels.mat", {"Y": LABELS[::8]})
    train = read_recording(tmp_path / "train.mat")
    assert (train.signal, train.warnings) == (SIGNAL, ())
    np.testing.assert_array_equal(train.read(0, 99), SPECTRA)
    assert events_of(train) == [(0, 0.5, "left"), (0.5, 1, "word")]
    assert read_recording(tmp_path / "test.mat", tmp_path / "labels.mat").events == train.events


def test_raw_in_a_matlab_file(tmp_path):
    nfo = {"fs": 512, "clab": np.array(RAW_SIGNAL.channels, object), "name": "made up"}
    savemat(tmp_path / "a.mat", {"X": NOISE, "Y": np.full((COUNT, 1), 3), "nfo": nfo})
    raw = read_recording(tmp_path / "a.mat")
    assert (raw.signal, raw.warnings) == (RAW_SIGNAL, ())
    assert events_of(raw) == [(0, COUNT / 512, "right")]
    np.testing.assert_array_equal(raw.read(0, COUNT), NOISE)


def test_other_matlab_files(tmp_path):
    savemat(tmp_path / "a.mat", {"eeg": NOISE[:, :3], "Fs": 250.0})
    assert read_recording(tmp_path / "a.mat").signal.rate == 250
    savemat(tmp_path / "a.mat", {"one": NOISE, "two": NOISE})
    with pytest.raises(BciguiError, match="holds one and two"):
        read_recording(tmp_path / "a.mat")


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize(("name", "sure"), [("a_subject1_raw01.asc", True), ("b.asc", False)])
def test_raw_text(tmp_path, labelled, name, sure):
    raw = read_recording(written(tmp_path / name, raw_data_set_v(labelled)))
    assert raw.signal == RAW_SIGNAL
    np.testing.assert_array_equal(raw.read(0, COUNT), NOISE)
    assert [(e.onset, e.name) for e in raw.events] == [(0, "word"), (0.5, "left")] * labelled
    assert ["--names" in warning for warning in raw.warnings] == [True] * (not sure)


@pytest.mark.parametrize("each", [1, 32, 256])
def test_raw_takes_labels_of_any_rate(tmp_path, each):
    first_second = "".join(raw_data_set_v(False).splitlines(keepends=True)[:512])
    labels = written(tmp_path / "labels.asc", text(np.repeat([3, 7], 256 // each)))
    raw = read_recording(written(tmp_path / "raw.asc", first_second), labels)
    assert (events_of(raw), raw.labels_path) == ([(0, 0.5, "right"), (0.5, 0.5, "word")], labels)


@pytest.mark.parametrize(
    "columns",
    [
        [NOISE],
        [NOISE, np.repeat([1, 2], 300)],
        [NOISE, NOISE, NOISE],
        [NOISE + 4000, NOISE + 4000, NOISE + 4000, 2],
    ],
    ids=["32", "33", "96", "97 with an offset"],
)
def test_samples_of_the_same_width_are_not_taken_for_it(tmp_path, columns):
    path = written(tmp_path / "a.csv", text(*columns))
    with pytest.raises(NeedsOptions, match="--rate"):
        read_recording(path)
    signal = read_recording(path, rate=512).signal
    assert (signal.is_table, signal.channels[0]) == (False, "Column 1")


def test_spectra_that_do_not_sum_to_one_are_doubted(tmp_path):
    path = written(tmp_path / "a.csv", text(POWERS))
    doubted = read_recording(path)
    assert (doubted.signal, doubted.choices.unsure) == (SIGNAL, ("rate",))
    assert "--rate" in doubted.warnings[0]
    assert read_recording(path, rate=16).warnings == ()
    assert not read_recording(path, rate=250).signal.is_table


@pytest.mark.parametrize("save", [savemat, partial(savemat, do_compression=True), save_v73])
@given(st.integers(120, 200) | st.integers(0, 20_000), st.binary(max_size=4), st.booleans())
def test_a_damaged_matlab_file_gives_data_or_our_own_error(tmp_path, save, place, junk, cut):
    path = tmp_path / "a.mat"
    save(path, {"X": SPECTRA, "Y": LABELS})
    whole = path.read_bytes()
    path.write_bytes(whole[:place] + junk + (b"" if cut else whole[place + len(junk) :]))
    try:
        table = read_recording(path)
    except BciguiError as error:
        assert "a.mat" in str(error)  # noqa: PT017
    else:
        assert table.read(0, 99).shape == (24, 96)
