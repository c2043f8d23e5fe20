"""Sleep and clouds."""

from pathlib import Path
from queue import SimpleQueue

import pytest

from bcigui.common.awake import CANNOT_STAY_AWAKE, Wakefulness, awake_during
from bcigui.common.cloud import cloud_of, new_cloud_warning


def test_wakepy_is_asked_for_the_display_too():
    import wakepy

    modes = []
    assert awake_during(lambda: modes.append(wakepy.current_mode().name))
    assert modes == ["keep.presenting"]


def test_a_desktop_that_cannot_be_kept_awake_is_reported(monkeypatch):
    monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    monkeypatch.delenv("WAKEPY_FAKE_SUCCESS")
    monkeypatch.setenv("DISPLAY", ":none")
    told = SimpleQueue()
    Wakefulness(told.put).keep(True)
    assert told.get(timeout=30) == CANNOT_STAY_AWAKE


@pytest.mark.parametrize(
    ("folder", "service"),
    [
        ("OneDrive - A University/Documents/bcigui", "OneDrive"),
        ("Library/CloudStorage/GoogleDrive-a@b.example/eeg", "Google Drive"),
        ("Library/Mobile Documents/com~apple~CloudDocs/eeg", "iCloud"),
        ("Dropbox (Lab)/eeg", "Dropbox"),
        ("work/eeg", "OneDrive"),
        ("Documents/bcigui", "iCloud"),
        ("OneDriveless/Box/dropbox-study", None),
    ],
)
def test_a_synchronised_folder_is_known(tmp_path, monkeypatch, folder, service):
    monkeypatch.setenv("OneDriveCommercial", str(tmp_path / "work"))
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    (tmp_path / "Library/Mobile Documents/com~apple~CloudDocs/Documents").mkdir(parents=True)
    assert (cloud_of(tmp_path / folder) or [None])[0] == service


def test_each_cloud_is_warned_of_once(tmp_path):
    folders = ("Dropbox/a", "Dropbox/a", "Dropbox/b", "OneDrive/a", "local")
    warned = [bool(new_cloud_warning(tmp_path / each)) for each in folders]
    assert warned == [True, False, False, True, False]
