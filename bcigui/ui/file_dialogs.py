"""Asking for files, starting in the folder that was used last."""

import re
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from bcigui.common.files import unused_path
from bcigui.common.folders import data_folder
from bcigui.recordings.readers import READERS
from bcigui.ui.preferences import Preferences

RECORDINGS = f"Recordings ({' '.join(f'*{suffix}' for suffix in READERS)});;All files (*)"
MODELS = "Models (*.bcimodel);;All files (*)"
LABELS = "Labels (*.asc *.csv *.txt);;All files (*)"
PICTURES = "PNG image (*.png);;SVG drawing (*.svg)"
TABLES = "CSV table (*.csv)"
PAGES = "Web page (*.html)"


def ask_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last_folder(kinds), kinds)
    return [_remember(Path(name), kinds) for name in names]


def ask_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, _last_folder(kinds), kinds)
    return _remember(Path(name), kinds) if name else None


def ask_where(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """A file to write. Its name always ends as one of the `kinds` does."""
    suffixes = re.findall(r"\*(\.\w+)", kinds)
    offered = Path(_last_folder(kinds)) / f"{name}{suffixes[0]}"
    chosen, kind = QFileDialog.getSaveFileName(parent, title, str(offered), kinds)
    if not chosen:
        return None
    path = Path(chosen)
    if path.suffix.lower() not in suffixes:
        # The dialog has not asked about replacing a file of this name.
        suffix = next((each for each in suffixes if each in kind), suffixes[0])
        path = unused_path(path.with_name(path.name + suffix))
    return path


def _key(kinds: str) -> str:
    return "folders/models" if kinds == MODELS else "folders/recordings"


def _last_folder(kinds: str) -> str:
    """Or the nearest folder above it that still exists."""
    folder = Path(Preferences().text(_key(kinds), str(data_folder()))).absolute()
    return str(next(each for each in (folder, *folder.parents, Path()) if each.is_dir()))


def _remember(path: Path, kinds: str) -> Path:
    Preferences().setValue(_key(kinds), str(path.parent))
    return path
