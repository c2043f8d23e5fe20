"""MNE reads the exports back with the same signal and events."""

import json
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import edfio
import mne
import mne_bids
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from bcigui.cli import main
from bcigui.common.errors import BciguiError, Cancelled
from bcigui.export.bids_names import BidsNames
from bcigui.export.edf_records import choose_records
from bcigui.export.exporting import export_recording
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Event, LoggedChange, Recording, Signal, array_reader
from tests import material

OWN_RUN = next(material.STORED.glob("v1/S001/*/*.xdf"))
every_format = pytest.mark.parametrize("name", ["out.edf", "out.fif", "bids"])


def noise(count=1000, channels=3):
    return np.random.default_rng(0).normal(0, 20, (count, channels))


def made(samples=None, rate=250.0, channels=("C3", "Cz", "C4"), **more):
    samples = noise(channels=len(channels)) if samples is None else samples
    signal = Signal(channels, rate)
    return Recording(Path("made"), signal, len(samples), array_reader(samples), **more)


def read_back(path):
    if path.suffix == ".vhdr":
        return mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error")
    return mne.io.read_raw(path, verbose="error")


def microvolts(raw):
    return raw.get_data().T * 1e6


def marks(raw):
    """(name, first sample, samples) of each annotation."""
    rate = raw.info["sfreq"]
    return sorted(
        (str(each["description"]), round(each["onset"] * rate), round(each["duration"] * rate))
        for each in raw.annotations
    )


def marks_of(events, rate):
    return sorted((e.name, round(e.onset * rate), round(e.duration * rate)) for e in events)


def assert_same_signal(raw, samples, name):
    """To half a step of EDF's 16 bits, to BrainVision's 32-bit floats, and in FIF fully."""
    allowed = {
        ".edf": (np.ptp(samples, axis=0) + 2) / 65535 / 2,
        ".fif": 1e-9,
        "": 1e-7 * np.abs(samples).max(axis=0),
    }[Path(name).suffix]
    assert (np.abs(microvolts(raw)[: len(samples)] - samples) <= allowed).all()


def export(*arguments):
    return CliRunner().invoke(main, ["export", *map(str, arguments)], catch_exceptions=False)


def files_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@every_format
def test_a_real_run_comes_back_as_mne_reads_the_original(data, tmp_path, name):
    source = data / "eegmmidb/S007R04.edf"
    result = export(source, "-o", tmp_path / name)
    assert (result.exit_code, result.stderr) == (0, "")
    header = tmp_path / "bids/sub-S007/eeg/sub-S007_task-bci_run-04_eeg.vhdr"
    original, raw = read_back(source), read_back(header if name == "bids" else tmp_path / name)
    assert (raw.n_times, raw.info["sfreq"]) == (original.n_times, 160)
    assert [n.lower() for n in raw.ch_names] == [n.lower().strip(".") for n in original.ch_names]
    assert_same_signal(raw, microvolts(original), name)
    assert marks(raw) == marks(original)


@every_format
def test_an_own_run_keeps_its_cues_and_note_and_is_called_simulated(tmp_path, name):
    run = read_recording(OWN_RUN)
    exported = export_recording(run, tmp_path / name)
    raw = read_back(exported.path)
    assert (raw.n_times, exported.warnings) == (run.sample_count, ())
    assert_same_signal(raw, material.samples_of(run), name)
    note = replace(run.notes[0], name="note: a note")
    assert marks(raw) == marks_of([*run.events, note], run.signal.rate)
    header = exported.path.with_suffix(".json") if name == "bids" else exported.path
    assert b"simulated" in header.read_bytes()


@every_format
def test_gaps_bad_channels_and_bad_stretches(tmp_path, name):
    recording = made(
        gaps=(400,),
        notes=(Event(1, 0.4, "BAD_blink"), Event(2, 0, "bad contact?")),
        changes=(LoggedChange(750, "bad_channels", ["Cz"]),),
    )
    raw = read_back(export_recording(recording, tmp_path / name).path)
    in_edf = name == "out.edf"
    assert raw.info["bads"] == ([] if in_edf else ["Cz"])
    assert marks(raw) == [
        ("BAD boundary", 400, 0),
        ("BAD_blink", 250, 100),
        ("EDGE boundary", 400, 0),
        *[("note: bad channel Cz", 750, 0)] * in_edf,
        ("note: bad contact?", 500, 0),
    ]


