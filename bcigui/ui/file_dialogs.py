"""Asking for files, starting in the folder that was used last."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from bcigui.common.folders import data_folder
from bcigui.recordings.readers import READERS
from bcigui.ui.preferences import Preferences

RECORDINGS = f"Recordings ({' '.join(f'*{suffix}' for suffix in READERS)});;All files (*)"
MODELS = "Models (*.bcimodel);;All files (*)"
LABELS = "Labels (*.asc *.csv *.txt);;All files (*)"


def ask_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last_folder(kinds), kinds)
    return [_remember(Path(name), kinds) for name in names]


def ask_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, _last_folder(kinds), kinds)
    return _remember(Path(name), kinds) if name else None


def _key(kinds: str) -> str:
    return "folders/models" if kinds == MODELS else "folders/recordings"


def _last_folder(kinds: str) -> str:
    folder = Path(Preferences().text(_key(kinds), str(data_folder()))).absolute()
    return str(next(each for each in (folder, *folder.parents, Path()) if each.is_dir()))


def _remember(path: Path, kinds: str) -> Path:
    Preferences().setValue(_key(kinds), str(path.parent))
    return path
