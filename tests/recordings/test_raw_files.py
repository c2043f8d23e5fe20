import numpy as np
import pytest

from bcigui import BciguiError, read_recording
from bcigui.recordings.channels import find_channels, standard_names
from bcigui.recordings.recording import Event
from bcigui.recordings.summary import summarise
from bcigui.recordings.trials import TaskMapping, Trial, parse_tasks, suggest_tasks
from tests import material


def test_samples_and_events_survive_a_file(tmp_path):
    source = material.recording()
    read = read_recording(material.save_as_fif(source, tmp_path / "x.fif"))
    np.testing.assert_allclose(material.samples_of(read), material.samples_of(source), atol=1e-4)
    assert read.events == source.events


def test_physionet_run(data):
    recording = read_recording(data / "eegmmidb/S007R04.edf")
    summary = summarise(recording)
    assert (summary.sampling_rate, summary.samples, len(summary.channels)) == (160, 20000, 64)
    assert summary.channels[0] == "FC5"
    assert summary.events == {"T0": 15, "T1": 8, "T2": 7}
    assert summary.amplitude_uv == pytest.approx(np.median(recording.read(0, 20000).std(axis=0)))
    assert suggest_tasks(recording) == material.PHYSIONET_EVENTS
    assert suggest_tasks(read_recording(data / "eegmmidb/S001R06.edf"))["T2"] == "feet"


def test_a_cut_edf_gives_what_it_holds_and_says_so(data, tmp_path):
    content = (data / "eegmmidb/S007R04.edf").read_bytes()
    (path := tmp_path / "cut.edf").write_bytes(content[: len(content) // 2])
    recording = read_recording(path)
    assert recording.duration == 62
    assert "62 of the 125" in recording.warnings[0]
    for size in (100, 3000, 17000):
        path.write_bytes(content[:size])
        with pytest.raises(BciguiError, match="cut"):
            read_recording(path)


def test_an_edf_damaged_by_line_ends_is_refused(data):
    with pytest.raises(BciguiError, match="does not fit its header"):
        read_recording(data / "formats/S001R04_crlf.edf")


@pytest.mark.parametrize("suffix", [".edf", ".gdf", ".fif", ".set", ".vhdr", ".png", ""])
def test_a_wrong_file_is_named(tmp_path, suffix):
    (path := tmp_path / f"wrong{suffix}").write_bytes(b"This is no EEG. " * 100)
    with pytest.raises(BciguiError, match="wrong"):
        read_recording(path)


def test_flat_and_missing_channels_are_reported():
    samples = material.samples_of(material.recording())
    samples[:, 3], samples[0:9, 4] = 12345.678, np.nan
    flat, missing = summarise(material.with_samples(material.recording(), samples)).warnings
    assert "Flat channels: C3." in flat
    assert "not numbers in Cz" in missing


def test_spellings_of_a_channel_match():
    assert standard_names(["Fc5.", "EEG C3-REF", "T3", "Mine"]) == ("FC5", "C3", "T7", "Mine")
    assert standard_names(["C3-A1", "C3-A2"]) == ("C3-A1", "C3-A2")
    assert find_channels(["T7", "cz", "Oz"], ["Cz..", "T3"]) == [1, 0, None]


def test_trials_last_as_their_events_say_and_end_at_the_next():
    events = [Event(0, 6, "a"), Event(8, 0, "b", "769"), Event(9, 0, "noise"), Event(11, 0, "a")]
    mapping = TaskMapping(parse_tasks("a=rest, 769 = left"))
    assert mapping.trials(events) == [
        Trial("rest", 0, 6),
        Trial("left", 8, 11),
        Trial("rest", 11, 15),
    ]
    assert TaskMapping(length=2).trials(events)[0] == Trial("a", 0, 2)
    with pytest.raises(BciguiError, match="incomplete"):
        parse_tasks("T0=,T1=left")


def test_a_large_amplitude_is_written_out():
    samples = material.samples_of(material.recording())
    samples *= 2340 / np.median(samples.std(axis=0))
    (warning,) = summarise(material.with_samples(material.recording(), samples)).warnings
    assert "The amplitude, 2,340 µV" in warning
