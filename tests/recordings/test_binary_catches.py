"""Each kind of catch, in made-up files."""

import gc
import tempfile
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcigui import BciguiError, read_recording
from bcigui.recordings.binary.records import INT24, Records
from bcigui.recordings.options import NeedsOptions
from tests.material import samples_of
from tests.recordings import binary_files as make
from tests.recordings.binary_files import NAMES, NOISE, eeg, signal


def timeline(recording):
    return [(round(e.onset, 6), round(e.duration, 6), e.name) for e in recording.events]


def assert_samples(recording, expected):
    np.testing.assert_allclose(samples_of(recording), expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("unit", "worth"),
    [
        *((unit, 1) for unit in ("UV", "µV", "μV", b"\xb5V", b"\x83\xcaV", b"\xe6V", "microV")),
        *(("mV", 1e3), ("nV", 1e-3), (b"uV\0junk", 1)),
    ],
)
def test_spellings_of_a_unit(tmp_path, unit, worth):
    recording = read_recording(make.edf(tmp_path / "a.EDF", eeg(unit)))
    assert_samples(recording, NOISE * worth)
    assert not recording.warnings


@pytest.mark.parametrize(("top", "unit"), [(32000, "µV"), (32, "mV"), (0.032, "V")])
def test_a_missing_unit_is_assumed_aloud(tmp_path, top, unit):
    path = make.edf(tmp_path / "a.edf", eeg("", physical=(-top, top), digital=(-32000, 32000)))
    recording = read_recording(path)
    assert_samples(recording, NOISE)
    assert f"{unit} is assumed" in recording.warnings[0]
    assert recording.choices.unsure == ("unit",)
    told = read_recording(path, unit=unit)
    assert (told.warnings, told.choices.unsure) == ((), ())


def test_only_eeg_of_the_usual_rate_is_the_signal(tmp_path):
    others = [signal(name, NOISE[:, 0]) for name in ("EOG left", "COUNTER", "GYROX", "Temporal")]
    others += [signal("Belt", NOISE[:, 0], "mbar"), signal("Pz", np.arange(800))]
    path = make.edf(tmp_path / "a.edf", [signal("Oz", np.arange(40)), *eeg(), *others])
    recording = read_recording(path)
    assert (recording.signal.channels, recording.signal.rate) == ((*NAMES, "Temporal"), 100)
    assert_samples(recording, NOISE[:, [0, 1, 2, 0]])
    assert "Belt" in recording.warnings[0]
    assert "Oz and Pz" in recording.warnings[1]
    assert read_recording(path, columns=["pz"]).signal.rate == 200
    with pytest.raises(BciguiError, match="100 and 200 Hz"):
        read_recording(path, columns=["Pz", "Cz"])


def test_equal_names_are_told_apart_and_no_eeg_asks(tmp_path):
    path = make.edf(tmp_path / "a.edf", [signal(name, NOISE[:, 0]) for name in ("E", "E", "")])
    assert read_recording(path).signal.channels == ("E-0", "E-1", "Ch3")
    with pytest.raises(NeedsOptions, match="--columns") as asked:
        read_recording(make.edf(path, [signal("ECG", NOISE[:, 0])]))
    assert asked.value.choices.columns == ("ECG",)


def test_options_overrule_the_file(tmp_path):
    button = signal("Button", np.repeat([0, 0, 9, 0], 100))
    path = make.edf(tmp_path / "a.edf", [*eeg(), button], [(1, 1, "go")])
    options = {"rate": 200, "unit": "mV", "event_column": "Button"}
    recording = read_recording(path, columns=["3", "C3"], names=["o1", "Mine"], **options)
    assert (recording.signal.channels, recording.duration) == (("O1", "Mine"), 2)
    assert_samples(recording, NOISE[:, [2, 0]] * 1e3)
    assert timeline(recording) == [(0.5, 0.5, "go"), (1, 0.5, "9")]
    assert recording.choices.columns == (*NAMES, "Button")
    assert timeline(read_recording(path, **recording.choices.used.given())) == timeline(recording)
    for wrong, message in (({"columns": ["Oz"]}, "no channel 'Oz'"), ({"names": ["a"]}, "as many")):
        with pytest.raises(BciguiError, match=message):
            read_recording(path, **wrong)


