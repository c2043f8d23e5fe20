import errno
from pathlib import Path

import pytest

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing


def test_a_file_that_another_program_holds_stays_whole(tmp_path, monkeypatch):
    def refuse_as_windows_does(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", source, 5, target)

    monkeypatch.setattr(Path, "replace", refuse_as_windows_does)
    monkeypatch.setattr("time.sleep", lambda _: None)
    (path := tmp_path / "table.csv").write_bytes(b"old")
    with pytest.raises(BciguiError, match="Close it in any other"), replacing(path) as file:
        file.write(b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_rename_that_is_blocked_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def blocked_at_first(source, target):
        if refusals:
            raise refusals.pop()
        replace(source, target)

    monkeypatch.setattr(Path, "replace", blocked_at_first)
    with replacing(tmp_path / "table.csv") as file:
        file.write(b"new")
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [
        ("table.csv", b"new")
    ]
