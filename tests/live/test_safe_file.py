import errno
import io
import os
import shutil
import threading
from types import SimpleNamespace

import pytest

from bcigui.common.errors import BciguiError
from bcigui.common.folders import data_folder, rescue_folder
from bcigui.experiment.runs import safe_file
from bcigui.experiment.runs.safe_file import SafeFile
from bcigui.experiment.runs.subjects import add_subject, owners_of, runs_beside, runs_of
from bcigui.experiment.runs.unfinished import take_interrupted_recordings
from tests.live.bench import posix_only, until


@pytest.fixture
def path(tmp_path):
    (tmp_path / "subject").mkdir()
    return tmp_path / "subject" / "run.xdf"


@pytest.fixture
def small_disk(path, monkeypatch):
    """`path` takes 10 bytes."""

    class File(io.FileIO):
        def write(self, content):
            if self.name == path and self.tell() >= 10:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return super().write(content[:1])

    monkeypatch.setattr(safe_file, "FileIO", File)


def write_around(path, mishap=lambda: None):
    """The alarm must come while the file is still open."""
    alarms = []
    file = SafeFile(path, alarms.append)
    try:
        file.append(b"first,")
        until(lambda: file.size)
        mishap()
        file.append(b"second,")
        until(lambda: len(alarms) == 2)
        file.append(b"third")
    finally:
        file.close()
    return file, alarms


def test_nothing_is_overwritten(path):
    path.write_bytes(b"precious")
    with pytest.raises(BciguiError, match="never overwritten"):
        SafeFile(path, print)
    assert path.read_bytes() == b"precious"


def test_a_full_disk_moves_the_recording(path, small_disk):
    rescue_folder().mkdir(parents=True)
    (rescue_folder() / path.name).write_bytes(b"precious")
    file, alarms = write_around(path)
    assert os.strerror(errno.ENOSPC) in alarms[0]
    assert str(file.path) in alarms[1]
    assert (path.read_bytes(), file.path.read_bytes()) == (b"first,", b"first,second,third")
    assert (rescue_folder() / path.name).read_bytes() == b"precious"
    assert take_interrupted_recordings() == []


def test_with_no_room_anywhere_what_was_written_stays(path, small_disk, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    file, alarms = write_around(path)
    assert file.failed
    assert "has stopped" in alarms[1]
    assert path.read_bytes() == b"first,"


@posix_only
@pytest.mark.parametrize("free", [1000, 10**9])
def test_a_lost_folder(path, monkeypatch, free):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    file, alarms = write_around(path, lambda: shutil.rmtree(path.parent))
    assert "folder is gone" in alarms[0]
    assert (file.path.parent, file.path.read_bytes()) == (rescue_folder(), b"first,second,third")


@posix_only
def test_a_rescued_run_stays_its_subjects(tmp_path):
    def rescued(subject):
        run = subject.next_run("hands")
        return write_around(run, run.unlink)[0].path

    first, second = add_subject(data_folder()), add_subject(data_folder())
    others = [rescued(first), rescued(add_subject(tmp_path / "other study"))]
    own = rescued(second)
    (later := second.next_run("hands")).touch()
    assert later.name == "run-02_hands.xdf"
    assert runs_of(own.parent) == runs_of(later.parent) == runs_beside(own) == [own, later]
    assert runs_beside(others[0]) == others[:1]
    assert owners_of([own, others[0]]) == [second, first]
    (later.parent / own.name).write_bytes(b"first,")  # as a full disk leaves it
    assert runs_of(later.parent) == [own, later]
    shutil.rmtree(data_folder())
    assert add_subject(data_folder()).name == "S003"


def test_a_drive_that_hangs_raises_an_alarm_and_loses_nothing(path, monkeypatch):
    back, main, alarms, written = threading.Event(), threading.current_thread(), [], []
    monkeypatch.setattr(safe_file, "_HUNG_SECONDS", 0.3)
    monkeypatch.setattr(os, "fsync", lambda _: threading.current_thread() is main or back.wait())
    file = SafeFile(path, alarms.append)
    try:
        until(lambda: file.append(b"x") or written.append(b"x") or alarms)
    finally:
        back.set()
        file.close()
    assert "does not answer" in alarms[0]
    assert path.read_bytes() == b"".join(written)