def test_pauses_of_edf_do_not_shift_events(tmp_path):
    notes = [(1, 0.5, "before"), (2, 9, "across"), (5, 0, "within"), (11, 0, "after")]
    path = make.edf(tmp_path / "a.edf", None, notes, (0.5, 1.5, 10, 11), "EDF+D")
    recording = read_recording(path)
    assert timeline(recording) == [(0.5, 0.5, "before"), (1.5, 1.5, "across"), (3, 0, "after")]
    assert recording.gaps == (200,)
    assert "1 event(s) fall in pauses" in recording.warnings[0]


def test_an_edf_that_lost_bytes_in_its_middle_is_refused(tmp_path):
    content = (path := make.edf(tmp_path / "a.edf", notes=[])).read_bytes()
    path.write_bytes(content[:2100] + content[2101:])
    with pytest.raises(BciguiError, match="does not fit its header"):
        read_recording(path)


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ([0, 1, 0, 0, 0, 2, 0, 0], [(0.5, "1"), (2.5, "2")]),
        ([0, 1, 1, 1, 0, 2, 0, 1], [(0.5, "1"), (2.5, "2"), (3.5, "1")]),
        ([2, 2, 2, 3, 3, 7, 7, 7], [(0, "2"), (1.5, "3"), (2.5, "7")]),
        ([255, 1, 255, 255, 255, 2, 255, 255], [(0.5, "1"), (2.5, "2")]),
        (np.array([0, 1, 0, 0, 0, 2, 0, 0]) + 0xFF00, [(0.5, "1"), (2.5, "2")]),
        (np.array([1 << 16, 32, 0, 0, 1 << 20, 64, 0, 0]) - (1 << 23), [(0.5, "32"), (2.5, "64")]),
    ],
)
def test_idle_levels_and_high_bits_are_no_events(tmp_path, levels, expected):
    scale = {"physical": (-262144, 262143), "digital": (-8388608, 8388607)}
    path = make.edf(tmp_path / "a.bdf", [*eeg(), signal("Status", np.repeat(levels, 50), **scale)])
    assert [(event.onset, event.name) for event in read_recording(path).events] == expected
    assert not read_recording(path, event_column="none").events


def test_a_scaled_trigger_of_another_rate_joins_the_annotations(tmp_path):
    stored = np.repeat([0, 1, 0, 2], 10) * 257 - 32768
    signals = [*eeg(), signal("TRIGGER", stored, "", (0, 255))]
    recording = read_recording(make.edf(tmp_path / "a.edf", signals, [(0, 0, "go"), (1, 0, "1")]))
    assert timeline(recording) == [(0, 0, "go"), (1, 0, "1"), (3, 1, "2")]
    recording = read_recording(make.edf(tmp_path / "a.edf", signals, [(1, 0, "a"), (3, 0, "b")]))
    assert [(event.name, event.code) for event in recording.events] == [("a", "1"), ("b", "2")]


@pytest.mark.parametrize(
    ("version", "unit", "worth"),
    [(1.25, b"\xb5V", 1), (1.25, "mV", 1e3), (2.1, 4274, 1e3), (2.22, 4276, 1e-3), (2.51, 4275, 1)],
)
def test_gdf_units_and_events(tmp_path, version, unit, worth):
    events = [(201, 769), (501, 769 + 0x8000), (601, 32766), (701, 770)]
    recording = read_recording(make.gdf(tmp_path / "a.gdf", version, unit, events, 200))
    assert_samples(recording, NOISE * 0.5 * worth)
    assert timeline(recording) == [(1, 1.5, "left"), (3, 0, "start of run"), (3.5, 0, "right")]
    assert recording.gaps == (300,)


def test_gdf_names_its_own_codes(tmp_path):
    path = make.gdf(tmp_path / "a.gdf", events=[(101, 2)], third=b"\1\x0b\0\0\0word\0sing\0")
    assert [(e.onset, e.name, e.code) for e in read_recording(path).events] == [(1, "sing", "2")]


@pytest.mark.parametrize("vectorized", [False, True])
def test_brainvision_opens_by_any_file_however_named(tmp_path, vectorized):
    make.brainvision(tmp_path / "a.vhdr", ("", "mV", "nV"), vectorized=vectorized)
    paths = [tmp_path / name for name in ("a.vhdr", "a.eeg", "a.vmrk")]
    for names in (("é.vhdr", "a.eeg", "A.vmrk"), ("b c.VHDR", "B C.Eeg", "b c.VMRK")):
        paths = [old.rename(tmp_path / new) for old, new in zip(paths, names, strict=True)]
        for name in names:
            recording = read_recording(tmp_path / name)
            assert_samples(recording, NOISE * [0.5, 500, 0.0005])
            assert timeline(recording) == [(1, 0.01, "Stimulus/S  1"), (3, 0.5, "Comment/a, b")]
            assert (recording.gaps, recording.events[0].code) == ((200,), "1")


