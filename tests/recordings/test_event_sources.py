"""Names of event codes, kinds of channels, and the tables of BIDS."""

from dataclasses import replace

import pytest

from bcigui import BciguiError, read_recording
from bcigui.export.exporting import export_recording
from bcigui.recordings.channels import channel_kind
from bcigui.recordings.event_names import named_events
from bcigui.recordings.recording import Event, LoggedChange
from bcigui.recordings.trials import TaskMapping
from tests.recordings import binary_files as make


def named(*names):
    return named_events(Event(n, 0, name) for n, name in enumerate(names))


def test_codes_get_their_names():
    events = named("1.000000", "7.69e2", "OVTK_GDF_Right", "01", "1.5", "T1")
    assert [event.name for event in events] == ["1", "left", "right", "01", "1.5", "T1"]
    assert [event.code for event in events[:3]] == ["", "769", "770"]
    assert named_events(events) == events
    mapping = TaskMapping({"1.000000": "a", "769": "b", "OVTK_GDF_Right": "c"})
    assert list(map(mapping.task_of, events)) == ["a", "b", "c", None, None, None]


def test_a_numbering_of_the_lab_is_left_alone():
    events = named(*map(str, range(700, 800)))
    assert [TaskMapping().task_of(event) for event in events] == list(map(str, range(700, 800)))


def test_without_a_mapping_only_cues_are_tasks():
    events = named("768", "786", "769", "781", "33000", "OVTK_StimulationId_Reset", "770")
    assert [trial.task for trial in TaskMapping().trials(events)] == ["left", "right"]
    assert len(TaskMapping().trials(named("beep", "cross"))) == 2


def test_kinds_of_channels():
    kinds = {
        "EEG": ["Temporal", "Magna", "EXG Channel 0", "EEG C3-REF", "Left motor", "A1", ""],
        "EOG": ["VEOGo", "HEOGli", "EOG-left", "vEOG"],
        "Trigger": ["STI 014", "Status", "Marker0"],
        "Other": ["AccelX", "Right AUX", "COUNTER", "Gyroscope Z"],
    }
    for kind, labels in kinds.items():
        assert {channel_kind(label, "EEG") for label in labels} == {kind}
    assert channel_kind("C3", "ecg") == "ECG"


def test_tables_of_bids_overrule_the_file(tmp_path):
    path = make.edf(tmp_path / "sub-1_task-a_eeg.edf", notes=[(0, 0, "own")])
    (tmp_path / "sub-1_task-a_channels.tsv").write_text(
        "name\ttype\tstatus\nC3\tEEG\tbad\nCz\tVEOG\tgood\nC4\tEEG\tn/a\n"
    )
    (table := tmp_path / "sub-1_task-a_events.tsv").write_text(
        "onset\tduration\ttrial_type\tvalue\n"
        "2\tn/a\tn/a\t5.0\n1\t0.5\tleft\t1\nn/a\t0\tlost\t3\n9\t0\tlate\t4\n"
    )
    recording = read_recording(path)
    assert (recording.signal.channels, recording.bad_channels) == (("C3", "C4"), {"C3"})
    assert recording.events == (Event(1, 0.5, "left", "1"), Event(2, 0, "5"))
    assert "no onset" in " ".join(recording.warnings)
    assert "outside the signal" in " ".join(recording.warnings)
    table.write_text("Onset;Duration;Trial Type\r\n1,5;0,5;é\r\n", encoding="utf-16")
    assert read_recording(path).events == (Event(1.5, 0.5, "é"),)
    table.write_text("onset\tduration\n")
    assert read_recording(path).events == (Event(0, 0, "own"),)
    table.write_text("onset\tduration\nsoon\t1\n")
    with pytest.raises(BciguiError, match="'soon' where seconds belong"):
        read_recording(path)


@pytest.mark.parametrize("target", ["bids", "out.edf", "out.fif"])
def test_an_export_reads_back(tmp_path, target):
    source = read_recording(make.edf(tmp_path / "a.edf"))
    source = replace(
        source,
        signal=replace(source.signal, simulated=True),
        events=named("768", "769", "2", '"badminton", é'),
        notes=(Event(0.5, 0, "bad contact?"), Event(1.5, 0.25, "BAD_blink")),
        gaps=(250,),
        changes=(LoggedChange(0, "bad_channels", ["Cz"]),) * (target != "out.edf"),
    )
    back = read_recording(export_recording(source, tmp_path / target).path)
    for field in ("signal", "events", "notes", "gaps", "bad_channels"):
        assert getattr(back, field) == getattr(source, field)
