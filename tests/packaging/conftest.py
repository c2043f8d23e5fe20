import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import pytest

PACKAGING = Path(__file__).resolve().parents[2] / "packaging"


@pytest.fixture
def start(monkeypatch: pytest.MonkeyPatch) -> ModuleType:
    monkeypatch.syspath_prepend(PACKAGING)
    return importlib.import_module("start")


@pytest.fixture
def qt_libraries(start: ModuleType) -> ModuleType:
    return start.qt_libraries


@pytest.fixture
def program() -> Callable[[Path, str], None]:
    """Write a shell script that stands in for a program."""
    if sys.platform == "win32":
        pytest.skip("the stand-in programs are shell scripts")

    def write(path: Path, body: str) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)

    return write