def test_missing_parts_of_brainvision_are_named(tmp_path):
    path = make.brainvision(tmp_path / "a.vhdr")
    path.with_suffix(".vmrk").unlink()
    assert "a.vmrk is missing" in read_recording(path).warnings[0]
    path.with_suffix(".eeg").rename(tmp_path / "b.eeg")
    with pytest.raises(BciguiError, match=r"a\.eeg, which is missing"):
        read_recording(path)
    with pytest.raises(BciguiError, match=r"b\.vhdr"):
        read_recording(tmp_path / "b.eeg")


@pytest.mark.parametrize("epochs", [1, 4])
@pytest.mark.parametrize(
    "layout", ["", "struct", "packed", "struct packed", "fdt", "hdf5", "hdf5 struct", "hdf5 fdt"]
)
def test_layouts_of_eeglab(tmp_path, layout, epochs):
    recording = read_recording(make.eeglab(tmp_path / "a.set", layout, epochs))
    assert (recording.signal.channels, recording.signal.rate) == (NAMES, 100)
    assert_samples(recording, NOISE)
    length = int(epochs > 1)  # to the end of its epoch
    assert timeline(recording) == [(1, length, "left"), (3, length, "7")]
    assert recording.gaps == ((200,) if epochs == 1 else (100, 200, 300))


@pytest.mark.parametrize(("name", "scale"), [("a.fif", 1e-6), ("a.fif.gz", 1e-6), ("a.fif", 1)])
def test_fif_has_annotations_and_triggers(tmp_path, name, scale):
    recording = read_recording(
        make.fif(tmp_path / name, scale).rename(tmp_path / f"B{name.upper()}")
    )
    assert_samples(recording, NOISE)
    assert timeline(recording) == [(1, 0.5, "go"), (2, 0.1, "5")]
    assert bool(recording.warnings) == (scale == 1)


def test_an_unpacked_copy_lasts_as_long_as_its_recording(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    paths = make.fif(tmp_path / "a.fif.gz"), make.eeglab(tmp_path / "a.set", "packed")
    recordings = list(map(read_recording, paths))
    gc.collect()
    assert len(list(scratch.iterdir())) == len(recordings)
    del recordings
    gc.collect()
    assert not list(scratch.iterdir())


def test_bci2000_gains_offsets_and_states(tmp_path):
    recording = read_recording(path := make.bci2000(tmp_path / "a.dat"))
    assert (recording.signal.channels, recording.signal.rate) == (("C3", "Cz", "Left ear"), 100)
    assert_samples(recording, (NOISE - [0, 0, 10]) * [0.5, 1, 2])
    assert timeline(recording) == [(1, 1, "300")]
    assert timeline(read_recording(path, event_column="Feedback")) == [(1.5, 1, "1")]


@given(st.sampled_from([1, 7, 5000]), st.lists(st.integers(0, 35000), min_size=2, max_size=2))
def test_any_part_of_records_is_read_right(tmp_path, run, ends):
    values = np.random.default_rng(0).integers(-(2**23), 2**23, (35000, 4), dtype="<i4")
    stored = np.ascontiguousarray(values.reshape(-1, run, 4).transpose(0, 2, 1))
    (path := tmp_path / "a").write_bytes(
        b"head" + stored.view("u1").reshape(-1, 4)[:, :3].tobytes()
    )
    start, stop = sorted(ends)
    for picks in ([3, 0, 1, 2], [2]):
        found = Records(path, 4, [INT24] * 4, [run] * 4).read(picks, start, stop)
        np.testing.assert_array_equal(found, values[start:stop, picks])


def test_a_long_file_is_not_loaded_whole(tmp_path):
    signals = [signal(name, np.zeros(400)) for name in [*map("E{}".format, range(31)), "Status"]]
    read_recording(path := make.edf(tmp_path / "a.edf", signals, claimed=-1))
    with path.open("r+b") as file:
        file.truncate(256 * 33 + 6400 * 20000)  # 128 MB
    tracemalloc.start()
    recording = read_recording(path)
    pieces = [recording.read(n, n + 3) for n in range(1_000_000, 1_000_300, 3)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (recording.duration, np.vstack(pieces).shape) == (20000, (300, 31))
    assert peak < 25e6
    path.unlink()
    with pytest.raises(BciguiError, match="after it was opened"):
        recording.read(0, 1)
