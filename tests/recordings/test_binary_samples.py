"""Other programs' real files."""

import mne
import numpy as np
import pytest

import bcigui
from bcigui import read_recording
from bcigui.decoders.settings import DEFAULT_DECODER
from bcigui.evaluation.comparison import held_out_decisions
from bcigui.recordings.summary import summarise
from bcigui.recordings.trials import TaskMapping, suggest_tasks
from tests.material import samples_of, training_on

OLD = "test_old_layout_latin1_software_filter"
GRAZ = {"left": 20, "right": 20, "start of trial": 40, "cross": 40, "beep": 40, "feedback": 40}
SOME_EVENTS = {"neurofeedback.gdf": 11, "test.vhdr": 6}


@pytest.mark.parametrize(
    ("name", "channels", "rate", "samples", "events", "amplitude"),
    [
        ("biosig_sample.gdf", 4, 256, 97419, GRAZ, 4.26),
        ("neurofeedback.gdf", 2, 512, 72320, {"trial start": 10, "label 1": 10}, 195),
        ("eog-artifact.gdf", 8, 512, 38496, {}, 668),
        ("test_gdf222.gdf", 3, 512, 10752, {}, 0.5),
        ("eeglab_test.bdf", 16, 256, 15360, {"255": 40}, 33.6),
        ("test_bdf_stim_channel.bdf", 3, 500, 5000, {"1": 7, "2": 1, "4": 1}, 102.5),
        ("test.vhdr", 26, 1000, 7900, {"Stimulus/S253": 2, "Stimulus/S255": 5}, 24.2),
        (f"{OLD}.vhdr", 25, 250, 251, {}, 1.03),
        ("eeglab_data.set", 30, 128, 30504, {"square": 80, "rt": 74}, 22.4),
        ("sample-eeg-ant-raw.fif", 63, 1024, 2049, {}, 9.38),
        ("eeg1_1.dat", 64, 160, 19696, {"1": 8, "2": 7}, 22.4),
    ],
)
def test_a_sample_has_its_values(data, name, channels, rate, samples, events, amplitude):
    found = summarise(read_recording(data / "formats" / name))
    assert (len(found.channels), found.sampling_rate, found.samples) == (channels, rate, samples)
    assert found.events.items() >= events.items()
    assert len(found.events) == SOME_EVENTS.get(name, len(events))
    assert found.amplitude_uv == pytest.approx(amplitude, rel=0.01)


@pytest.mark.parametrize(
    "name",
    [
        "eegmmidb/S007R04.edf",
        "formats/neurofeedback.gdf",
        "formats/eeglab_test.bdf",
        "formats/test_bdf_stim_channel.bdf",
        "formats/test.eeg",
        f"formats/{OLD}.vmrk",
        "formats/eeglab_data.fdt",
    ],
)
def test_samples_and_annotations_equal_those_of_mne(data, name):
    recording = read_recording(data / name)
    raw = mne.io.read_raw(recording.path, verbose="error")
    theirs = raw.get_data(list(recording.choices.used.columns)).T * 1e6
    np.testing.assert_allclose(samples_of(recording), theirs, atol=1e-6)
    if onsets := [
        each["onset"] for each in raw.annotations if "Segment" not in each["description"]
    ]:
        assert [event.onset for event in recording.events] == pytest.approx(onsets, abs=1e-5)


def test_gdf_2_22_equals_what_openvibe_read(data):
    theirs = np.loadtxt(
        data / "formats/v1_test_gdfX.ref.csv", delimiter=";", skiprows=1, usecols=(1, 2, 3)
    )
    ours = read_recording(data / "formats/test_gdf222.gdf").read(0, len(theirs))
    np.testing.assert_allclose(ours, theirs, atol=1e-3)  # a step of the file is 0.0015


def test_a_graz_file_trains_on_its_cues_alone(data):
    recording = read_recording(data / "formats/biosig_sample.gdf")
    assert suggest_tasks(recording) == {"left": "left", "right": "right"}
    trials = TaskMapping().trials(recording.events)
    assert [trial.stop - trial.start for trial in trials] == [4] * 40
    assert bcigui.train(recording, "dbda").tasks == ("left", "right")

    training = training_on(recording)
    hits = np.concatenate(
        [
            (each.decisions.label == each.cues.task)[each.cues.counts]
            for each in held_out_decisions(training, DEFAULT_DECODER)
        ]
    )
    assert len(hits) == 40 * 3 * 4  # from 1 to 4 s after each cue
    assert hits.mean() >= 0.8
