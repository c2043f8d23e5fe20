import errno
from pathlib import Path

import pytest

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing


def test_a_file_that_another_program_holds_stays_whole(tmp_path, monkeypatch):
    def refuse_as_windows_does(source, target):
        raise PermissionError(errno.EACCES, "Access is denied", source, 5, target)

    monkeypatch.setattr(Path, "replace", refuse_as_windows_does)
    (path := tmp_path / "table.csv").write_bytes(b"old")
    with pytest.raises(BciguiError, match="Close it in any other"), replacing(path) as file:
        file.write(b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
