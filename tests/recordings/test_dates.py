from datetime import datetime

import pytest

from bcigui.recordings.dates import from_day_number, from_text, from_unix_time
from bcigui.recordings.readers import read_recording
from tests import material


@pytest.mark.parametrize(
    ("name", "started"),
    [
        ("three-days/day3-1.xdf", "2022-04-17 16:37:36"),
        ("eegmmidb/S007R04.edf", "2009-08-12 16:15:00"),
        ("formats/eeglab_test.bdf", "2001-11-05 19:38:42"),
        ("formats/biosig_sample.gdf", "2007-03-02 12:07:59"),
        ("formats/test_gdf222.gdf", "2014-05-22 16:42:49"),
        ("formats/test.vhdr", "2013-11-13 16:14:03"),
        ("formats/eeg1_1.dat", "2008-09-04 12:59:22"),
        ("feedback-runs/A4-calibration-1.edf", "None"),
        ("formats/neurofeedback.gdf", "None"),
        ("formats/minimal.xdf", "None"),
        ("formats/eeglab_data.set", "None"),
    ],
)
def test_the_start_is_the_headers(data, name, started):
    assert str(read_recording(data / name).started) == started


def test_a_table_is_dated_by_its_unix_times(data):
    recording = read_recording(next(data.glob("formats/OpenBCI_GUI-v6-*.txt")))
    assert recording.started == datetime.fromtimestamp(1557936053)


def test_own_runs_and_fif(tmp_path):
    import mne

    run = next(material.STORED.glob("v1/S001/*/*.xdf"))
    assert read_recording(run).started == datetime(2026, 12, 21, 13, 40, 47)
    raw = mne.io.read_raw(material.save_as_fif(material.recording(2), tmp_path / "a_raw.fif"))
    assert read_recording(tmp_path / "a_raw.fif").started is None
    raw.set_meas_date(1_600_000_000).save(tmp_path / "b_raw.fif")
    assert read_recording(tmp_path / "b_raw.fif").started == datetime(2020, 9, 13, 12, 26, 40)


def test_a_bad_or_blanked_date_is_none():
    for text in ("", "yesterday", "2022-13-01", "1970-01-01", "1985-01-01", "2000-01-01T09:00"):
        assert from_text(text) is None
    for number in (0, -1, 1e30, float("nan"), float("inf")):
        assert from_day_number(number) is from_unix_time(number) is None
    assert from_text("2022-04-07T23:30:00-0800") == datetime(2022, 4, 7, 23, 30)
