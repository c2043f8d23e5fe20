"""Where bcigui keeps things. BCIGUI_HOME moves them all into one folder."""

import os
from pathlib import Path

import platformdirs


def settings_folder() -> Path:
    return _in_home("settings") or platformdirs.user_config_path("bcigui", appauthor=False)


def log_folder() -> Path:
    return _in_home("logs") or platformdirs.user_log_path("bcigui", appauthor=False)


def default_data_folder() -> Path:
    return _in_home("data") or platformdirs.user_documents_path() / "bcigui"


def _in_home(name: str) -> Path | None:
    home = os.environ.get("BCIGUI_HOME")
    return Path(home) / name if home else None
