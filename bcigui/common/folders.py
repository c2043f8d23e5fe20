"""Where bcigui keeps things. BCIGUI_HOME moves them all into one folder."""

import os
from pathlib import Path

import platformdirs

from bcigui.common.json_files import read_json, write_json


def settings_folder() -> Path:
    return _in_home("settings") or platformdirs.user_config_path("bcigui", appauthor=False)


def log_folder() -> Path:
    return _in_home("logs") or platformdirs.user_log_path("bcigui", appauthor=False)


def data_folder() -> Path:
    """Holds the subjects and the lab's own protocols."""
    if chosen := read_json(settings_folder() / "folders.json").get("data"):
        return Path(str(chosen))
    return _in_home("data") or platformdirs.user_documents_path() / "bcigui"


def choose_data_folder(folder: Path) -> None:
    write_json(settings_folder() / "folders.json", {"data": str(folder)})


def rescue_folder() -> Path:
    """On the system's own disk, for a recording whose folder fails."""
    return _in_home("rescued") or platformdirs.user_data_path("bcigui", appauthor=False) / "rescued"


def _in_home(name: str) -> Path | None:
    home = os.environ.get("BCIGUI_HOME")
    return Path(home) / name if home else None