@every_format
@settings(max_examples=15)
@given(
    rate=st.sampled_from([128.0, 160.0, 256.0, 300.0, 512.5, 1000 / 3, 250.123456, 2048.0]),
    count=st.integers(2, 3000),
    offset=st.sampled_from([0.0, -187_500.3, 412_345.6]),
)
def test_any_rate_length_and_offset(tmp_path, name, rate, count, offset):
    samples = noise(count) + np.array([offset, 0, -offset])
    events = (Event(0, count // 2 / rate, "first"), Event((count - 1) / rate, 1 / rate, "last"))
    recording = made(samples, rate, events=events)
    exported = export_recording(recording, tmp_path / name, overwrite=True)
    raw, said = read_back(exported.path), " ".join(exported.warnings)
    assert_same_signal(raw, samples, name)
    added = raw.n_times - count
    assert added == 0 or (name == "out.edf" and f"repeated {added} time" in said)
    assert marks(raw) == [("BAD_ACQ_SKIP", count, added)] * bool(added) + marks_of(events, rate)
    assert raw.info["sfreq"] == pytest.approx(rate, rel=1e-6 if "rate" in said else 1e-12)


@given(count=st.integers(1, 10**7))
def test_edf_adds_no_sample_where_a_record_can_be_short_enough(count):
    for rate, most_added in [(160, 0), (250, 0), (500, 0), (256, 3), (512, 7)]:
        records = choose_records(count, rate, most_records=count)
        assert 0 <= records.total - count <= most_added
        assert records.samples == records.seconds * rate


def test_a_second_reader_finds_the_edf_whole_and_continuous(tmp_path):
    samples = noise(113 * 41)
    export_recording(made(samples, events=(Event(1.5, 2, "left"),)), tmp_path / "out.edf")
    edf = edfio.read_edf(tmp_path / "out.edf", lazy_load_data=False)
    assert (edf.data_record_duration, edf.is_continuous) == (0.452, True)
    assert edf.annotations == (edfio.EdfAnnotation(1.5, 2, "left"),)
    assert [signal.physical_dimension for signal in edf.signals] == ["uV"] * 3
    np.testing.assert_allclose(edf.signals[2].data, samples[:, 2], atol=0.002)


@every_format
def test_awkward_names(tmp_path, name):
    channels = ("A very long channel name 1", "A very long channel name 2", "Öz", "左", "Oz", "a,b")
    names = [
        "左手",
        "süß: 1",
        "<b>x</b> &amp;",
        "=1+1",
        '"a" 😀',
        "long " * 99 + ".",
    ]
    events = [Event(number / 5, 0.2, text) for number, text in enumerate(names)]
    recording = made(channels=channels, events=(*events, Event(3, 0, "two\n\tlines\x14")))
    exported = export_recording(recording, tmp_path / name)
    raw = read_back(exported.path)
    assert marks(raw) == marks_of([*events, Event(3, 0, "two lines")], 250)
    expected = {
        "out.edf": ["A very long chan", "A very long ch-2", "Oz-2", "EEG4", "Oz", "a,b"],
        "out.fif": [*channels[:2], "Oz-2", "EEG4", "Oz", "a,b"],
        "bids": [*channels[:5], "a b"],
    }[name]
    assert raw.ch_names == expected
    said = " ".join(exported.warnings)
    assert "'two lines'" in said
    assert all(f"as '{new}'" in said for new in set(expected) - set(channels))


@every_format
def test_commas_between_digits_are_written_as_they_are(tmp_path, name):
    exported = export_recording(made(events=(Event(1, 0, "switch,3,1,2"),)), tmp_path / name)
    if name == "bids":
        assert "\tswitch,3,1,2\t" in next(tmp_path.rglob("*events.tsv")).read_text("utf-8")
        assert "mne-bids may read a comma" in exported.warnings[0]
    else:
        assert marks(read_back(exported.path)) == [("switch,3,1,2", 250, 0)]


@every_format
def test_missing_values(tmp_path, name):
    samples = noise()
    samples[100:150, 0], samples[:, 2] = np.nan, np.nan
    exported = export_recording(made(samples, gaps=(120,)), tmp_path / name)
    raw = read_back(exported.path)
    if name == "out.edf":
        assert {("BAD_missing", 100, 50), ("note: bad channel C4", 0, 0)} < set(marks(raw))
        assert "missing values of C3 and C4" in exported.warnings[0]
        samples[100:150, 0], samples[:, 2] = samples[99, 0], 0.5
    np.testing.assert_allclose(microvolts(raw), samples, atol=0.002)


def test_edf_says_when_it_is_coarse_and_refuses_what_it_cannot_hold(tmp_path):
    drifting = noise() + np.outer(np.arange(1000), [100, 0, 0])
    (warning,) = export_recording(made(drifting), tmp_path / "out.edf").warnings
    assert "of C3 is stored in steps of up to 1.5 µV" in warning
    with pytest.raises(BciguiError, match="Export it as FIF"):
        export_recording(made(drifting * 1000), tmp_path / "large.edf")


@every_format
def test_events_beyond_the_signal_are_cut_and_named(tmp_path, name):
    exported = export_recording(made(events=(Event(3, 5, "late"),)), tmp_path / name)
    assert marks(read_back(exported.path)) == [("late", 750, 250)]
    assert "late" in exported.warnings[0]


@every_format
def test_only_an_export_is_replaced_and_only_when_asked(tmp_path, name):
    first = export_recording(made(events=(Event(1, 0, "old"),)), tmp_path / name)
    before = files_in(tmp_path)
    with pytest.raises(BciguiError, match="--overwrite"):
        export_recording(made(), tmp_path / name)
    with pytest.raises(BciguiError, match="is being exported"):
        export_recording(read_recording(first.path), tmp_path / name, overwrite=True)

    def cancel(fraction, doing):
        if fraction > 0.65:
            raise Cancelled

    with pytest.raises(Cancelled):
        export_recording(made(gaps=(900,)), tmp_path / name, overwrite=True, progress=cancel)
    assert files_in(tmp_path) == before
    raw = read_back(export_recording(made(noise(500)), tmp_path / name, overwrite=True).path)
    assert (raw.n_times, marks(raw)) == (500, [])


def test_another_recording_is_never_replaced(tmp_path):
    edfio.Edf([edfio.EdfSignal(noise()[:, 0], 250)]).write(tmp_path / "theirs.edf")
    material.save_as_fif(made(), tmp_path / "theirs.fif")
    export_recording(made(), tmp_path / "bids").path.with_suffix(".json").write_text("{}")
    before = files_in(tmp_path)
    for name in ("theirs.edf", "theirs.fif", "bids"):
        with pytest.raises(BciguiError, match="would be lost"):
            export_recording(made(), tmp_path / name, overwrite=True)
    assert files_in(tmp_path) == before


def test_a_bids_folder_gains_runs_and_keeps_what_people_entered(tmp_path):
    root = tmp_path / "bids"
    export(OWN_RUN, "-o", root)
    people = "participant_id\tage\tgroup\nsub-S001\t31\tpilot\n"
    (root / "participants.tsv").write_text(people)
    (root / "dataset_description.json").write_text('{"Name": "Ours", "BIDSVersion": "1.9.0"}')
    export(OWN_RUN, "-o", root, "--run", 2)
    export(OWN_RUN, "-o", root, "--subject", "B", "--session", "", "--task", "hands")
    assert sorted(path.name for path in root.rglob("*.vhdr")) == [
        "sub-B_task-hands_run-01_eeg.vhdr",
        "sub-S001_ses-01_task-simulatedhands_run-01_eeg.vhdr",
        "sub-S001_ses-01_task-simulatedhands_run-02_eeg.vhdr",
    ]
    assert (root / "participants.tsv").read_text() == people + "sub-B\tn/a\tn/a\n"
    assert json.loads((root / "dataset_description.json").read_text())["Name"] == "Ours"
    assert next(root.rglob("sub-S001*scans.tsv")).read_text().count(".vhdr") == 2
    assert all(read_back(path).n_times for path in root.rglob("*.vhdr"))
    assert not list(root.rglob(".*"))


def test_names_come_from_a_bids_file_name():
    source = Path("sub-P1_ses-S2_task-MI_run-003_eeg.xdf")
    assert BidsNames(task="x").completed(source) == BidsNames("P1", "S2", "x", 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "out.csv"], "End the name in .edf or .fif"),
        (["-o", "run.xdf"], "End the name in .edf or .fif"),
        (["-o", "absent/out.edf"], "folder that exists"),
        (["-o", "."], "is no BIDS folder"),
        (["-o", "bids", "--subject", "../x"], "only the letters"),
        (["-o", "out.edf", "--run", "2"], "is for BIDS"),
    ],
)
def test_refusals(tmp_path, monkeypatch, arguments, message):
    shutil.copyfile(OWN_RUN, tmp_path / "run.xdf")
    monkeypatch.chdir(tmp_path)
    result = export("run.xdf", *arguments)
    assert result.exit_code == 1
    assert message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["run.xdf"]


def test_a_pattern_table_is_refused(tmp_path):
    np.savetxt(tmp_path / "table.asc", np.full((32, 96), 1 / 96))
    assert "spectral patterns" in export(tmp_path / "table.asc", "-o", tmp_path / "a.edf").stderr


def test_without_mne_bids_the_message_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mne_bids", None)
    assert "pip install mne-bids" in export(OWN_RUN, "-o", tmp_path / "bids").stderr
